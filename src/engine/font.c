// See font.h. stb_truetype maps characters and decodes outlines. It checks no bounds, so every 32-bit offset
// is checked here first, and the file is followed by more zeros than its 16-bit offsets can reach.
#include "engine/font.h"
#include "base/embedded.h"
#include "base/files.h"

#include <stdlib.h>
#include <string.h>

#define LARGEST_FONT ((size_t)256 << 20)
#define PADDING ((size_t)1 << 20)
#define MAX_VERTICES (1 << 17) // A TrueType glyph has at most 65,536 points and 32,767 contours.
#define MAX_EDGES (1U << 21)
#define MAX_COMPONENTS 64 // The limit on the parts of a composite glyph, at all depths together.
#define CURVE_EDGES 8     // A curve is drawn as this many edges.

#define STB_TRUETYPE_IMPLEMENTATION
#define STBTT_STATIC
#define STBTT_assert(condition) ((void)0)
#define STBTT_malloc(size, vertices) ((void)(size), (vertices)) // It is asked for one outline at a time.
#define STBTT_free(memory, vertices) ((void)(memory), (void)(vertices))
#include <stb_truetype.h>

struct Font {
    stbtt_fontinfo info;
    const char *name;
    size_t size;
    stbtt_vertex vertices[MAX_VERTICES + 1];
    uint8_t bytes[];
};

// Reads a big-endian number. Past the file's end it is 0.
static uint32_t u16(const Font *font, size_t at) {
    return at < font->size ? (uint32_t)font->bytes[at] << 8 | font->bytes[at + 1] : 0;
}
static int s16(const Font *font, size_t at) { return (int16_t)u16(font, at); }
static uint32_t u32(const Font *font, size_t at) { return u16(font, at) << 16 | u16(font, at + 2); }

static bool has_tag(const Font *font, size_t at, const char *tag) {
    return at < font->size && memcmp(font->bytes + at, tag, 4) == 0;
}

static sturnus_status refuse_damaged(const Font *font, sturnus_error *error) {
    return BAD_INPUT(error, "the font '%s' is damaged or cut short; get a new copy", font->name);
}

// Returns the offset of a table, or 0 if it is absent or does not lie within the file.
static int table_at(const Font *font, const char *tag) {
    size_t start = has_tag(font, 0, "ttcf") ? u32(font, 12) : 0;
    for (size_t i = 0, entry = start + 12; i < u16(font, start + 4); i++, entry += 16)
        if (has_tag(font, entry, tag) && (uint64_t)u32(font, entry + 8) + u32(font, entry + 12) <= font->size)
            return (int)u32(font, entry + 8);
    return 0;
}

// Returns the offset of the fullest map from Unicode to glyphs, or 0.
static int unicode_map(const Font *font) {
    size_t table = (size_t)table_at(font, "cmap"), best = 0;
    for (size_t i = 0, entry = table + 4; table && i < u16(font, table + 2); i++, entry += 8) {
        uint32_t platform = u16(font, entry), encoding = u16(font, entry + 2);
        if (u32(font, entry + 4) >= font->size - table) continue;
        if (platform != 0 && (platform != 3 || (encoding != 1 && encoding != 10))) continue;
        size_t map = table + u32(font, entry + 4);
        if (u16(font, map) == 12 && u32(font, map + 12) <= (font->size - map) / 12) return (int)map;
        if (u16(font, map) == 4 || u16(font, map) == 6) best = map;
    }
    return (int)best;
}

// Finds the parts of a table of PostScript outlines. stbtt_InitFont would take that table to be 512 MB long.
static void index_cff(Font *font, int table) {
    enum { CHARSTRINGS = 17, FONT_DICTS = 0x100 | 36, FONT_SELECT = 0x100 | 37 };
    stbtt_fontinfo *info = &font->info;
    stbtt__buf cff = info->cff = stbtt__new_buf(font->bytes + table, font->size - (size_t)table);
    stbtt__buf indexes[4]; // Names, top dictionaries, strings and global subroutines.
    stbtt__buf_seek(&cff, font->bytes[table + 2]);
    for (size_t i = 0; i < COUNT_OF(indexes); i++) indexes[i] = stbtt__cff_get_index(&cff);
    stbtt__buf top = stbtt__cff_index_get(indexes[1], 0);
    stbtt_uint32 glyphs = 0, dicts = 0, select = 0;
    stbtt__dict_get_ints(&top, CHARSTRINGS, 1, &glyphs);
    stbtt__dict_get_ints(&top, FONT_DICTS, 1, &dicts);
    stbtt__dict_get_ints(&top, FONT_SELECT, 1, &select);
    info->gsubrs = indexes[3];
    info->subrs = stbtt__get_subrs(cff, top);
    stbtt__buf_seek(&cff, (int)glyphs);
    if (glyphs) info->charstrings = stbtt__cff_get_index(&cff);
    if (!dicts) return;
    stbtt__buf_seek(&cff, (int)dicts);
    info->fontdicts = stbtt__cff_get_index(&cff);
    info->fdselect = stbtt__buf_range(&cff, (int)select, cff.size - (int)select);
}

