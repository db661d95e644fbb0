// The reader of CSV and its relatives, as programs and spreadsheets really save them.
#include "base/text.h"
#include "io/tracks/sheet.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define LINES_BEFORE_HEADER 100
#define MAX_LABEL_ROWS 4 // This many rows of labels may lie above the header, and again below it.
#define SEPARATORS ",;\t| "

typedef struct {
    char *rest;
    size_t lines_read;
    const char *chosen;
    const char *above[LINES_BEFORE_HEADER]; // The lines that have been read so far.
    char **cells, *copy;
    size_t width; // The cells in the last line peeked at, with any empty ones at its end.
    Sheet *sheet;
    bool lacks_memory;
} Reader;

// Cuts one row into cells, in place, and leaves *text after it. A quoted cell may hold separators and line
// ends. A space as the separator stands for any run of blanks. SIZE_MAX means that a quote is never closed.
static size_t split_row(char **text, char separator, char **cells, size_t *lines) {
    char *from = *text;
    size_t count = 0;
    for (char ended_by = separator; ended_by == separator;) {
        while (*from == ' ' || (*from == '\t' && separator != '\t')) from++;
        char *cell = from, *to = from;
        if (*from == '"') {
            for (from++; *from != '"' || from[1] == '"'; *to++ = *from++) {
                if (!*from) return SIZE_MAX;
                if (*from == '"') from++;
                if (*from == '\n') ++*lines;
            }
            from++;
        }
        while (*from && *from != '\n' && *from != separator && (separator != ' ' || *from != '\t'))
            *to++ = *from++;
        ended_by = (char)(separator == ' ' && *from == '\t' ? ' ' : *from);
        if (*from) from++;
        *to = '\0';
        if (count < MAX_COLUMNS) cells[count++] = trimmed(cell);
    }
    ++*lines;
    *text = from;
    return count;
}

static size_t without_empty_end(char *const *cells, size_t count) {
    while (count > 0 && !*cells[count - 1]) count--;
    return count;
}

// Returns whether the text starts with data. Data follows a header, but does not follow a title.
static bool data_follows(const char *text) {
    while (*text == '#' || *text == '\n') text += strcspn(text, "\n") + (text[strcspn(text, "\n")] != '\0');
    size_t length = strcspn(text, "\n"), digits = 0, letters = 0;
    for (size_t i = 0; i < length; i++) {
        digits += isdigit((unsigned char)text[i]) != 0;
        letters += isalpha((unsigned char)text[i]) != 0;
    }
    return !letters || digits > 1;
}

// Splits a copy of the line that starts here. One that cannot be split has no cells.
static size_t peek(Reader *reader, const char *line) {
    size_t lines = 0;
    free(reader->copy);
    char *rest = reader->copy = strndup(line, strcspn(line, "\n"));
    if (rest) narrow_brackets(rest);
    reader->lacks_memory |= !rest;
    size_t count = rest ? split_row(&rest, reader->sheet->separator, reader->cells, &lines) : 0;
    reader->width = count == SIZE_MAX ? 0 : count;
    return without_empty_end(reader->cells, reader->width);
}

// Counts the cells that hold numbers or dates.
static size_t count_data(const Reader *reader, size_t count) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += read_cell(reader->cells[i], &(double){0}) != CELL_WORD && *reader->cells[i] &&
                 strcmp(reader->cells[i], "-") != 0;
    return found;
}

static bool names_axis(const Reader *reader, size_t count, Role flat, Role round) {
    char word[96];
    double number = 0;
    bool chosen = chosen_for(reader->chosen, role_names[flat], word, sizeof word) ||
                  chosen_for(reader->chosen, role_names[round], word, sizeof word);
    if (chosen && parse_number(word, &number) && count >= 2 && number <= (double)count) return true;
    for (size_t i = 0; i < count; i++) {
        Role role = meaning_of(reader->cells[i]).role;
        if (role == flat || role == round || (chosen && is_called(reader->cells[i], word))) return true;
    }
    return false;
}

