// See encoders.h.
#include "io/encoders.h"
#include "base/files.h"
#include "base/text.h"
#include "io/yuv.h"

#include <math.h>
#include <string.h>

#define FASTEST_GIF 50       // In frames a second. Players show any faster GIF at ten.
#define HIGHEST_BITRATE 15e7 // In bits a second. Encoders on graphics cards refuse much more.

static const char *const quality_names[QUALITIES] = {"draft", "good", "best"};
// The bitrate for an encoder whose own measure of quality is not listed below.
static const double bits_per_pixel[QUALITIES] = {0.15, 0.5, 1.2};

typedef struct {
    const char *name; // It may be a part that a family of encoders shares.
    const char *always, *quality[QUALITIES];
} Encoder;

static const Encoder encoders[] = {
    {"libx264",
     "",
     {"-preset ultrafast -crf 27", "-preset superfast -crf 17 -x264-params b-adapt=0:weightp=0",
      "-preset slow -crf 12"}},
    {"libx265", "", {"-preset ultrafast -crf 24", "-preset superfast -crf 17", "-preset slow -crf 12"}},
    {"libvpx-vp9",
     "-b:v 0 -row-mt 1",
     {"-deadline realtime -cpu-used 8 -crf 32", "-cpu-used 4 -crf 24", "-cpu-used 2 -crf 14"}},
    {"prores_ks", "", {"-profile:v proxy", "-profile:v standard", "-profile:v hq"}},
    {"_nvenc", "-rc vbr -b:v 0", {"-cq 26", "-cq 19", "-cq 14"}},
    // Intel's low-power encoder keeps to a bitrate only with its HuC firmware, so these have a constant
    // quantiser. That goes up to 51 in the first two, and to 255 in the others.
    {"h264_vaapi", "", {"-qp 26", "-qp 19", "-qp 14"}},
    {"hevc_vaapi", "", {"-qp 26", "-qp 19", "-qp 14"}},
    {"vp9_vaapi", "-rc_mode CQP -global_quality", {"128", "96", "56"}},
    {"av1_vaapi", "-rc_mode CQP -global_quality", {"128", "96", "56"}},
};

typedef struct {
    const char *extension, *opaque, *transparent; // The last two are its usual encoders.
    const char *alpha_options;
    bool is_mpeg4;
} Format;

static const Format formats[] = {
    {".mp4", "libx264", NULL, NULL, true},
    {".mov", "libx264", "prores_ks", "-profile:v 4444 -pix_fmt yuva444p10le -movflags +write_colr", true},
    {".webm", "libvpx-vp9", "libvpx-vp9", "-pix_fmt yuva420p", false},
    {".gif", "gif", NULL, NULL, false},
};

static const Format *format_of(const char *path) {
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (has_extension(path, formats[i].extension)) return &formats[i];
    return NULL;
}

bool sturnus_is_video(const char *path) { return format_of(path) != NULL; }

sturnus_status read_quality(const char *name, Quality *quality, sturnus_error *error) {
    for (*quality = 0; *quality < QUALITIES; ++*quality)
        if (strcmp(name ? name : quality_names[GOOD], quality_names[*quality]) == 0) return STURNUS_OK;
    return BAD_INPUT(error, "--quality takes draft, good or best; not '%s'", name);
}

// The name becomes a word of ffmpeg's command, so it must not be able to pass for an option or a second word.
static sturnus_status check_encoder_name(const char *name, sturnus_error *error) {
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_-");
    if (length == 0 || name[length] || length > MAX_ENCODER_NAME || name[0] == '-')
        return BAD_INPUT(
            error, "--encoder takes one name from `ffmpeg -encoders`, such as h264_nvenc; not '%s'", name);
    if (strstr(name, "rgb"))
        return BAD_INPUT(
            error, "%s would not keep the BT.709 colours of a video; pipe -o - into ffmpeg instead", name);
    return STURNUS_OK;
}

static void write_quality(const char *encoder, size_t quality, double pixels_per_second, char *options,
                          size_t size) {
    snprintf(options, size, "-b:v %.0f",
             fmin(fmax(bits_per_pixel[quality] * pixels_per_second, 1e5), HIGHEST_BITRATE));
    for (size_t i = 0; i < COUNT_OF(encoders); i++)
        if (strstr(encoder, encoders[i].name))
            snprintf(options, size, "%s %s", encoders[i].always, encoders[i].quality[quality]);
}

static bool is_hevc(const char *encoder) {
    return strstr(encoder, "hevc") || strstr(encoder, "265") || strstr(encoder, "kvazaar");
}

