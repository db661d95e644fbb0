// VTK's XML files of points, .vtu and .vtp. Their raw appended data is not XML, so the tags are simply looked
// for.
#include "base/text.h"
#include "io/tracks/sheet.h"

#include <ctype.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#define MAX_EXPANSION 1100 // Deflate expands data at most this many times.

void xml_attribute(Cursor tag, const char *name, char *value, size_t size) {
    static const char *const entities[] = {"&amp;&", "&lt;<", "&gt;>", "&quot;\"", "&apos;'"};
    size_t length = strlen(name), used = 0;
    Cursor end = tag;
    if (seek_text(&end, ">")) tag.end = end.at;
    const uint8_t *start = tag.at;
    *value = '\0';
    for (; seek_text(&tag, name); tag.at += length)
        if (tag.at > start && isspace(tag.at[-1]) && tag.at + length + 2 < tag.end && tag.at[length] == '=')
            break;
    if (tag.at + length + 2 >= tag.end || memcmp(tag.at, name, length) != 0) return;
    for (const uint8_t *c = tag.at + length + 2; c < tag.end && *c != tag.at[length + 1] && used + 1 < size;
         c++) {
        value[used++] = (char)*c;
        for (size_t i = 0; i < COUNT_OF(entities); i++) {
            size_t span = strlen(entities[i]) - 1;
            if (span > (size_t)(tag.end - c) || memcmp(c, entities[i], span) != 0) continue;
            value[used - 1] = entities[i][span];
            c += span - 1;
            break;
        }
    }
    value[used] = '\0';
}

static double number_attribute(Cursor tag, const char *name, double otherwise) {
    char text[64];
    double number = 0;
    xml_attribute(tag, name, text, sizeof text);
    return parse_number(trimmed(text), &number) && number >= 0 && number < 1e15 ? number : otherwise;
}

typedef struct {
    Scalar header; // The type of the sizes before each array.
    bool compressed, raw;
    Cursor appended;
} Layout;

// Decodes base64, in which padding may also follow the sizes. The caller frees the result, which is NULL if
// memory runs out.
static uint8_t *from_base64(Cursor *cursor) {
    static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    Cursor end = *cursor;
    if (seek_text(&end, "<")) cursor->end = end.at;
    uint8_t *bytes = malloc((size_t)(cursor->end - cursor->at) + 1), *to = bytes, values[256] = {0};
    for (uint8_t i = 0; i < 64; i++) values[(int)letters[i]] = i + 1;
    for (uint32_t held = 0, bits = 0; bytes && cursor->at < cursor->end; cursor->at++) {
        if (*cursor->at == '=') bits = 0;
        if (!values[*cursor->at]) continue;
        held = held << 6 | (values[*cursor->at] - 1U);
        if ((bits += 6) >= 8) *to++ = (uint8_t)(held >> (bits -= 8));
    }
    *cursor = (Cursor){bytes, to};
    return bytes;
}

// Decompresses an array. It starts with the number of blocks, the size of a block and of the last one, and
// each block's compressed size.
static bool inflate_blocks(struct libdeflate_decompressor *inflater, Cursor packed, Scalar header,
                           uint8_t *bytes, size_t size) {
    double blocks = 0, length = 0;
    if (!take_number(&packed, header, &blocks) ||
        (blocks + 2) * (double)header.size > (double)(packed.end - packed.at))
        return false;
    Cursor sizes = {packed.at + 2 * header.size, packed.end};
    packed.at = sizes.at + (size_t)blocks * header.size;
    size_t done = 0;
    for (size_t block = 0, made = 0; block < (size_t)blocks;
         block++, done += made, packed.at += (size_t)length)
        if (!take_number(&sizes, header, &length) || length > (double)(packed.end - packed.at) ||
            libdeflate_zlib_decompress(inflater, packed.at, (size_t)length, bytes + done, size - done,
                                       &made) != LIBDEFLATE_SUCCESS)
            break;
    return done == size;
}

