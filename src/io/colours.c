// See colours.h. Builds of ffmpeg have different filters, so each way is tried on a few pixels.
#include "io/colours.h"
#include "base/advice.h"
#include "base/files.h"
#include "base/process.h"
#include "base/threads.h"

#include <errno.h>

#define TRIAL_SIDE 2

enum { BT2020 = 9, PQ = 16, HLG = 18 }; // Code points of ITU-T H.273.

typedef struct {
    unsigned code;
    const char *word, *name;
} Tag;

// These list only what is far from sRGB. The primaries and curves of SD and HD video are shown as they are.
static const Tag wide_primaries[] = {{BT2020, "bt2020", "BT.2020"},
                                     {10, "smpte428", "CIE XYZ"},
                                     {11, "smpte431", "DCI-P3"},
                                     {12, "smpte432", "Display P3"},
                                     {0, SRGB_PRIMARIES, "BT.709"}};
static const Tag other_curves[] = {{8, "linear", "linear "},
                                   {9, "log100", "logarithmic "},
                                   {10, "log316", "logarithmic "},
                                   {PQ, "smpte2084", "HDR (PQ) "},
                                   {17, "smpte428", "gamma 2.6 "},
                                   {HLG, "arib-std-b67", "HDR (HLG) "},
                                   {0, SRGB_CURVE, ""}};

// The ways to sRGB, best first. HDR's reference white, 203 cd/m² in ITU-R BT.2408, becomes white. The last
// two disagree on strong HLG colours, by over ten levels of 255.
static const char *const conversions[] = {
    // Every build has this one, but it knows no HDR, and takes only YUV with even sides.
    ("scale=out_color_matrix=bt709:out_range=tv,format=yuv444p12,pad=ceil(iw/2)*2:ceil(ih/2)*2,"
     "colorspace=ispace=bt709:irange=tv:all=bt709:range=tv:trc=srgb,"),
    // This needs a build with zimg.
    "zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709:t=iec61966-2-1,format=gbrp,",
    // This needs ffmpeg 8 or later.
    "scale=out_primaries=bt709:out_transfer=srgb:intent=relative_colorimetric,"};

Colours colours_of_codes(unsigned primaries, unsigned transfer) {
    const Tag *gamut = wide_primaries, *curve = other_curves;
    while (gamut->code && gamut->code != primaries) gamut++;
    while (curve->code && curve->code != transfer) curve++;
    Colours colours = {gamut->word, curve->word, ""};
    snprintf(colours.name, sizeof colours.name, "%s%s colours", curve->name, gamut->name);
    return colours;
}

static unsigned code_after(const char *label, const char *report, const Tag *tag) {
    const char *found = strstr(report, label), *word = found ? found + strlen(label) : "";
    while (tag->code && strncmp(word, tag->word, strlen(tag->word)) != 0) tag++;
    return tag->code;
}

Colours colours_of_report(const char *report) {
    unsigned transfer = code_after("color_trc:", report, other_curves);
    bool implied = (transfer == PQ || transfer == HLG) && strstr(report, "color_primaries:unknown");
    return colours_of_codes(implied ? BT2020 : code_after("color_primaries:", report, wide_primaries),
                            transfer);
}

typedef struct {
    Process *ffmpeg;
    const uint8_t *pixels;
    size_t size;
} Feed;

static void send_pixels(void *context) {
    const Feed *feed = context;
    write_directly(input_of(feed->ffmpeg), feed->pixels, feed->size);
}

// Returns STURNUS_BAD_INPUT if ffmpeg is missing or refuses the filters.
sturnus_status convert_pixels(const char *filters, uint32_t width, uint32_t height, uint8_t *pixels,
                              sturnus_error *error) {
    char size[32], graph[LONGEST_CONVERSION + 64];
    snprintf(size, sizeof size, "%ux%u", width, height);
    snprintf(graph, sizeof graph, "%sformat=rgb24,crop=%u:%u:0:0", filters, width, height);
    FILE *result = open_temporary_file();
    if (!result) return FAILED(error, "cannot make a temporary file: %s", strerror(errno));
    Feed feed = {
        start_process((char *[]){"ffmpeg", "-nostdin", "-v",       "error", "-f",     "rawvideo", "-pix_fmt",
                                 "rgba",   "-s",       size,       "-i",    "pipe:0", "-vf",      graph,
                                 "-f",     "rawvideo", "-pix_fmt", "rgba",  "pipe:1", NULL},
                      result),
        pixels, (size_t)width * height * 4};
    sturnus_status status = STURNUS_OK;
    if (feed.ffmpeg) {
        Thread *sender = start_thread(send_pixels, &feed); // On a thread, a closed pipe raises no signal.
        bool started = sender != NULL;
        join_thread(sender);
        Ending ending = end_process(feed.ffmpeg, NULL);
        rewind(result);
        if (!started)
            status = OUT_OF_MEMORY(error);
        else if (ending.signal)
            status = FAILED(error, "ffmpeg died of signal %d while converting colours", ending.signal);
        else if (ending.code || fread(pixels, feed.size, 1, result) != 1)
            status = BAD_INPUT(error, "ffmpeg cannot convert the background's colours: %s", ending.errors);
    } else {
        status = errno == ENOENT ? STURNUS_BAD_INPUT : STURNUS_FAILED;
        set_message(error, "cannot start ffmpeg: %s; %s", strerror(errno), system_advice.ffmpeg);
    }
    fclose(result);
    return status;
}

sturnus_status choose_conversion(const Colours *colours, const char *path, char filters[LONGEST_CONVERSION],
                                 sturnus_error *warnings, sturnus_error *error) {
    bool named = colours->primaries && colours->transfer;
    *filters = '\0';
    if (named && !strcmp(colours->primaries, SRGB_PRIMARIES) && !strcmp(colours->transfer, SRGB_CURVE))
        return STURNUS_OK;
    for (size_t i = 0; named && i < COUNT_OF(conversions); i++) {
        uint8_t pixels[TRIAL_SIDE * TRIAL_SIDE * 4] = {0};
        snprintf(filters, LONGEST_CONVERSION,
                 "format=yuv444p10|gbrp10,setparams=color_primaries=%s:color_trc=%s,%s", colours->primaries,
                 colours->transfer, conversions[i]);
        sturnus_status status = convert_pixels(filters, TRIAL_SIDE, TRIAL_SIDE, pixels, error);
        if (status != STURNUS_BAD_INPUT) return status;
    }
    *filters = '\0';
    add_remark(warnings, "The background '%s' has %s, which %s, so its colours will be off; %s", path,
               colours->name, named ? "no ffmpeg here converts" : "Sturnus cannot convert",
               named ? "install ffmpeg 8 or later, or one with the zscale filter, or export it as sRGB."
                     : "export it as sRGB.");
    return STURNUS_OK;
}
