// The setting of a text in centred lines, and its rasterisation. It uses only operations that IEEE 754 rounds
// exactly, so a stencil is the same on every machine.
#include "base/text.h"
#include "engine/font.h"
#include "engine/stencil.h"
#include "kernels/data/direction.h"

#include <math.h>
#include <stdlib.h>

#define FINEST_EM 128 // The type is this many cells high, unless targets could not address them all.
#define COARSEST_EM 8

// Reads a character of UTF-8, or one of the escapes \n and \\, and moves past it.
static uint32_t next_character(const char **text) {
    const uint8_t *bytes = (const uint8_t *)*text;
    if (bytes[0] == '\\' && (bytes[1] == 'n' || bytes[1] == '\\')) {
        *text += 2;
        return bytes[1] == 'n' ? '\n' : '\\';
    }
    size_t length = utf8_length(*text);
    uint32_t character = length > 1 ? bytes[0] & 0x7FU >> length : bytes[0];
    for (size_t i = 1; i < length; i++) character = character << 6 | (bytes[i] & 0x3FU);
    *text += length ? length : 1;
    return character;
}

// Returns whether a character only guides a typesetter: a soft hyphen, a joiner, a direction mark, a
// variation selector or a byte-order mark.
static bool is_invisible(uint32_t c) {
    return c == 0xAD || (c >= 0x200B && c <= 0x200F) || (c >= 0xFE00 && c <= 0xFE0F) || c == 0xFEFF;
}

static bool is_space(uint32_t c) { return c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F; }

static bool reads_from_the_right(uint32_t c) {
    return (c >= 0x590 && c <= 0x8FF) || (c >= 0xFB1D && c <= 0xFDFF) || (c >= 0xFE70 && c <= 0xFEFC) ||
           (c >= 0x10800 && c <= 0x10FFF) || (c >= 0x1E800 && c <= 0x1EFFF);
}

void warn_of_lettering(const sturnus_scene *scene, sturnus_error *warnings) {
    const Item *item = NULL;
    for (size_t i = 0; (item = item_at(scene, ITEM_SHAPE, i)); i++) {
        bool reversed = false;
        for (const char *text = item->shape.text; *text;)
            reversed |= reads_from_the_right(next_character(&text));
        if (reversed)
            add_remark(warnings,
                       "The shape '%s' has right-to-left letters, which come out reversed and unjoined; "
                       "give it an image of the words instead.",
                       item->name);
    }
}

// Returns the box around the edges from `first` on, from its lower left corner to its upper right.
static Edge box_around(const Edges *edges, size_t first) {
    Edge box = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (size_t i = first; i < edges->count; i++) {
        const Edge *e = &edges->at[i];
        box = (Edge){fmin(box.x0, fmin(e->x0, e->x1)), fmin(box.y0, fmin(e->y0, e->y1)),
                     fmax(box.x1, fmax(e->x0, e->x1)), fmax(box.y1, fmax(e->y0, e->y1))};
    }
    return box;
}

// Sets one line with its ink centred on x = 0, and moves `*text` to the next.
static sturnus_status set_line(const Font *font, const char *path, const char **text, double baseline,
                               Edges *edges, sturnus_error *error) {
    size_t first = edges->count;
    double pen = 0;
    for (int previous = 0; **text;) {
        const char *start = *text;
        uint32_t character = next_character(text);
        if (character == '\n') break;
        if (is_invisible(character)) continue;
        int glyph = glyph_of(font, character);
        if (!glyph && is_space(character)) glyph = glyph_of(font, ' ');
        if (!glyph)
            return BAD_INPUT(error,
                             "the %s%s%s has no '%.*s' (U+%04X); give --font, or the shape's font, the path "
                             "of a font file that has",
                             *path ? "font '" : "built-in font", path, *path ? "'" : "", (int)(*text - start),
                             start, character);
        if (previous) pen += kerning_of(font, previous, glyph);
        TRY(add_outline(font, glyph, pen, baseline, edges, error));
        pen += advance_of(font, glyph);
        previous = glyph;
    }
    Edge box = box_around(edges, first);
    for (size_t i = first; i < edges->count; i++) {
        edges->at[i].x0 -= (box.x0 + box.x1) / 2;
        edges->at[i].x1 -= (box.x0 + box.x1) / 2;
    }
    return STURNUS_OK;
}

// Fills the cells whose centres have a winding number other than 0. `scale` is in cells for each unit. A cell
// first holds the change in that number from the cell on its left, modulo 256.
static void fill_outline(const Edges *edges, Edge box, double scale, Stencil *stencil) {
    for (size_t i = 0; i < edges->count; i++) {
        const Edge *e = &edges->at[i];
        double from = (box.y1 - e->y0) * scale - 0.5, to = (box.y1 - e->y1) * scale - 0.5;
        for (uint32_t row = (uint32_t)ceil(fmin(from, to)); row < fmax(from, to); row++) {
            double x = e->x0 + (e->x1 - e->x0) * (row - from) / (to - from);
            uint32_t column = (uint32_t)ceil((x - box.x0) * scale - 0.5);
            if (column < stencil->columns)
                stencil->filled[row * stencil->columns + column] += to > from ? 1 : 255;
        }
    }
    uint8_t winding = 0;
    for (uint32_t cell = 0; cell < stencil->columns * stencil->rows; cell++) {
        winding = (uint8_t)(stencil->filled[cell] + (cell % stencil->columns ? winding : 0));
        stencil->filled[cell] = winding != 0;
        stencil->count += winding != 0;
    }
}

static sturnus_status rasterise(const Edges *edges, int units, Stencil *stencil, sturnus_error *error) {
    const double most = 1U << 2 * TARGET_BITS;
    Edge box = box_around(edges, 0);
    for (uint32_t em = FINEST_EM; em >= COARSEST_EM; em--) {
        double scale = (double)em / units;
        *stencil = (Stencil){.columns = (uint32_t)fmin((box.x1 - box.x0) * scale, most) + 1,
                             .rows = (uint32_t)fmin((box.y1 - box.y0) * scale, most) + 1,
                             .em = em};
        if (bits_for(stencil->columns) + bits_for(stencil->rows) > 2 * TARGET_BITS) continue;
        stencil->filled = calloc(stencil->columns, stencil->rows);
        if (!stencil->filled) return OUT_OF_MEMORY(error);
        fill_outline(edges, box, scale, stencil);
        return STURNUS_OK;
    }
    return BAD_INPUT(error, "the text is too large to set in this font; use fewer lines");
}

sturnus_status stencil_of_text(const ShapeSettings *shape, Stencil *stencil, sturnus_error *error) {
    Font *font = NULL;
    Edges edges = {0};
    *stencil = (Stencil){0};
    TRY(open_font(shape->font, &font, error));
    sturnus_status status = STURNUS_OK;
    const char *text = shape->text;
    for (int line = 0; *text && status == STURNUS_OK; line++)
        status = set_line(font, shape->font, &text, -line * line_height(font), &edges, error);
    if (status == STURNUS_OK && edges.count) status = rasterise(&edges, units_per_em(font), stencil, error);
    free(edges.at);
    close_font(font);
    if (status != STURNUS_OK || stencil->count) return status;
    free(stencil->filled);
    return BAD_INPUT(error, "the text '%s' has nothing for the birds to fill; give it a letter", shape->text);
}
