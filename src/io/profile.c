// See profile.h. An ICC profile is recognised by its numbers, since its name can be anything.
#include "io/profile.h"
#include "base/files.h"
#include "base/image.h"

#include <libdeflate.h>
#include <math.h>

#define LARGEST_PROFILE ((size_t)4 << 20)
#define ICC_TAG_COUNT 128 // The offset of the tag table's length, which its entries of 12 bytes follow.
#define JPEG_ICC_HEAD 14  // The bytes before the profile in each of a JPEG's segments.
#define GAMUT_SLACK 0.012 // The primaries of SD video are this near to sRGB's.

typedef struct {
    const char *primaries, *name;
    double colorants[3][2];      // The X and Y of red, green and blue under D50, as in an ICC profile.
    double chromaticities[3][2]; // Their x and y, as in a PNG's cHRM chunk.
} Gamut;

static const Gamut gamuts[] = {
    {SRGB_PRIMARIES, "sRGB", {{.436, .222}, {.385, .717}, {.143, .061}}, {{.64, .33}, {.3, .6}, {.15, .06}}},
    {"smpte432",
     "Display P3",
     {{.515, .241}, {.292, .692}, {.157, .067}},
     {{.68, .32}, {.265, .69}, {.15, .06}}},
    {"bt2020",
     "BT.2020",
     {{.673, .279}, {.166, .675}, {.125, .046}},
     {{.708, .292}, {.17, .797}, {.131, .046}}},
    {NULL, "Adobe RGB", {{.61, .311}, {.205, .626}, {.149, .063}}, {{.64, .33}, {.21, .71}, {.15, .06}}}};
static const Gamut unknown_gamut = {.name = "unknown"};

static const Gamut *gamut_of(double found[3][2], bool as_colorants) {
    for (const Gamut *gamut = gamuts; gamut < gamuts + COUNT_OF(gamuts); gamut++) {
        const double(*known)[2] = as_colorants ? gamut->colorants : gamut->chromaticities;
        bool near = true;
        for (size_t i = 0; i < 6; i++) near &= fabs(found[i / 2][i % 2] - known[i / 2][i % 2]) < GAMUT_SLACK;
        if (near) return gamut;
    }
    return &unknown_gamut;
}

// Names a tone curve by the light that it gives for half the signal. A gamma of 2.2 counts as sRGB.
static const char *transfer_of(double middle) {
    return fabs(middle - 0.216) < 0.008  ? SRGB_CURVE
           : fabs(middle - 0.26) < 0.008 ? "bt709"
           : fabs(middle - 0.5) < 0.008  ? "linear"
                                         : NULL;
}

// ---- ICC profiles ----

static uint32_t big_endian(Bytes bytes, size_t at, size_t size) { return number_in(bytes, at, size, true); }
static double fixed_point(Bytes bytes, size_t at) { return (int32_t)big_endian(bytes, at, 4) / 65536.0; }

static Bytes tag_of(Bytes profile, const char *signature) {
    size_t count = big_endian(profile, ICC_TAG_COUNT, 4);
    for (size_t at = ICC_TAG_COUNT + 4; count-- > 0 && at < profile.size; at += 12)
        if (starts_with(slice_of(profile, at, 4), signature, 4))
            return slice_of(profile, big_endian(profile, at + 4, 4), big_endian(profile, at + 8, 4));
    return (Bytes){0};
}

static double middle_of(Bytes curve) {
    if (starts_with(curve, "para", 4))
        return pow(big_endian(curve, 8, 2) ? fixed_point(curve, 16) / 2 + fixed_point(curve, 20) : 0.5,
                   fixed_point(curve, 12));
    if (!starts_with(curve, "curv", 4)) return NAN;
    size_t count = big_endian(curve, 8, 4);
    if (count < 2) return pow(0.5, count ? big_endian(curve, 12, 2) / 256.0 : 1);
    return (big_endian(curve, 12 + (count - 1) / 2 * 2, 2) + big_endian(curve, 12 + count / 2 * 2, 2)) /
           (2 * 65535.0);
}

// Copies the ASCII of a profile's description, which is UTF-16 from version 4.
static void describe(Bytes profile, char *name, size_t size) {
    Bytes tag = tag_of(profile, "desc");
    Bytes text = starts_with(tag, "mluc", 4) ? slice_of(tag, big_endian(tag, 24, 4), big_endian(tag, 20, 4))
                                             : slice_of(tag, 12, big_endian(tag, 8, 4));
    size_t length = 0;
    for (size_t i = 0; i < text.size && length + 1 < size; i++)
        if (text.at[i] >= ' ' && text.at[i] <= '~') name[length++] = (char)text.at[i];
    name[length] = '\0';
}