static sturnus_status index_font(Font *font, sturnus_error *error) {
    stbtt_fontinfo *info = &font->info;
    *info = (stbtt_fontinfo){.userdata = font->vertices,
                             .data = font->bytes,
                             .loca = table_at(font, "loca"),
                             .head = table_at(font, "head"),
                             .glyf = table_at(font, "glyf"),
                             .hhea = table_at(font, "hhea"),
                             .hmtx = table_at(font, "hmtx"),
                             .kern = table_at(font, "kern"),
                             .numGlyphs = (int)u16(font, (size_t)table_at(font, "maxp") + 4),
                             .index_map = unicode_map(font)};
    info->indexToLocFormat = (int)u16(font, (size_t)info->head + 50);
    if (!info->glyf && table_at(font, "CFF ")) index_cff(font, table_at(font, "CFF "));
    bool has_outlines = info->glyf ? info->loca && info->indexToLocFormat < 2 : info->charstrings.size > 0;
    if (!has_outlines && (table_at(font, "CFF2") || table_at(font, "CBDT")))
        return BAD_INPUT(error,
                         "the font '%s' has only bitmaps or variable PostScript outlines; use a static one",
                         font->name);
    if (!has_outlines || !info->head || !info->hhea || !info->hmtx || !table_at(font, "maxp") ||
        !table_at(font, "cmap") || units_per_em(font) < 16 || !u16(font, (size_t)info->hhea + 34))
        return refuse_damaged(font, error);
    if (info->index_map) return STURNUS_OK;
    return BAD_INPUT(error, "the font '%s' has no table of Unicode characters; use another", font->name);
}

static sturnus_status starts_as_font(const void *bytes, size_t size, const char *path, sturnus_error *error) {
    static const char tags[][5] = {"\0\1\0\0", "OTTO", "true", "ttcf"};
    for (size_t i = 0; size >= 4 && i < COUNT_OF(tags); i++)
        if (memcmp(bytes, tags[i], 4) == 0) return STURNUS_OK;
    if (size >= 4 && memcmp(bytes, "wOF", 3) == 0)
        return BAD_INPUT(error, "'%s' is a WOFF font, which is packed for the web; use its .ttf or .otf",
                         path);
    return BAD_INPUT(error, "'%s' is not a font; give a .ttf, .otf or .ttc file", path);
}

sturnus_status open_font(const char *path, Font **font, sturnus_error *error) {
    char *file = NULL;
    size_t size = embedded_title_font->size;
    *font = NULL;
    if (*path && !path_exists(path))
        return BAD_INPUT(
            error, "there is no font '%s'; --font and a shape's font take the path of a .ttf or .otf file",
            path);
    if (*path) TRY(read_whole_file(path, LARGEST_FONT, starts_as_font, &file, &size, error));
    Font *opened = calloc(1, sizeof *opened + size + PADDING);
    if (opened) memcpy(opened->bytes, file ? file : embedded_title_font->text, size);
    free(file);
    if (!opened) return OUT_OF_MEMORY(error);
    opened->name = *path ? path : "Roboto Bold";
    opened->size = size;
    sturnus_status status = starts_as_font(opened->bytes, size, opened->name, error);
    if (status == STURNUS_OK) status = index_font(opened, error);
    if (status == STURNUS_OK)
        *font = opened;
    else
        free(opened);
    return status;
}

void close_font(Font *font) { free(font); }

int units_per_em(const Font *font) { return (int)u16(font, (size_t)font->info.head + 18); }

int line_height(const Font *font) {
    int ascent = 0, descent = 0, gap = 0, em = units_per_em(font);
    stbtt_GetFontVMetrics(&font->info, &ascent, &descent, &gap);
    return ascent - descent + gap > em ? ascent - descent + gap : em;
}

int glyph_of(const Font *font, uint32_t character) {
    int glyph = stbtt_FindGlyphIndex(&font->info, (int)character);
    return glyph > 0 && glyph < font->info.numGlyphs ? glyph : 0;
}

int advance_of(const Font *font, int glyph) {
    int advance = 0;
    stbtt_GetGlyphHMetrics(&font->info, glyph, &advance, NULL);
    return advance;
}

// ---- Kerning. stb_truetype skips the extension lookups of GPOS, where many fonts keep all their pairs. ----

// Returns the offset that is stored at `base + field`, counted from `base`.
static size_t follow(const Font *font, size_t base, size_t field) { return base + u16(font, base + field); }