static sturnus_status take_data_array(Cursor tag, const Layout *layout, bool of_points, Sheet *sheet,
                                      sturnus_error *error) {
    char type[32], name[64] = "", format[16];
    xml_attribute(tag, "type", type, sizeof type);
    xml_attribute(tag, "format", format, sizeof format);
    if (!of_points) xml_attribute(tag, "Name", name, sizeof name);
    Scalar scalar = scalar_named(type, layout->header.big_endian);
    size_t components = (size_t)number_attribute(tag, "NumberOfComponents", 1),
           size = components * sheet->rows * scalar.size;
    if (!scalar.size || components > 3) return STURNUS_OK;
    Cursor data = tag;
    bool appended = is_among(format, "appended");
    double offset = number_attribute(tag, "offset", 0);
    if (!seek_text(&data, ">") || offset > (double)(layout->appended.end - layout->appended.at))
        return CUT_SHORT(error);
    data = appended ? (Cursor){layout->appended.at + (size_t)offset, layout->appended.end}
                    : (Cursor){data.at + 1, data.end};
    if (is_among(format, "ascii")) return take_array(&data, (Scalar){0}, name, components, sheet, error);
    uint8_t *decoded = appended && layout->raw ? NULL : from_base64(&data),
            *inflated = layout->compressed ? malloc(size + 1) : NULL;
    struct libdeflate_decompressor *inflater = inflated ? libdeflate_alloc_decompressor() : NULL;
    double length = 0;
    bool allocated = data.at && (inflater || !layout->compressed);
    bool whole =
        allocated && (inflater ? inflate_blocks(inflater, data, layout->header, inflated, size)
                               : take_number(&data, layout->header, &length) && length == (double)size);
    if (whole && inflated) data = (Cursor){inflated, inflated + size};
    sturnus_status status = whole       ? take_array(&data, scalar, name, components, sheet, error)
                            : allocated ? CUT_SHORT(error)
                                        : OUT_OF_MEMORY(error);
    libdeflate_free_decompressor(inflater);
    free(decoded);
    free(inflated);
    return status;
}

static sturnus_status take_section(Cursor cursor, const char *name, const Layout *layout, Sheet *sheet,
                                   sturnus_error *error) {
    char opening[32], closing[32];
    snprintf(opening, sizeof opening, "<%s", name);
    snprintf(closing, sizeof closing, "</%s", name);
    Cursor end = cursor;
    if (!seek_text(&cursor, opening) || !seek_text(&end, closing) || end.at < cursor.at) return STURNUS_OK;
    for (cursor.end = end.at; seek_text(&cursor, "<DataArray"); cursor.at++)
        TRY(take_data_array(cursor, layout, strcmp(name, "Points") == 0, sheet, error));
    return STURNUS_OK;
}

sturnus_status read_vtk_xml(Cursor cursor, Sheet *sheet, sturnus_error *error) {
    char order[16], header[16], compressor[32], encoding[16] = "";
    double size = (double)(cursor.end - cursor.at);
    seek_text(&cursor, "<VTKFile");
    xml_attribute(cursor, "byte_order", order, sizeof order);
    xml_attribute(cursor, "header_type", header, sizeof header);
    xml_attribute(cursor, "compressor", compressor, sizeof compressor);
    if (*compressor && !strstr(compressor, "ZLib"))
        return BAD_INPUT(error, "it is compressed by %s; save it with ZLib, or none", compressor);
    Layout layout = {
        {'u', is_among(header, "UInt64") ? 8 : 4, is_among(order, "BigEndian")}, *compressor, false, cursor};
    if (seek_text(&layout.appended, "<AppendedData")) {
        xml_attribute(layout.appended, "encoding", encoding, sizeof encoding);
        cursor.end = layout.appended.at;
        if (seek_text(&layout.appended, "_")) layout.appended.at++;
    }
    layout.raw = is_among(encoding, "raw");
    double points = seek_text(&cursor, "<Piece") ? number_attribute(cursor, "NumberOfPoints", 0) : 0;
    if (points == 0)
        return BAD_INPUT(error, "it has no points; save it as poly data or an unstructured grid");
    if (12 * points > size * (layout.compressed ? MAX_EXPANSION : 2)) return CUT_SHORT(error);
    if (seek_text(&(Cursor){cursor.at + 1, cursor.end}, "<Piece"))
        return BAD_INPUT(error, "it has several pieces; merge them into one");
    TRY(add_rows(sheet, (size_t)points, 1, error));
    TRY(take_section(cursor, "Points", &layout, sheet, error));
    return take_section(cursor, "PointData", &layout, sheet, error);
}