static Colours colours_of_profile(Bytes profile) {
    char name[64];
    describe(profile, name, sizeof name);
    double colorants[3][2];
    for (size_t i = 0; i < 6; i++)
        colorants[i / 2][i % 2] =
            fixed_point(tag_of(profile, (const char *[]){"rXYZ", "gXYZ", "bXYZ"}[i / 2]), 8 + i % 2 * 4);
    Bytes grey = tag_of(profile, "kTRC"), green = tag_of(profile, "gTRC");
    const Gamut *gamut = grey.size ? gamuts : gamut_of(colorants, true);
    Colours colours = {gamut->primaries, transfer_of(middle_of(grey.size ? grey : green)), ""};
    // The ICC's own sRGB profiles of version 4 hold only look-up tables.
    if (!grey.size && !green.size && strncmp(name, "sRGB", 4) == 0) return colours_of_codes(0, 0);
    snprintf(colours.name, sizeof colours.name, "the colour profile '%s' (%s primaries)", name, gamut->name);
    return colours;
}

// ---- Files ----

static Colours colours_of_gamma(Bytes gamma, Bytes chromaticities) {
    double found[3][2], exponent = 1e5 / big_endian(gamma, 0, 4);
    for (size_t i = 0; i < 6; i++) found[i / 2][i % 2] = big_endian(chromaticities, 8 + 4 * i, 4) / 1e5;
    const Gamut *gamut = chromaticities.size ? gamut_of(found, false) : gamuts;
    // ffmpeg gives the frames of ordinary video a gamma of 1.96.
    bool ordinary = !gamma.size || (exponent > 1.9 && exponent < 2.5);
    Colours colours = {gamut->primaries, ordinary ? SRGB_CURVE : transfer_of(pow(0.5, exponent)), ""};
    snprintf(colours.name, sizeof colours.name, "%s primaries and a gamma of %.2g", gamut->name,
             gamma.size ? exponent : 2.2);
    return colours;
}

// The chunks are tried in the order of their precedence.
static sturnus_status read_png_colours(Bytes file, uint8_t *profile, Colours *colours, sturnus_error *error) {
    Bytes codes = png_chunk(file, "cICP"), packed = png_chunk(file, "iCCP");
    if (codes.size) {
        *colours = colours_of_codes(big_endian(codes, 0, 1), big_endian(codes, 1, 1));
    } else if (packed.size) {
        size_t start = strnlen((const char *)packed.at, packed.size) + 2, size = 0;
        packed = slice_of(packed, start, packed.size - start);
        struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
        if (!inflater) return OUT_OF_MEMORY(error);
        if (!packed.size ||
            libdeflate_zlib_decompress(inflater, packed.at, packed.size, profile, LARGEST_PROFILE, &size))
            size = 0;
        libdeflate_free_decompressor(inflater);
        *colours = colours_of_profile((Bytes){profile, size});
    } else if (!png_chunk(file, "sRGB").size) {
        *colours = colours_of_gamma(png_chunk(file, "gAMA"), png_chunk(file, "cHRM"));
    }
    return STURNUS_OK;
}

static void read_jpeg_colours(Bytes file, uint8_t *profile, Colours *colours) {
    size_t size = 0;
    for (size_t at = 0; at < file.size;) {
        Bytes segment = next_jpeg_segment(file, &at);
        // A camera marks Adobe RGB with no profile, by the interoperability index R03 in its Exif.
        if (starts_with(segment, "Exif\0", 6) && (memmem(segment.at, segment.size, "\0\2\0\0\0\4R03", 10) ||
                                                  memmem(segment.at, segment.size, "\2\0\4\0\0\0R03", 10)))
            *colours = (Colours){.name = "Adobe RGB colours"};
        Bytes part = slice_of(segment, JPEG_ICC_HEAD, segment.size - JPEG_ICC_HEAD);
        if (!starts_with(segment, "ICC_PROFILE", 12) || !part.size || size + part.size > LARGEST_PROFILE)
            continue;
        memcpy(profile + size, part.at, part.size);
        size += part.size;
    }
    if (size) *colours = colours_of_profile((Bytes){profile, size});
}

sturnus_status read_colours(const char *path, Colours *colours, sturnus_error *error) {
    char *bytes = NULL;
    size_t size = 0;
    *colours = colours_of_codes(0, 0);
    if (!is_plain_file(path)) return STURNUS_OK; // A pipe cannot be read a second time.
    TRY(read_whole_file(path, LARGEST_IMAGE_FILE, NULL, &bytes, &size, error));
    Bytes file = {(uint8_t *)bytes, size};
    uint8_t *profile = malloc(LARGEST_PROFILE);
    sturnus_status status = profile ? read_png_colours(file, profile, colours, error) : OUT_OF_MEMORY(error);
    if (profile) read_jpeg_colours(file, profile, colours);
    free(profile);
    free(bytes);
    return status;
}
