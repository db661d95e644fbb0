// See sheet.h.
#include "io/tracks/sheet.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static bool make_room(Column *column, size_t capacity) {
    double *values = realloc(column->values, (capacity + 1) * sizeof *values);
    if (values) column->values = values;
    uint8_t *kinds = values ? realloc(column->kinds, capacity + 1) : NULL;
    if (kinds) column->kinds = kinds;
    return kinds != NULL;
}

static void clear_rows(Column *column, size_t from, size_t to) {
    for (size_t row = from; row < to; row++) column->values[row] = NAN, column->kinds[row] = CELL_MISSING;
}

Column *add_column(Sheet *sheet, const char *format, ...) {
    if (sheet->count == MAX_COLUMNS) return NULL;
    if (!(sheet->count & (sheet->count - 1))) { // The array is full at each power of two.
        Column *grown = realloc(sheet->columns, (2 * sheet->count + 1) * sizeof *grown);
        if (!grown) return NULL;
        sheet->columns = grown;
    }
    Column *column = memset(&sheet->columns[sheet->count++], 0, sizeof *column);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(column->name, sizeof column->name, format, arguments);
    va_end(arguments);
    if (!make_room(column, sheet->capacity)) return NULL;
    clear_rows(column, 0, sheet->rows);
    return column;
}

sturnus_status add_rows(Sheet *sheet, size_t count, size_t line, sturnus_error *error) {
    if (count > MAX_ROWS - sheet->rows) return BAD_INPUT(error, "more rows than the limit of %u", MAX_ROWS);
    size_t rows = sheet->rows + count;
    if (rows > sheet->capacity) {
        size_t capacity = rows + sheet->rows / 2;
        uint32_t *lines = realloc(sheet->lines, capacity * sizeof *lines);
        if (!lines) return OUT_OF_MEMORY(error);
        sheet->lines = lines;
        for (size_t i = 0; i < sheet->count; i++)
            if (!make_room(&sheet->columns[i], capacity)) return OUT_OF_MEMORY(error);
        sheet->capacity = capacity;
    }
    for (size_t i = 0; i < sheet->count; i++) clear_rows(&sheet->columns[i], sheet->rows, rows);
    while (sheet->rows < rows) sheet->lines[sheet->rows++] = (uint32_t)line++;
    return STURNUS_OK;
}

static void put(Column *column, size_t row, CellKind kind, double value) {
    if (!column->count_of[kind]++) column->first_of[kind] = row;
    column->kinds[row] = (uint8_t)kind;
    column->values[row] = value;
}

void put_text(Column *column, size_t row, const char *text) {
    double value = NAN;
    CellKind kind = read_cell(text, &value);
    if (kind == CELL_WORD && !column->count_of[kind])
        snprintf(column->first_word, sizeof column->first_word, "%s", text);
    put(column, row, kind, value);
}

void put_number(Column *column, size_t row, double value) {
    put(column, row, isfinite(value) ? CELL_PLAIN : CELL_MISSING, isfinite(value) ? value : NAN);
}

sturnus_status add_time(Sheet *sheet, double time, sturnus_error *error) {
    Column *column = add_column(sheet, "time (s)");
    for (size_t row = 0; column && row < sheet->rows; row++) put_number(column, row, time);
    return column ? STURNUS_OK : OUT_OF_MEMORY(error);
}

static size_t earlier(size_t line, size_t other) { return !line || (other && other < line) ? other : line; }

sturnus_status settle_numbers(Sheet *sheet, sturnus_error *error) {
    size_t line[CELL_KINDS] = {0}; // The first line with each kind.
    for (const Column *column = sheet->columns; column < sheet->columns + sheet->count; column++) {
        for (int kind = 0; column->is_numeric && kind < CELL_KINDS; kind++)
            if (column->count_of[kind])
                line[kind] = earlier(line[kind], sheet->lines[column->first_of[kind]]);
        if (!line[CELL_WORD]) continue;
        sheet->line = line[CELL_WORD];
        return BAD_INPUT(error, "%s is '%s', which is not a finite number; write it like -1234.5",
                         column->name, column->first_word);
    }
    bool comma_groups = line[CELL_GROUPED_POINT] || (line[CELL_POINT] && sheet->separator != ';');
    bool point_groups = line[CELL_GROUPED_COMMA];
    size_t point = earlier(earlier(line[CELL_POINT], line[CELL_GROUPED_POINT]),
                           point_groups ? 0 : line[CELL_MAYBE_POINT]);
    size_t comma = earlier(earlier(line[CELL_COMMA], line[CELL_GROUPED_COMMA]),
                           comma_groups ? 0 : line[CELL_MAYBE_COMMA]);
    sheet->line = point > comma ? point : comma;
    if (point && comma)
        return BAD_INPUT(
            error, "line %zu has a decimal point and line %zu a comma in a number; use one decimal mark",
            point, comma);
    if (comma && !line[CELL_COMMA] && !point_groups && sheet->separator != ';')
        return BAD_INPUT(
            error, "a comma before three digits could be a decimal mark or a thousands separator; write "
                   "decimal points");
    sheet->line = 0;
    CellKind thousands = comma_groups ? CELL_MAYBE_COMMA : CELL_MAYBE_POINT;
    for (size_t i = 0; i < sheet->count && (comma_groups || point_groups); i++) {
        Column *column = &sheet->columns[i];
        for (size_t row = 0; column->is_numeric && column->count_of[thousands] && row < sheet->rows; row++)
            if (column->kinds[row] == thousands) column->values[row] = round(1000 * column->values[row]);
    }
    return STURNUS_OK;
}

void free_sheet(Sheet *sheet) {
    for (size_t i = 0; i < sheet->count; i++) {
        free(sheet->columns[i].values);
        free(sheet->columns[i].kinds);
    }
    free(sheet->columns);
    free(sheet->lines);
}
