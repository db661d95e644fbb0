// The text dumps of LAMMPS: a frame after each ITEM: TIMESTEP, with its own box.
#include "base/text.h"
#include "io/tracks/sheet.h"

#include <math.h>
#include <string.h>

enum { STEP, TIME, FIRST_OWN };

typedef struct {
    double step, time, atoms, low[3], high[3];
    bool periodic[3], scaled[3], sheared;
    char style[16], names[1024];
} Dump;

static void give_units(const Dump *dump, Column *column) {
    static const char *const styles[][3] = {
        {"real", "angstrom", "fs"}, {"metal", "angstrom", "ps"}, {"si", "m", "s"}, {"cgs", "cm", "s"},
        {"micro", "um", "us"},      {"nano", "nm", "ns"},        {"lj", "lj", "s"}};
    for (size_t i = 0; i < COUNT_OF(styles); i++) {
        if (strcmp(dump->style, styles[i][0]) != 0) continue;
        if (is_among(column->name, "vx vy vz"))
            snprintf(column->unit, sizeof column->unit, "%s/%s", styles[i][1], styles[i][2]);
        else if (is_among(column->name, "x y z xu yu zu time"))
            snprintf(column->unit, sizeof column->unit, "%s", styles[i][*column->name == 't' ? 2 : 1]);
    }
}

static sturnus_status name_columns(Dump *dump, const char *names, Sheet *sheet, sturnus_error *error) {
    if (sheet->count)
        return strcmp(names, dump->names) == 0 ? STURNUS_OK
                                               : BAD_INPUT(error, "its columns change from frame to frame");
    snprintf(dump->names, sizeof dump->names, "%s", names);
    if (!add_column(sheet, "timestep") || !add_column(sheet, isnan(dump->time) ? "unused" : "time"))
        return OUT_OF_MEMORY(error);
    char word[64];
    for (Cursor words = cursor_on(names); take_word(&words, word, sizeof word);) {
        bool scaled = is_among(word, "xs ys zs xsu ysu zsu");
        if (scaled && dump->sheared)
            return BAD_INPUT(error, "it has scaled positions in a sheared box; dump x y z instead");
        if (scaled && strstr(names, " x ")) scaled = false; // It also has the unscaled coordinates.
        if (!add_column(sheet, "%.*s", scaled ? 1 : 63, word)) return OUT_OF_MEMORY(error);
        if (scaled) dump->scaled[(*word | 32) - 'x'] = true;
    }
    for (size_t i = 0; i < sheet->count; i++) give_units(dump, &sheet->columns[i]);
    for (int axis = 0; axis < 3 && !dump->sheared; axis++)
        sheet->wrap[axis] = dump->periodic[axis] ? dump->high[axis] - dump->low[axis] : 0;
    return STURNUS_OK;
}

static sturnus_status take_atoms(Cursor *cursor, const Dump *dump, Sheet *sheet, sturnus_error *error) {
    if (!(dump->atoms >= 0 && dump->atoms * (double)(sheet->count - 1) <= (double)(cursor->end - cursor->at)))
        return CUT_SHORT(error);
    size_t first = sheet->rows;
    TRY(add_rows(sheet, (size_t)dump->atoms, sheet->line + 1, error));
    for (size_t row = first; row < sheet->rows; row++) {
        char word[64];
        sheet->line++;
        put_number(&sheet->columns[STEP], row, dump->step);
        put_number(&sheet->columns[TIME], row, dump->time);
        for (Column *column = sheet->columns + FIRST_OWN; column < sheet->columns + sheet->count; column++) {
            if (!take_word(cursor, word, sizeof word) || strcmp(word, "ITEM:") == 0) return CUT_SHORT(error);
            put_text(column, row, word);
            int axis = is_among(column->name, "x y z") - 1;
            if (axis >= 0 && dump->scaled[axis])
                column->values[row] =
                    dump->low[axis] + column->values[row] * (dump->high[axis] - dump->low[axis]);
        }
        take_line(cursor, word, sizeof word);
    }
    return STURNUS_OK;
}

// Reads the first numbers of the next line.
static bool take_numbers(Cursor *cursor, Sheet *sheet, double *first, double *second) {
    char line[256];
    sheet->line++;
    take_line(cursor, line, sizeof line);
    Cursor words = cursor_on(line);
    return take_number(&words, (Scalar){0}, first) && (!second || take_number(&words, (Scalar){0}, second));
}

static bool take_box(Cursor *cursor, const char *line, Dump *dump, Sheet *sheet) {
    dump->sheared = strstr(line, "xy") != NULL;
    for (size_t axis = 0; axis < 3; axis++) {
        dump->periodic[axis] = line[strlen(line) - 8 + 3 * axis] == 'p';
        if (!take_numbers(cursor, sheet, &dump->low[axis], &dump->high[axis])) return false;
    }
    return true;
}

sturnus_status read_lammps(Cursor cursor, Sheet *sheet, sturnus_error *error) {
    Dump dump = {.time = NAN};
    for (char text[sizeof dump.names]; take_line(&cursor, text, sizeof text);) {
        const char *line = trimmed(text);
        bool read = true;
        sheet->line++;
        if (strcmp(line, "ITEM: TIMESTEP") == 0) read = take_numbers(&cursor, sheet, &dump.step, NULL);
        if (strcmp(line, "ITEM: TIME") == 0) read = take_numbers(&cursor, sheet, &dump.time, NULL);
        if (strcmp(line, "ITEM: NUMBER OF ATOMS") == 0)
            read = take_numbers(&cursor, sheet, &dump.atoms, NULL);
        if (strcmp(line, "ITEM: UNITS") == 0) read = take_word(&cursor, dump.style, sizeof dump.style);
        if (strncmp(line, "ITEM: BOX BOUNDS", 16) == 0) read = take_box(&cursor, line, &dump, sheet);
        if (!read) return CUT_SHORT(error);
        if (strncmp(line, "ITEM: ATOMS", 11) != 0) continue;
        TRY(name_columns(&dump, line + 11, sheet, error));
        TRY(take_atoms(&cursor, &dump, sheet, error));
    }
    sheet->line = 0;
    return STURNUS_OK;
}
