// See video.h. ffmpeg never sees the user's file name. It writes to a descriptor, and the file gets its name
// only when ffmpeg has finished without an error.
#include "io/video.h"
#include "base/files.h"
#include "base/text.h"
#include "base/threads.h"

#include <errno.h>
#include <string.h>

#define TRIAL_SIDE 256 // In pixels. A graphics card's encoder refuses tiny frames.
#define FASTEST_GIF 50 // In frames a second. Players show any faster GIF at ten.
// ffmpeg 4 takes a video's colour tags from its options, and ffmpeg 9 from its frames.
#define TO_BT709                                                                                            \
    "scale=out_color_matrix=bt709:out_range=tv,setparams=colorspace=bt709:color_primaries=bt709:color_trc=" \
    "bt709"
#define BT709_TAGS " -color_range tv -colorspace bt709 -color_primaries bt709 -color_trc bt709"
// Ordinary players want 4:2:0, in which H.264 has no odd sizes; the last row or column is doubled.
#define H264(container)                                                                     \
    "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2,fillborders=right=%u:bottom=%u:mode=smear," TO_BT709 \
    " -c:v libx264 -preset fast -crf 17 -pix_fmt yuv420p" BT709_TAGS " %s -f " container
#define VP9(pixels)                                                                                     \
    "-vf " TO_BT709 " -c:v libvpx-vp9 -crf 24 -b:v 0 -cpu-used 4 -row-mt 1 -pix_fmt " pixels BT709_TAGS \
    " -f webm"

typedef struct {
    const char *extension, *opaque, *transparent;
    bool even;
} Format;

static const Format formats[] = {
    {".mp4", H264("mp4"), NULL, true},
    {".mov", H264("mov"),
     "-vf " TO_BT709 " -c:v prores_ks "
     "-profile:v 4444 -pix_fmt yuva444p10le" BT709_TAGS " -movflags +write_colr -f mov",
     true},
    {".webm", VP9("yuv420p"), VP9("yuva420p"), false},
    // Each frame has its own palette, since one for the whole film would need all of it in memory.
    {".gif",
     "-vf split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=bayer:bayer_scale=4 "
     "-f gif",
     NULL, false},
};

static const Format *format_of(const char *path) {
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (has_extension(path, formats[i].extension)) return &formats[i];
    return NULL;
}

bool sturnus_is_video(const char *path) { return format_of(path) != NULL; }

static sturnus_status start_encoder(const char *encoding, uint32_t width, uint32_t height, double fps,
                                    const char *more, FILE *output, Process **encoder, sturnus_error *error) {
    char chosen[500], command[800], *words[64], *rest = NULL;
    // The format string is one of our own, above. Moving the index to the front reads the output again.
    snprintf(chosen, sizeof chosen, encoding, width % 2, height % 2,
             can_reopen_output() ? "-movflags +faststart" : "");
    format_plain(
        command, sizeof command,
        "ffmpeg -nostdin -loglevel error -xerror -f rawvideo -pix_fmt rgba -s %ux%u -framerate %.12g -i "
        "pipe:0 %s%s -y file:/dev/stdout",
        width, height, fps, chosen, more);
    size_t count = 0;
    for (char *word = strtok_r(command, " ", &rest); word && count + 1 < COUNT_OF(words);
         word = strtok_r(NULL, " ", &rest))
        words[count++] = word;
    words[count] = NULL;
    *encoder = start_process(words, output);
    if (*encoder) return STURNUS_OK;
    return FAILED(error,
                  "cannot start ffmpeg: %s; install it (apt install ffmpeg), or render PNGs with -o FOLDER",
                  strerror(errno));
}

// Some versions of ffmpeg exit with 0 after a failed write, so any complaint counts as a failure.
static sturnus_status await_encoder(Process *encoder, sturnus_error *error) {
    Ending ending = end_process(encoder);
    if (ending.signal)
        return FAILED(error,
                      "ffmpeg died of signal %d, so no video was written; it may have run out of memory",
                      ending.signal);
    if (ending.code == 0 && !*ending.errors) return STURNUS_OK;
    return FAILED(error, "ffmpeg failed with code %d, so no video was written: %s", ending.code,
                  *ending.errors ? ending.errors : "it gave no reason");
}

static void send_trial_frame(void *encoder) {
    static const uint8_t black_row[TRIAL_SIDE * 4];
    for (int row = 0; row < TRIAL_SIDE; row++) write_directly(input_of(encoder), black_row, sizeof black_row);
}

// Encodes one small frame, since ffmpeg looks for its encoder only when the first frame comes, after the long
// flight.
static sturnus_status try_encoder(const char *encoding, sturnus_error *error) {
    Process *encoder = NULL;
    FILE *output = tmpfile();
    if (!output) return FAILED(error, "cannot make a temporary file: %s", strerror(errno));
    sturnus_status status = start_encoder(encoding, TRIAL_SIDE, TRIAL_SIDE, 25, "", output, &encoder, error);
    if (status == STURNUS_OK) {
        join_thread(start_thread(send_trial_frame, encoder)); // On a thread, a closed pipe raises no signal.
        status = await_encoder(encoder, error);
        const char *name = strstr(encoding, "-c:v ") ? strstr(encoding, "-c:v ") + strlen("-c:v ") : "gif";
        if (status != STURNUS_OK)
            prefix_message(
                error,
                "this ffmpeg cannot encode with %.*s; install one that can, or choose another format, or a "
                "folder of PNGs",
                (int)strcspn(name, " "), name);
    }
    fclose(output);
    return status;
}

sturnus_status begin_video(const char *path, const sturnus_picture *picture, double fps, bool replace,
                           Video *video, sturnus_error *error) {
    const Format *format = format_of(path);
    const char *encoding = picture->transparent ? format->transparent : format->opaque;
    *video = (Video){0};
    if (!encoding)
        return BAD_INPUT(error, "%s cannot hold --transparent frames; use a folder of PNGs, .mov or .webm",
                         format->extension);
    if (format->even && !picture->transparent && (picture->width | picture->height) % 2)
        snprintf(video->remark, sizeof video->remark,
                 "H.264 needs even sides, so the video is padded to %ux%u",
                 picture->width + picture->width % 2, picture->height + picture->height % 2);
    TRY(sturnus_file_begin(path, replace, &video->file, error));

    TRY(try_encoder(encoding, error));
    bool too_fast = has_extension(path, ".gif") && fps > FASTEST_GIF;
    if (too_fast)
        snprintf(video->remark, sizeof video->remark,
                 "a GIF plays at most %d frames a second, so some are dropped", FASTEST_GIF);
    return start_encoder(encoding, picture->width, picture->height, fps, too_fast ? " -r 50" : "",
                         sturnus_file_stream(video->file), &video->encoder, error);
}

sturnus_status end_video(Video *video, bool keep, sturnus_error *error) {
    sturnus_status status = video->encoder ? await_encoder(video->encoder, error) : STURNUS_OK;
    if (keep) return end_output(&video->file, status, error);
    sturnus_file_abandon(video->file);
    return status;
}
