// Finds the header and the separator, then reads the columns that it knows. What is ambiguous is refused.
#include "io/csv.h"
#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MOST_CELLS 256
#define LINES_BEFORE_HEADER 100
#define LONGEST_HEADER 8192

static const char *const column_names[COLUMNS] = {"x", "y", "z", "vx", "vy", "vz", "id", "frame", "time"};

// As header_word() leaves them.
static const char *const column_aliases[COLUMNS] = {" x posx positionx px ",
                                                    " y posy positiony py ",
                                                    " z posz positionz pz ",
                                                    " vx velx velocityx ",
                                                    " vy vely velocityy ",
                                                    " vz velz velocityz ",
                                                    " id bird birdid track trackid particle ",
                                                    " frame step ",
                                                    " time t seconds "};

typedef struct {
    char *rest;
    size_t line, lines_read; // where the present row starts, and ends
    char separator;
    int cell_of[COLUMNS]; // -1 where the file lacks the column
    size_t header_cells;
    // The first lines with a number that has a decimal point, or comma; and one that could be "1,234"
    // thousands.
    size_t point_line, comma_line;
    bool sure_comma;
    size_t capacity;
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
        if (count < MOST_CELLS) cells[count++] = trimmed(cell);
    }
    ++*lines;
    *text = from;
    while (count > 0 && !*cells[count - 1]) count--;
    return count;
}

// "Pos_X (m)" becomes " posx ", with "m" for its unit.
static void header_word(const char *cell, char *word, size_t size, char *unit, size_t unit_size) {
    size_t length = 0;
    word[length++] = ' ';
    for (; *cell && *cell != '(' && *cell != '['; cell++)
        if ((isalnum((unsigned char)*cell) || (unsigned char)*cell > 127) && length + 2 < size &&
            *cell != '\xc2' && *cell != '\xa0')
            word[length++] = (char)tolower((unsigned char)*cell);
    word[length++] = ' ';
    word[length] = '\0';
    snprintf(unit, unit_size, "%.*s", *cell ? (int)strcspn(cell + 1, ")]") : 0, *cell ? cell + 1 : "");
}

static bool is_other_unit(const char *unit) {
    static const char *const others[] = {"mm",   "cm",   "km",   "ft",   "px",  "ms",
                                         "mm/s", "cm/s", "km/h", "ft/s", "mph", "min"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (strcasecmp(unit, others[i]) == 0) return true;
    return false;
}

// Sets reader->cell_of from one candidate line; a header has at least x and y.
static sturnus_status match_header(Reader *reader, char *line, sturnus_error *error) {
    char *cells[MOST_CELLS], word[40], unit[16];
    size_t lines = 0, count = split_row(&line, reader->separator, cells, &lines);
    const char *twice = NULL, *foreign = NULL;
    bool exact[COLUMNS] = {false};
    for (int column = 0; column < COLUMNS; column++) reader->cell_of[column] = -1;
    for (size_t cell = 0; count != SIZE_MAX && cell < count; cell++) {
        header_word(cells[cell], word, sizeof word, unit, sizeof unit);
        for (int column = 0; column < COLUMNS; column++) {
            const char *alias = strstr(column_aliases[column], word);
            if (!alias) continue;
            bool is_exact = alias == column_aliases[column];
            if (reader->cell_of[column] >= 0 && is_exact == exact[column]) twice = column_names[column];
            if (exact[column]) continue;
            if (is_other_unit(unit)) foreign = cells[cell];
            reader->cell_of[column] = (int)cell;
            exact[column] = is_exact;
        }
    }
    reader->header_cells = reader->cell_of[COLUMN_X] >= 0 && reader->cell_of[COLUMN_Y] >= 0 ? count : 0;
    if (!reader->header_cells) return STURNUS_OK;
    if (twice) return BAD_INPUT(error, "two columns could be '%s'; rename or remove one", twice);
    if (foreign) return BAD_INPUT(error, "the column '%s' is not in metres and seconds; convert it", foreign);
    return STURNUS_OK;
}

// True if the text starts with something that reads as data: a header is followed by that, a title is not.
static bool data_follows(const char *text) {
    while (*text == '#' || *text == '\n') text += strcspn(text, "\n") + (text[strcspn(text, "\n")] != '\0');
    size_t length = strcspn(text, "\n"), digits = 0, letters = 0;
    for (size_t i = 0; i < length; i++) {
        digits += isdigit((unsigned char)text[i]) != 0;
        letters += isalpha((unsigned char)text[i]) != 0;
    }
    return !letters || digits > 1;
}

static sturnus_status find_header(Reader *reader, sturnus_error *error) {
    for (char *line; reader->lines_read < LINES_BEFORE_HEADER && (line = next_line(&reader->rest));) {
        reader->line = ++reader->lines_read;
        // NumPy writes its header as a comment.
        if (*line == '#' && !data_follows(reader->rest)) continue;
        for (const char *separator = ",;\t| "; *separator && strlen(line) < LONGEST_HEADER; separator++) {
            if (*separator == ' ' && (strpbrk(line, ",;") || !data_follows(reader->rest))) break;
            char copy[LONGEST_HEADER];
            snprintf(copy, sizeof copy, "%s", line + (*line == '#'));
            reader->separator = *separator;
            TRY(match_header(reader, copy, error));
            if (reader->header_cells) return STURNUS_OK;
        }
    }
    reader->line = 1;
    return BAD_INPUT(
        error, "no header with the columns x and y; start the file with a line such as id,x,y,z,vx,vy,vz");
}

static bool is_missing(const char *cell) {
    return !*cell || strcasecmp(cell, "nan") == 0 || strcasecmp(cell, "na") == 0 ||
           strcasecmp(cell, "n/a") == 0;
}

static sturnus_status read_number(Reader *reader, int column, const char *cell, double *value,
                                  sturnus_error *error) {
    char text[128];
    bool fits = snprintf(text, sizeof text, "%s", cell) < (int)sizeof text;
    char *comma = strchr(text, ',');
    if (comma) {
        const char *digits = text + strspn(text, "+-");
        bool could_be_thousands = strlen(comma) == 4 && comma - digits <= 3 && *digits != '0';
        reader->sure_comma |= !could_be_thousands || reader->separator == ';';
        if (!reader->comma_line) reader->comma_line = reader->line;
        *comma = '.';
    } else if (!reader->point_line && strchr(text, '.')) {
        reader->point_line = reader->line;
    }
    if (!fits || !parse_number(text, value))
        return BAD_INPUT(error, "%s is '%.40s', which is not a finite number; write it like -1234.5",
                         column_names[column], cell);
    if (fabs(*value) > LARGEST_COORDINATE)
        return BAD_INPUT(error, "%s is %.40s, beyond the limit of 1e15", column_names[column], cell);
    if (reader->point_line && reader->comma_line)
        return BAD_INPUT(error,
                         "line %zu has a decimal point and line %zu a comma in a number; use one decimal "
                         "mark and no thousands separators",
                         reader->point_line, reader->comma_line);
    return STURNUS_OK;
}

static double hash_of_name(const char *name) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (; *name; name++) hash = (hash ^ (unsigned char)*name) * 0x100000001b3U;
    return (double)((hash * 0x9e3779b97f4a7c15U) >> 11);
}

