// See footage.h. The user's path is one word of the command, marked as a file, and no other protocol is
// allowed. None of this needs ffprobe, which some builds lack.
#include "io/footage.h"
#include "base/advice.h"
#include "base/files.h"
#include "base/image.h"
#include "base/process.h"
#include "base/text.h"
#include "io/profile.h"
#include "io/sequence.h"

#include <errno.h>
#include <math.h>

#define TRIMMED_OFF 4 // The flag of a packet that the video's edit list leaves out.
#define FFMPEG_AT(level) "ffmpeg", "-nostdin", "-v", level, "-protocol_whitelist", "file"

struct Footage {
    char path[LONGEST_PATH];
    uint32_t width, height;
    Sequence sequence;
    Process *decoder;
    uint32_t next; // The frame that the decoder gives next.
};

static bool is_video(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && is_among(dot, ".mp4 .mov .mkv .webm .avi .m4v .mpg .mpeg .mts .mxf .gif .y4m");
}

bool is_footage(const char *path) { return is_video(path) || is_sequence(path); }

static char *as_source(const char *path, char source[LONGEST_PATH]) {
    snprintf(source, LONGEST_PATH, "file:%.4090s", path);
    return source;
}

static sturnus_status refuse_without_ffmpeg(sturnus_error *error) {
    return FAILED(error, "cannot start ffmpeg to read the footage: %s; %s", strerror(errno),
                  system_advice.ffmpeg);
}

// ---- Facts about a video ----

// Reads the ratio, such as 1/30, that follows a label. It is 0 if there is none.
static double ratio_after(const char *label, const char *text) {
    char *rest = (char *)strstr(text, label);
    if (!rest) return 0;
    long above = strtol(rest + strlen(label), &rest, 10),
         below = *rest == '/' ? strtol(rest + 1, NULL, 10) : 0;
    return below > 0 ? (double)above / (double)below : 0;
}

// Lists the packets without decoding them. `span` is the time from the first frame to the last, in s, or NaN
// if some have no time.
static sturnus_status list_packets(const char *path, uint32_t *frames, double *span, sturnus_error *error) {
    char source[LONGEST_PATH], line[256];
    Process *probe = start_source((char *[]){FFMPEG_AT("error"), "-i", as_source(path, source), "-map",
                                             "0:v:0", "-c", "copy", "-f", "framecrc", "pipe:1", NULL});
    if (!probe) return refuse_without_ffmpeg(error);
    double tick = 0, first = INFINITY, last = -INFINITY;
    for (*frames = 0; fgets(line, sizeof line, input_of(probe));) { // A packet is "0, DTS, PTS, ...".
        if (tick == 0) tick = ratio_after("#tb 0:", line);
        const char *flags = strstr(line, "F=");
        if (strncmp(line, "0,", 2) != 0 || (flags && strtoul(flags + 2, NULL, 16) & TRIMMED_OFF)) continue;
        const char *comma = strchr(line + 2, ',');
        double time = (double)(comma ? strtoll(comma + 1, NULL, 10) : INT64_MIN);
        first = fmin(first, time), last = fmax(last, time);
        ++*frames;
    }
    *span = first > (double)INT64_MIN ? (last - first) * tick : NAN;
    Ending ending = end_process(probe, NULL);
    return *frames ? STURNUS_OK
                   : BAD_INPUT(error, "cannot read the video '%s': %s", path,
                               *ending.errors ? ending.errors : "it has no frames");
}

static bool tells_rate_or_colours(const char *line) {
    return strstr(line, "showinfo") && (strstr(line, "] config in") || strstr(line, " color_trc:"));
}

// Decodes the first frame, and leaves what showinfo says of it in the report's `errors`.
static sturnus_status report_on(const char *path, Ending *report, sturnus_error *error) {
    char source[LONGEST_PATH];
    Process *probe = start_source((char *[]){FFMPEG_AT("info"), "-hide_banner", "-nostats", "-i",
                                             as_source(path, source), "-map", "0:v:0", "-frames:v", "1",
                                             "-vf", "showinfo", "-f", "null", "-", NULL});
    if (!probe) return refuse_without_ffmpeg(error);
    *report = end_process(probe, tells_rate_or_colours);
    if (!report->signal) return STURNUS_OK; // If the file is at fault, reading it gives the reason.
    return FAILED(error, "ffmpeg died of signal %d while reading '%s'", report->signal, path);
}

sturnus_status count_footage(const char *path, uint32_t *frames, sturnus_error *error) {
    double span = 0;
    if (is_video(path)) return list_packets(path, frames, &span, error);
    Sequence sequence;
    TRY(find_sequence(path, &sequence, error));
    *frames = sequence.count;
    return STURNUS_OK;
}

