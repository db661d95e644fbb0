// Legacy VTK files, in text or binary: the points, and the arrays that go with them.
#include "base/text.h"
#include "io/tracks/sheet.h"

#include <string.h>

sturnus_status take_array(Cursor *cursor, Scalar scalar, const char *name, size_t components, Sheet *sheet,
                          sturnus_error *error) {
    size_t first = sheet->count;
    const char *suffixes = "xyzabcdefghijklm"; // Each component's column ends in one of these letters.
    if (components > strlen(suffixes) || components * sheet->rows > (size_t)(cursor->end - cursor->at))
        return CUT_SHORT(error);
    for (size_t i = 0; i < components; i++)
        if (!add_column(sheet, "%s%s%.1s", name, *name && components > 1 ? "_" : "",
                        components == 1 ? "" : suffixes + i))
            return OUT_OF_MEMORY(error);
    for (size_t i = 0; i < components * sheet->rows; i++) {
        double value = 0;
        if (!take_number(cursor, scalar, &value)) return CUT_SHORT(error);
        put_number(&sheet->columns[first + i % components], i / components, value);
    }
    return STURNUS_OK;
}

// What a line of keywords says will follow it.
typedef struct {
    const char *name, *type;
    double components, tuples;
    bool wanted;
} Block;

typedef struct {
    bool is_text, has_offsets, of_points;
    double tuples, fields_left, cells[2];
} State;

static Block block_of(char word[4][64], State *state) {
    double n[4] = {0};
    for (int i = 1; i < 4; i++)
        if (!parse_number(word[i], &n[i]) || n[i] < 0) n[i] = 0;
    if (state->fields_left > 0) {
        state->fields_left--;
        return (Block){word[0], word[3], n[1], n[2], state->of_points};
    }
    if (is_among(word[0], "POINTS")) return (Block){"", word[2], 3, n[1], true};
    if (is_among(word[0], "VECTORS NORMALS"))
        return (Block){word[1], word[2], 3, state->tuples, state->of_points};
    if (is_among(word[0], "SCALARS"))
        return (Block){word[1], word[2], *word[3] ? n[3] : 1, state->tuples, state->of_points};
    if (is_among(word[0], "TENSORS")) return (Block){"", word[2], 9, state->tuples, false};
    if (is_among(word[0], "COLOR_SCALARS")) return (Block){"", "uchar", n[2], state->tuples, false};
    if (is_among(word[0], "CELL_TYPES")) return (Block){"", "int", 1, n[1], false};
    int part = is_among(word[0], "OFFSETS CONNECTIVITY");
    if (part) return (Block){"", word[1], 1, state->cells[part - 1], false};
    if (is_among(word[0], "CELLS VERTICES LINES POLYGONS TRIANGLE_STRIPS")) {
        state->cells[0] = n[1], state->cells[1] = n[2];
        if (!state->has_offsets) return (Block){"", "int", 1, n[2], false};
    }
    if (is_among(word[0], "POINT_DATA CELL_DATA"))
        state->tuples = n[1], state->of_points = is_among(word[0], "POINT_DATA");
    if (is_among(word[0], "FIELD")) state->fields_left = n[2];
    return (Block){0};
}

static sturnus_status take_block(Cursor *cursor, Block block, bool is_text, Sheet *sheet,
                                 sturnus_error *error) {
    Scalar scalar = scalar_named(block.type, true);
    if (!scalar.size)
        return BAD_INPUT(error, "cannot read an array of '%s'; save it without that one", block.type);
    if (is_text) scalar.size = 0;
    double count = block.components * block.tuples, value = 0;
    if (count > (double)(cursor->end - cursor->at) || block.components > 1e9) return CUT_SHORT(error);
    if (block.wanted && !*block.name && !sheet->count) TRY(add_rows(sheet, (size_t)block.tuples, 1, error));
    if (block.wanted && block.tuples == (double)sheet->rows && block.components <= 3)
        return take_array(cursor, scalar, block.name, (size_t)block.components, sheet, error);
    for (size_t i = 0; i < (size_t)count; i++)
        if (!take_number(cursor, scalar, &value)) return CUT_SHORT(error);
    return STURNUS_OK;
}

sturnus_status read_vtk(Cursor cursor, Sheet *sheet, sturnus_error *error) {
    char line[256], word[4][64];
    State state = {0};
    take_line(&cursor, line, sizeof line);
    state.has_offsets = strstr(line, "Version 5") != NULL;
    take_line(&cursor, line, sizeof line); // This skips the title.
    take_line(&cursor, line, sizeof line);
    state.is_text = is_among(trimmed(line), "ASCII");
    while (take_line(&cursor, line, sizeof line)) {
        take_words(cursor_on(line), word, COUNT_OF(word));
        if (is_among(word[0], "METADATA"))
            while (take_line(&cursor, line, sizeof line) && *line) *word[0] = '\0';
        Block block = *word[0] ? block_of(word, &state) : (Block){0};
        if (!block.type) continue;
        if (cursor.end - cursor.at > 12 && memcmp(cursor.at, "LOOKUP_TABLE", 12) == 0)
            take_line(&cursor, line, sizeof line);
        TRY(take_block(&cursor, block, state.is_text, sheet, error));
    }
    return sheet->count ? STURNUS_OK
                        : BAD_INPUT(error, "it has no POINTS; save it as poly data or an unstructured grid");
}
