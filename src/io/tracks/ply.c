// PLY point clouds, in text or in binary of either order. Each property of the vertices is a column.
#include "base/text.h"
#include "io/tracks/sheet.h"

#include <math.h>
#include <string.h>

#define MAX_PROPERTIES 256

typedef struct {
    Scalar value, length; // Only a list has a length.
    bool is_list, of_vertex, begins_element;
    double count; // The number of its element's rows.
} Property;

typedef struct {
    Property at[MAX_PROPERTIES];
    size_t count;
    bool is_text;
    double time;
} Header;

// Lists the properties up to the vertices' last; what follows those is not needed.
static sturnus_status take_header(Cursor *cursor, Header *header, Sheet *sheet, sturnus_error *error) {
    Property next = {0};
    bool big_endian = false, past = false;
    for (char line[256], word[5][64]; take_line(cursor, line, sizeof line);) {
        take_words(cursor_on(line), word, COUNT_OF(word));
        if (is_among(word[0], "end_header"))
            return sheet->count ? STURNUS_OK : BAD_INPUT(error, "it has no vertices");
        if (is_among(word[0], "format"))
            header->is_text = is_among(word[1], "ascii"), big_endian = strstr(word[1], "big");
        if (is_among(word[0], "comment") && is_among(word[1], "time")) parse_number(word[2], &header->time);
        if (is_among(word[0], "element")) {
            past |= next.of_vertex;
            next = (Property){.of_vertex = is_among(word[1], "vertex"), .begins_element = true};
            if (!parse_number(word[2], &next.count) || next.count < 0) return CUT_SHORT(error);
        }
        if (!is_among(word[0], "property") || past) continue;
        next.is_list = is_among(word[1], "list");
        next.length = scalar_named(word[2], big_endian);
        next.value = scalar_named(word[next.is_list ? 3 : 1], big_endian);
        if (!next.value.size || (next.is_list && !next.length.size) || header->count == MAX_PROPERTIES)
            return BAD_INPUT(error, "cannot read the property '%.60s'; save fewer, or plainer ones", line);
        if (header->is_text) next.value.size = next.length.size = 0;
        if (next.of_vertex && !next.is_list && !add_column(sheet, "%s", word[2])) return OUT_OF_MEMORY(error);
        header->at[header->count++] = next;
        next.begins_element = false;
    }
    return CUT_SHORT(error);
}

static bool take_property(Cursor *cursor, const Property *property, double *value) {
    double length = 1;
    if (property->is_list && !take_number(cursor, property->length, &length)) return false;
    for (size_t i = 0; (double)i < length; i++)
        if (!take_number(cursor, property->value, value)) return false;
    return true;
}

sturnus_status read_ply(Cursor cursor, Sheet *sheet, sturnus_error *error) {
    Header header = {.time = NAN};
    TRY(take_header(&cursor, &header, sheet, error));
    for (const Property *first = header.at, *end = first; first < header.at + header.count; first = end) {
        do end++;
        while (end < header.at + header.count && !end->begins_element);
        if (first->count * (double)(end - first) > (double)(cursor.end - cursor.at)) return CUT_SHORT(error);
        if (first->of_vertex) TRY(add_rows(sheet, (size_t)first->count, 1, error));
        for (size_t row = 0; row < (size_t)first->count; row++) {
            Column *column = sheet->columns;
            for (const Property *property = first; property < end; property++) {
                double value = 0;
                if (!take_property(&cursor, property, &value)) return CUT_SHORT(error);
                if (property->of_vertex && !property->is_list) put_number(column++, row, value);
            }
        }
    }
    return isfinite(header.time) ? add_time(sheet, header.time, error) : STURNUS_OK;
}