sturnus_status rate_of_footage(const char *path, double *fps, sturnus_error *error) {
    uint32_t frames = 0;
    double span = 0;
    Ending report;
    *fps = 0;
    if (!is_video(path)) return STURNUS_OK;
    TRY(list_packets(path, &frames, &span, error));
    TRY(report_on(path, &report, error));
    *fps = ratio_after("frame_rate:", report.errors);
    // The stated rate stands unless it would leave the last frame more than a frame from its time.
    if (span > 0 && fabs(span * *fps - (frames - 1)) > 1)
        *fps = fmax(round(1000 * (frames - 1.0) / span), 1) / 1000;
    return STURNUS_OK;
}

bool has_sound(const char *path) {
    char source[LONGEST_PATH];
    Process *probe =
        is_video(path)
            ? start_source((char *[]){FFMPEG_AT("error"), "-i", as_source(path, source), "-map", "0:a:0",
                                      "-c", "copy", "-frames:a", "1", "-f", "null", "-", NULL})
            : NULL;
    return probe && end_process(probe, NULL).code == 0;
}

// ---- Reading ----

void close_footage(Footage *footage) {
    if (footage && footage->decoder) end_process(footage->decoder, NULL);
    free(footage);
}

// A warning calls the picture `title`.
static sturnus_status read_picture(const char *path, const char *title, uint32_t width, uint32_t height,
                                   uint8_t *pixels, sturnus_error *warnings, sturnus_error *error) {
    Colours colours;
    char conversion[LONGEST_CONVERSION];
    TRY(read_image_to_fill(path, width, height, pixels, error));
    TRY(read_colours(path, &colours, error));
    TRY(choose_conversion(&colours, title, conversion, warnings, error));
    return *conversion ? convert_pixels(conversion, width, height, pixels, error) : STURNUS_OK;
}

static sturnus_status start_decoder(Footage *video, sturnus_error *warnings, sturnus_error *error) {
    char source[LONGEST_PATH], conversion[LONGEST_CONVERSION], filters[LONGEST_CONVERSION + 200];
    Ending report;
    TRY(report_on(video->path, &report, error));
    Colours colours = colours_of_report(report.errors);
    TRY(choose_conversion(&colours, video->path, conversion, warnings, error));
    // zscale refuses YUV whose matrix is not stated.
    const char *start = !*conversion                                   ? "format=rgb24,"
                        : strstr(report.errors, "color_space:unknown") ? "format=gbrp10,"
                                                                       : "";
    // dar is the shape at which the video is shown, which differs from that of its pixels if it is
    // anamorphic. Colours are converted after scaling, which for 4K footage leaves fewer pixels.
    uint32_t width = video->width, height = video->height;
    snprintf(filters, sizeof filters,
             "%sscale='max(%u,round(%u*dar))':'max(%u,round(%u/dar))',%s%scrop=%u:%u", start, width, height,
             height, width, conversion, *conversion ? "format=rgb24," : "", width, height);
    // -r before the input spaces its frames evenly, so each comes out once. -vsync is gone from ffmpeg 9.
    video->decoder = start_source((char *[]){FFMPEG_AT("error"), "-r", "25", "-i",
                                             as_source(video->path, source), "-map", "0:v:0", "-vf", filters,
                                             "-f", "rawvideo", "-pix_fmt", "rgba", "pipe:1", NULL});
    return video->decoder ? STURNUS_OK : refuse_without_ffmpeg(error);
}

static sturnus_status decode_frame(Footage *video, uint32_t frame, uint8_t *pixels, sturnus_error *error) {
    size_t size = (size_t)video->width * video->height * 4;
    while (video->next <= frame && fread(pixels, size, 1, input_of(video->decoder))) video->next++;
    if (video->next > frame) return STURNUS_OK;
    Ending ending = end_process(video->decoder, NULL);
    video->decoder = NULL;
    return BAD_INPUT(error, "cannot read frame %u of the video '%s': %s", frame, video->path,
                     *ending.errors ? ending.errors : "it ends before that");
}

sturnus_status read_background(Footage **footage, const char *path, uint32_t frame, uint32_t width,
                               uint32_t height, uint8_t *pixels, sturnus_error *warnings,
                               sturnus_error *error) {
    if (!is_footage(path)) return read_picture(path, path, width, height, pixels, warnings, error);
    Footage *open = *footage;
    if (!open || !(open->decoder || open->sequence.count) || open->next > frame || open->width != width ||
        open->height != height || strcmp(open->path, path) != 0) {
        close_footage(open);
        open = *footage = malloc(sizeof *open);
        if (!open) return OUT_OF_MEMORY(error);
        *open = (Footage){.width = width, .height = height};
        snprintf(open->path, sizeof open->path, "%s", path);
        TRY(is_video(path) ? start_decoder(open, warnings, error)
                           : find_sequence(path, &open->sequence, error));
    }
    if (open->decoder) return decode_frame(open, frame, pixels, error);
    char picture[LONGEST_PATH];
    name_in_sequence(path, open->sequence.first + frame, picture);
    // A warning names the pattern, so that a sequence gets one and not one for each picture.
    return read_picture(picture, path, width, height, pixels, warnings, error);
}