// With a column a bird, the names of the birds and of their parts may stand in rows above a header of x, y,
// x, y.
static void take_labels(Reader *reader) {
    Sheet *sheet = reader->sheet;
    size_t xs = 0, header = reader->lines_read - 1;
    for (size_t i = 0; i < sheet->count; i++) xs += meaning_of(sheet->columns[i].name).role == ROLE_X;
    for (size_t up = 1; xs > 1 && up <= MAX_LABEL_ROWS && up <= header; up++) {
        size_t count = peek(reader, reader->above[header - up]);
        if (!count) continue;
        if (count < 3 || count > sheet->count || count_data(reader, count) > count / 2) return;
        bool animals = is_among(reader->cells[0], "individuals individual animals animal tracks track id");
        if (is_among(reader->cells[0], "scorer")) continue;
        for (size_t i = 0; i < count; i++) // It is a heading that spans both rows.
            if (!*sheet->columns[i].name)
                snprintf(sheet->columns[i].name, sizeof sheet->columns->name, "%s", reader->cells[i]);
        const char *label = ""; // A merged cell also holds for those after it.
        for (size_t i = 1; i < sheet->count; i++) {
            Column *column = &sheet->columns[i];
            char name[sizeof column->name];
            if (i < count && *reader->cells[i]) label = reader->cells[i];
            if (!*label || meaning_of(column->name).role > ROLE_VZ) continue;
            if (animals) snprintf(column->animal, sizeof column->animal, "%s", label);
            snprintf(name, sizeof name, "%.30s %.64s", label, column->name);
            if (!animals) memcpy(column->name, name, sizeof name);
        }
    }
}

// Rows of words under the header give the names again, or the units.
static void take_units(Reader *reader) {
    Sheet *sheet = reader->sheet;
    for (int row = 0; row < 2 * MAX_LABEL_ROWS && *reader->rest; row++) { // The limit allows for blank lines.
        size_t count = peek(reader, reader->rest + (*reader->rest == '#'));
        if (count > sheet->count || count_data(reader, count)) return;
        if (!count && reader->rest[strspn(reader->rest, SEPARATORS "\"")] != '\n')
            return; // A quoted cell continues on the next line.
        bool units = false, names = names_axis(reader, count, ROLE_X, ROLE_LONGITUDE);
        for (size_t i = 0; i < count; i++)
            units |= *reader->cells[i] == '(' || *reader->cells[i] == '[' ||
                     unit_named(reader->cells[i]).kind != UNIT_UNKNOWN;
        if (*reader->rest == '#' && !units) return;
        for (size_t i = 0; i < count; i++) {
            const char *cell = reader->cells[i] + strspn(reader->cells[i], "([");
            Meaning again = meaning_of(reader->cells[i]);
            if (names && again.role != ROLES) cell = again.unit;
            if (*cell && strcmp(cell, "-") != 0 && (!names || again.role != ROLES))
                snprintf(sheet->columns[i].unit, sizeof sheet->columns[i].unit, "%.*s",
                         (int)strcspn(cell, ")]"), cell);
        }
        next_line(&reader->rest);
        reader->lines_read++;
    }
}

static sturnus_status take_header(Reader *reader, char *line, size_t count, sturnus_error *error) {
    bool numbers_only = true; // The user may have chosen columns by number, in a file with no header.
    for (size_t i = 0; i < count; i++) numbers_only &= meaning_of(reader->cells[i]).role > ROLE_Y;
    numbers_only &= count_data(reader, count) > 0;
    for (size_t i = 0; i < reader->width; i++)
        if (!(numbers_only ? add_column(reader->sheet, "column %zu", i + 1)
                           : add_column(reader->sheet, "%s", reader->cells[i])))
            return OUT_OF_MEMORY(error);
    if (numbers_only) {
        if (line + strlen(line) < reader->rest) line[strlen(line)] = '\n';
        reader->rest = line;
        reader->lines_read--;
        return STURNUS_OK;
    }
    take_labels(reader);
    take_units(reader);
    return STURNUS_OK;
}