static sturnus_status read_row(Reader *reader, char **cells, size_t count, BirdTable *table,
                               sturnus_error *error) {
    if (count > reader->header_cells)
        return BAD_INPUT(
            error,
            "%zu values under a header of %zu; with decimal commas, separate the columns by semicolons",
            count, reader->header_cells);
    BirdRow row = {.line = reader->line};
    for (int column = 0; column < COLUMNS; column++) {
        if (!table->has[column]) continue;
        const char *cell = (size_t)reader->cell_of[column] < count ? cells[reader->cell_of[column]] : "";
        if (column == COLUMN_X && is_missing(cell)) {
            if (!table->gaps++) table->first_gap_line = reader->line;
            return STURNUS_OK;
        }
        if (!*cell)
            return BAD_INPUT(error, "%s is missing; fill it in, or remove the row", column_names[column]);
        if (column != COLUMN_ID) {
            TRY(read_number(reader, column, cell, &row.value[column], error));
        } else {
            bool word = !parse_number(cell, &row.value[column]);
            if (table->count && word != table->named)
                return BAD_INPUT(
                    error,
                    "the id '%.40s' is not of the same kind as those above; remove the row if it is a total",
                    cell);
            if (word) row.value[column] = hash_of_name(cell);
            table->named = word;
        }
    }
    if (table->count == STURNUS_MOST_BIRDS)
        return BAD_INPUT(error, "more rows than the limit of %u", STURNUS_MOST_BIRDS);
    if (table->count == reader->capacity) {
        reader->capacity = 2 * reader->capacity + 256;
        BirdRow *grown = realloc(table->rows, reader->capacity * sizeof *grown);
        if (!grown) return OUT_OF_MEMORY(error);
        table->rows = grown;
    }
    table->rows[table->count++] = row;
    return STURNUS_OK;
}

static sturnus_status read_rows(Reader *reader, BirdTable *table, sturnus_error *error) {
    TRY(find_header(reader, error));
    for (int column = 0; column < COLUMNS; column++) table->has[column] = reader->cell_of[column] >= 0;
    const bool *has = table->has;
    if (has[COLUMN_VX] != has[COLUMN_VY] || (has[COLUMN_VZ] && !has[COLUMN_VX]) ||
        (has[COLUMN_VX] && has[COLUMN_Z] && !has[COLUMN_VZ]))
        return BAD_INPUT(error, "only some velocity columns; give one for each axis (vx, vy, vz), or none");

    while (*reader->rest) {
        reader->line = reader->lines_read + 1;
        if (reader->rest[strspn(reader->rest, " \t")] == '#') {
            next_line(&reader->rest);
            reader->lines_read++;
            continue;
        }
        char *cells[MOST_CELLS];
        size_t count = split_row(&reader->rest, reader->separator, cells, &reader->lines_read);
        if (count == SIZE_MAX) return BAD_INPUT(error, "a quote is opened and never closed");
        if (count) TRY(read_row(reader, cells, count, table, error));
    }
    if (reader->comma_line && !reader->sure_comma) {
        reader->line = reader->comma_line;
        return BAD_INPUT(error, "a comma before three digits could be a decimal mark or a thousands "
                                "separator; write decimal points");
    }
    if (!table->count && !table->gaps) return BAD_INPUT(error, "a header, but no birds under it");
    return STURNUS_OK;
}

sturnus_status parse_bird_table(const void *bytes, size_t size, const char *origin, BirdTable *table,
                                sturnus_error *error) {
    *table = (BirdTable){0};
    char *text = NULL;
    TRY(decode_text(bytes, size, origin, &text, error));
    Reader reader = {.rest = text};
    sturnus_status status = read_rows(&reader, table, error);
    free(text);
    if (status != STURNUS_OK) {
        prefix_message(error, "%s, line %zu", origin, reader.line);
        free(table->rows);
        *table = (BirdTable){0};
    }
    return status;
}