static sturnus_status choose_gif(double fps, VideoChoice choice, Encoding *encoding, sturnus_error *error) {
    if (choice.encoder || choice.quality)
        return BAD_INPUT(error, "a GIF has no choice of --encoder or --quality; use .mp4, .mov or .webm");
    encoding->needs_palette = true;
    snprintf(encoding->options, sizeof encoding->options, "-f gif%s", fps > FASTEST_GIF ? " -r 50" : "");
    if (fps > FASTEST_GIF)
        snprintf(encoding->remark, sizeof encoding->remark,
                 "a GIF plays at most %d frames a second, so some are dropped", FASTEST_GIF);
    return STURNUS_OK;
}

sturnus_status choose_encoding(const char *path, const sturnus_picture *picture, double fps,
                               VideoChoice choice, Encoding *encoding, sturnus_error *error) {
    const Format *format = format_of(path);
    const char *usual = picture->transparent ? format->transparent : format->opaque;
    const char *name = choice.encoder ? choice.encoder : usual;
    Quality quality = GOOD;
    *encoding = (Encoding){0};
    if (!usual)
        return BAD_INPUT(error, "%s cannot hold --transparent frames; use a folder of PNGs, .mov or .webm",
                         format->extension);
    TRY(read_quality(choice.quality, &quality, error));
    TRY(check_encoder_name(name, error));
    if (picture->transparent && strcmp(name, usual) != 0)
        return BAD_INPUT(
            error, "--transparent frames in %s need %s, since others may drop the alpha; leave out --encoder",
            format->extension, usual);
    snprintf(encoding->name, sizeof encoding->name, "%s", name);
    if (strcmp(usual, "gif") == 0) return choose_gif(fps, choice, encoding, error);

    // VP8 and JPEG cannot say which matrix they have. It is always BT.601's, and JPEG has full range.
    bool is_jpeg = strstr(name, "mjpeg") != NULL;
    bool is_bt601 = is_jpeg || strcmp(name, "libvpx") == 0 || strstr(name, "vp8");
    const char *matrix = is_bt601 ? "smpte170m" : "bt709", *range = is_jpeg ? "pc" : "tv";
    // Ordinary players want 4:2:0, in which H.264 has no odd sizes. ProRes keeps more colour, but an odd
    // width gives it a green edge.
    encoding->takes_yuv = format->is_mpeg4 && !strstr(name, "prores") && !is_bt601;
    char padding[100] = "";
    if (format->is_mpeg4 && !picture->transparent && (picture->width | picture->height) % 2) {
        snprintf(padding, sizeof padding,
                 "pad=ceil(iw/2)*2:ceil(ih/2)*2,fillborders=right=%u:bottom=%u:mode=smear,",
                 picture->width % 2, picture->height % 2);
        snprintf(encoding->remark, sizeof encoding->remark,
                 "%s needs even sides, so the video is padded to %ux%u", choice.encoder ? name : "H.264",
                 even_side(picture->width), even_side(picture->height));
    }
    char rate[100];
    write_quality(name, quality, (double)picture->width * picture->height * fps, rate, sizeof rate);
    // A VA-API encoder takes only frames that are already on the card.
    const char *pixels = picture->transparent         ? format->alpha_options
                         : strcmp(name, "mjpeg") == 0 ? "-pix_fmt yuvj420p"
                                                      : "-pix_fmt yuv420p";
    bool uploads = strstr(name, "_vaapi") != NULL;
    bool moves_index =
        format->is_mpeg4 && !picture->transparent; // A player can then start before the end has come.
    // Apple's players do not open HEVC under ffmpeg's own tag, hev1.
    const char *tag = format->is_mpeg4 && is_hevc(name) ? " -tag:v hvc1" : "";
    char conversion[200] = "";
    if (!encoding->takes_yuv)
        snprintf(conversion, sizeof conversion, "%sscale=out_color_matrix=%s:out_range=%s,", padding, matrix,
                 range);
    // ffmpeg 4 takes a video's colour tags from its options, and ffmpeg 9 from its frames.
    snprintf(encoding->options, sizeof encoding->options,
             "-vf %ssetparams=range=%s:colorspace=%s:color_primaries=bt709:color_trc=bt709%s -c:v %s%s %s %s "
             "-color_range %s -colorspace %s -color_primaries bt709 -color_trc bt709 %s -f %s",
             conversion, range, matrix, uploads ? ",format=nv12,hwupload" : "", name, tag, rate,
             uploads ? "-init_hw_device vaapi=card -filter_hw_device card" : pixels, range, matrix,
             moves_index ? "-movflags +faststart" : "", format->extension + 1);
    return STURNUS_OK;
}