// Returns the record of the range that holds a glyph, in a coverage or class table of format 2, or else 0.
static size_t range_of(const Font *font, size_t table, uint32_t glyph) {
    for (size_t i = 0, range = table + 4; i < u16(font, table + 2); i++, range += 6)
        if (glyph >= u16(font, range) && glyph <= u16(font, range + 2)) return range;
    return 0;
}

// Returns a glyph's index in a coverage table, or -1.
static int coverage_of(const Font *font, size_t table, uint32_t glyph) {
    if (u16(font, table) == 2) {
        size_t range = range_of(font, table, glyph);
        return range ? (int)(u16(font, range + 4) + glyph - u16(font, range)) : -1;
    }
    for (size_t i = 0; i < u16(font, table + 2); i++)
        if (u16(font, table + 4 + 2 * i) == glyph) return (int)i;
    return -1;
}

static size_t class_of(const Font *font, size_t table, uint32_t glyph) {
    if (u16(font, table) == 2) {
        size_t range = range_of(font, table, glyph);
        return range ? u16(font, range + 4) : 0;
    }
    size_t index = glyph - u16(font, table + 2);
    return index < u16(font, table + 4) ? u16(font, table + 6 + 2 * index) : 0;
}

static size_t value_bytes(uint32_t format) { return 2 * (size_t)__builtin_popcount(format); }

// Returns the offset of a pair's values in a subtable of pair adjustments, or 0.
static size_t find_pair(const Font *font, size_t table, uint32_t left, uint32_t right) {
    int index = coverage_of(font, follow(font, table, 2), left);
    size_t bytes = value_bytes(u16(font, table + 4)) + value_bytes(u16(font, table + 6));
    if (index < 0) return 0;
    if (u16(font, table) == 2)
        return table + 16 +
               bytes * (class_of(font, follow(font, table, 8), left) * u16(font, table + 14) +
                        class_of(font, follow(font, table, 10), right));
    size_t set = follow(font, table, 10 + 2 * (size_t)index);
    for (size_t i = 0, pair = set + 2; i < u16(font, set); i++, pair += 2 + bytes)
        if (u16(font, pair) == right) return pair + 2;
    return 0;
}

static int kerning_in_lookup(const Font *font, size_t lookup, uint32_t left, uint32_t right) {
    enum { PAIRS = 2, EXTENSION = 9, PLACEMENTS = 3, X_ADVANCE = 4 };
    bool extended = u16(font, lookup) == EXTENSION;
    for (size_t i = 0; i < u16(font, lookup + 4); i++) {
        size_t table = follow(font, lookup, 6 + 2 * i);
        if (u16(font, extended ? table + 2 : lookup) != PAIRS) return 0;
        if (extended) table += u32(font, table + 4);
        size_t pair = find_pair(font, table, left, right);
        uint32_t format = u16(font, table + 4);
        if (pair) return format & X_ADVANCE ? s16(font, pair + value_bytes(format & PLACEMENTS)) : 0;
    }
    return 0;
}

// Each script may have its own `kern` feature. The first that moves the pair counts.
int kerning_of(const Font *font, int left, int right) {
    size_t gpos = (size_t)table_at(font, "GPOS");
    size_t features = follow(font, gpos, 6), lookups = follow(font, gpos, 8);
    bool has_feature = false;
    int kerning = 0;
    for (size_t i = 0; gpos && !kerning && i < u16(font, features); i++) {
        if (!has_tag(font, features + 2 + 6 * i, "kern")) continue;
        has_feature = true;
        size_t feature = follow(font, features, 6 + 6 * i);
        for (size_t j = 0; j < u16(font, feature + 2) && j < u16(font, lookups); j++) {
            size_t lookup = follow(font, lookups, 2 + 2 * (size_t)u16(font, feature + 4 + 2 * j));
            kerning += kerning_in_lookup(font, lookup, (uint32_t)left, (uint32_t)right);
        }
    }
    return has_feature ? kerning : stbtt_GetGlyphKernAdvance(&font->info, left, right);
}

// ---- Outlines ----

// An affine map: (x, y) goes to (xx x + yx y + dx, xy x + yy y + dy).
typedef struct {
    double xx, xy, yx, yy, dx, dy;
} Placing;

typedef struct {
    const Font *font;
    Edges *edges;
    int components;
    sturnus_error *error;
} Tracing;

// Evaluates a Bezier curve of one to three degrees, by de Casteljau's algorithm.
static double bezier(const double points[4], int degree, double t) {
    double p[4];
    memcpy(p, points, sizeof p);
    for (; degree > 0; degree--)
        for (int i = 0; i < degree; i++) p[i] = (1 - t) * p[i] + t * p[i + 1];
    return p[0];
}

