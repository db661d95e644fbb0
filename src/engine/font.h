// TrueType and OpenType fonts: their glyphs, kerning and outlines. Lengths are in the font's own units.
#ifndef ENGINE_FONT_H
#define ENGINE_FONT_H
#include "base/status.h"

typedef struct Font Font;

// A straight piece of an outline. y is up.
typedef struct {
    double x0, y0, x1, y1;
} Edge;

typedef struct {
    Edge *at;
    size_t count, capacity;
} Edges;

// Opens a font file, or the built-in font if the path is empty. A collection gives its first font.
sturnus_status open_font(const char *path, Font **font, sturnus_error *error);
void close_font(Font *font);

int units_per_em(const Font *font);
// Returns the distance between baselines.
int line_height(const Font *font);
// Returns a character's glyph, or 0 if the font lacks it.
int glyph_of(const Font *font, uint32_t character);
int advance_of(const Font *font, int glyph);
int kerning_of(const Font *font, int left, int right);
// Appends the outline of a glyph whose origin is at (x, y).
sturnus_status add_outline(const Font *font, int glyph, double x, double y, Edges *edges,
                           sturnus_error *error);

#endif