static sturnus_status find_header(Reader *reader, sturnus_error *error) {
    for (char *line; reader->lines_read < LINES_BEFORE_HEADER && (line = next_line(&reader->rest));) {
        reader->above[reader->lines_read++] = line;
        // NumPy writes its header as a comment.
        if (*line == '#' && !data_follows(reader->rest)) continue;
        for (const char *separator = SEPARATORS; *separator; separator++) {
            if (*separator == ' ' && (strpbrk(line, ",;") || !data_follows(reader->rest))) break;
            reader->sheet->separator = *separator;
            size_t count = peek(reader, line + (*line == '#'));
            if (!names_axis(reader, count, ROLE_X, ROLE_LONGITUDE) ||
                !names_axis(reader, count, ROLE_Y, ROLE_LATITUDE))
                continue;
            // A title may mention x and y, but the line after it is not as wide.
            const char *next = reader->rest + strspn(reader->rest, "\n");
            if (*next && *next != '#' && peek(reader, next) == 1 && !count_data(reader, 1)) continue;
            return take_header(reader, line, peek(reader, line + (*line == '#')), error);
        }
    }
    reader->sheet->line = 1;
    return BAD_INPUT(
        error, "no header with the columns x and y; start the file with a line such as id,x,y,z,vx,vy,vz, or "
               "choose them by name or number, as in --columns x=3,y=4");
}

// Returns whether a row is a header: its words differ, and stand where the first row has numbers.
static bool is_header(const Reader *reader, size_t count) {
    char *const *cells = reader->cells;
    size_t headings = 0;
    for (size_t i = 0; reader->sheet->rows && i < count; i++) {
        if (*cells[i] && read_cell(cells[i], &(double){0}) != CELL_WORD) return false;
        int above = i < reader->sheet->count ? reader->sheet->columns[i].kinds[0] : CELL_PLAIN;
        headings += *cells[i] && above != CELL_WORD && above != CELL_MISSING;
    }
    return headings > 1 && strcmp(cells[count - 1], cells[count - 2]) != 0 && *reader->rest;
}

static sturnus_status read_rows(Reader *reader, sturnus_error *error) {
    Sheet *sheet = reader->sheet;
    TRY(find_header(reader, error));
    while (*reader->rest) {
        sheet->line = reader->lines_read + 1;
        if (reader->rest[strspn(reader->rest, " \t")] == '#') {
            next_line(&reader->rest);
            reader->lines_read++;
            continue;
        }
        size_t count = split_row(&reader->rest, sheet->separator, reader->cells, &reader->lines_read);
        if (count == SIZE_MAX) return BAD_INPUT(error, "a quote is opened and never closed");
        count = without_empty_end(reader->cells, count);
        if (is_header(reader, count))
            return BAD_INPUT(error,
                             "a second table starts here; keep only the birds' table, with one header");
        if (count > sheet->count)
            return BAD_INPUT(
                error,
                "%zu values under a header of %zu; with decimal commas, separate the columns by semicolons",
                count, sheet->count);
        if (count) TRY(add_rows(sheet, 1, sheet->line, error));
        for (size_t i = 0; i < count; i++) put_text(&sheet->columns[i], sheet->rows - 1, reader->cells[i]);
    }
    sheet->line = 0;
    return STURNUS_OK;
}

sturnus_status read_table(char *text, const char *columns, Sheet *sheet, sturnus_error *error) {
    Reader reader = {.chosen = columns, .cells = malloc(MAX_COLUMNS * sizeof(char *)), .sheet = sheet};
    reader.rest = text;
    sturnus_status status = reader.cells ? read_rows(&reader, error) : OUT_OF_MEMORY(error);
    if (reader.lacks_memory) status = OUT_OF_MEMORY(error);
    free(reader.cells);
    free(reader.copy);
    return status;
}