static sturnus_status add_curve(Tracing *tracing, const stbtt_vertex *from, const stbtt_vertex *to,
                                const Placing *placing) {
    Edges *edges = tracing->edges;
    if (edges->count + CURVE_EDGES > edges->capacity) {
        if (edges->capacity >= MAX_EDGES) return refuse_damaged(tracing->font, tracing->error);
        size_t capacity = edges->capacity ? 2 * edges->capacity : 4096;
        Edge *grown = realloc(edges->at, capacity * sizeof *grown);
        if (!grown) return OUT_OF_MEMORY(tracing->error);
        *edges = (Edges){grown, edges->count, capacity};
    }
    int degree = to->type == STBTT_vline ? 1 : to->type == STBTT_vcurve ? 2 : 3;
    int points[4][2] = {{from->x, from->y}, {to->cx, to->cy}, {to->cx1, to->cy1}};
    points[degree][0] = to->x;
    points[degree][1] = to->y;
    double x[4], y[4], step = degree == 1 ? 1 : 1.0 / CURVE_EDGES;
    for (int i = 0; i < 4; i++) {
        x[i] = placing->xx * points[i][0] + placing->yx * points[i][1] + placing->dx;
        y[i] = placing->xy * points[i][0] + placing->yy * points[i][1] + placing->dy;
    }
    for (int i = 0; i * step < 1; i++)
        edges->at[edges->count++] =
            (Edge){bezier(x, degree, i * step), bezier(y, degree, i * step),
                   bezier(x, degree, (i + 1) * step), bezier(y, degree, (i + 1) * step)};
    return STURNUS_OK;
}

// Reads one part of a composite glyph, and moves `*at` past it. Returns its place within `outer`.
static Placing read_component(const Font *font, size_t *at, const Placing *outer) {
    enum { WORDS = 1, OFFSETS = 2, SCALE = 8, TWO_SCALES = 0x40, MATRIX = 0x80 };
    uint32_t flags = u16(font, *at), first = u16(font, *at + 4);
    double dx = flags & WORDS ? (int16_t)first : (int8_t)(first >> 8);
    double dy = flags & WORDS ? s16(font, *at + 6) : (int8_t)first, m[4] = {1, 0, 0, 1};
    if (!(flags & OFFSETS)) dx = dy = 0;
    *at += flags & WORDS ? 8 : 6;
    int terms = flags & SCALE ? 1 : flags & TWO_SCALES ? 2 : flags & MATRIX ? 4 : 0;
    for (int i = 0; i < terms; i++, *at += 2) m[terms == 2 ? 3 * i : i] = s16(font, *at) / 16384.0;
    if (terms == 1) m[3] = m[0];
    return (Placing){
        outer->xx * m[0] + outer->yx * m[1],         outer->xy * m[0] + outer->yy * m[1],
        outer->xx * m[2] + outer->yx * m[3],         outer->xy * m[2] + outer->yy * m[3],
        outer->xx * dx + outer->yx * dy + outer->dx, outer->xy * dx + outer->yy * dy + outer->dy};
}

// Composite glyphs are taken apart here, since stb_truetype would follow one that contains itself.
// NOLINTNEXTLINE(misc-no-recursion): MAX_COMPONENTS bounds it
static sturnus_status trace_glyph(Tracing *tracing, int glyph, const Placing *placing) {
    enum { MORE_COMPONENTS = 0x20 };
    const Font *font = tracing->font;
    const stbtt_fontinfo *info = &font->info;
    int offset = info->glyf ? stbtt__GetGlyfOffset(info, glyph) : -1;
    if (offset < -1 || offset > (int)font->size || tracing->components++ > MAX_COMPONENTS ||
        (!info->glyf && stbtt__GetGlyphInfoT2(info, glyph, NULL, NULL, NULL, NULL) > MAX_VERTICES))
        return refuse_damaged(font, tracing->error);
    if (offset >= 0 && s16(font, (size_t)offset) < 0) {
        for (size_t at = (size_t)offset + 10, more = 1; more;) {
            int part = (int)u16(font, at + 2);
            more = u16(font, at) & MORE_COMPONENTS;
            Placing inner = read_component(font, &at, placing);
            TRY(trace_glyph(tracing, part, &inner));
        }
        return STURNUS_OK;
    }
    stbtt_vertex *vertices = NULL;
    for (int i = 1, count = stbtt_GetGlyphShape(info, glyph, &vertices); i < count; i++)
        if (vertices[i].type != STBTT_vmove) TRY(add_curve(tracing, &vertices[i - 1], &vertices[i], placing));
    return STURNUS_OK;
}

sturnus_status add_outline(const Font *font, int glyph, double x, double y, Edges *edges,
                           sturnus_error *error) {
    return trace_glyph(&(Tracing){font, edges, 0, error}, glyph, &(Placing){1, 0, 0, 1, x, y});
}
