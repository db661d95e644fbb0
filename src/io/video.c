// See video.h. ffmpeg writes a draft, which gets the user's name for it only when ffmpeg has finished without
// an error.
#include "io/video.h"
#include "base/advice.h"
#include "base/files.h"
#include "base/text.h"
#include "base/threads.h"
#include "io/yuv.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TRIAL_SIDE 256 // In pixels. A graphics card's encoder refuses tiny frames.

// A GIF's frames are sent twice: the first %u make its one palette, and the rest are dithered with that. This
// keeps a still sky still, and needs no more memory for a long film than for a short one.
#define GIF_INPUT                                                                                           \
    "-f image2pipe -c:v png -framerate %.12g -i pipe:0 -vf split[a][b];[a]trim=end_frame=%u,palettegen[p];" \
    "[b]trim=start_frame=%u,setpts=PTS-STARTPTS[v];[v][p]paletteuse=dither=bayer:bayer_scale=4"

double exact_rate(double fps) {
    double whole = round(fps * 1.001), exact = whole * 1000 / 1001;
    bool is_ntsc = whole > 0 && (fmod(whole, 24) == 0 || fmod(whole, 15) == 0);
    return is_ntsc && fabs(fps - exact) < 0.005 ? exact : fps;
}

// Starts ffmpeg with our own `options`, which spaces separate, to write `output`. Each word "@" stands for
// the next of at most two `inputs`, so that no path is ever split.
static sturnus_status start_writer(char *options, const char *const *inputs, sturnus_file *output,
                                   Process **writer, sturnus_error *error) {
    char files[3][LONGEST_PATH + 80], *words[80] = {"ffmpeg", "-nostdin", "-loglevel", "level+error", "-y"},
                                      *rest = NULL;
    size_t count = 5, used = 0;
    for (char *word = strtok_r(options, " ", &rest); word && count + 2 < COUNT_OF(words);
         word = strtok_r(NULL, " ", &rest)) {
        if (inputs && used < 2 && strcmp(word, "@") == 0) {
            word = files[used];
            snprintf(word, sizeof *files, "file:%s", inputs[used++]);
        }
        words[count++] = word;
    }
    snprintf(files[used], sizeof *files, "file:%s", path_for_child(output));
    words[count] = files[used];
    *writer = start_process(words, sturnus_file_stream(output));
    if (*writer) return STURNUS_OK;
    return FAILED(error, "cannot start ffmpeg: %s; %s, or render PNGs with -o FOLDER", strerror(errno),
                  system_advice.ffmpeg);
}

static sturnus_status start_encoder(const Video *video, Process **encoder, sturnus_error *error) {
    char input[300], options[1200];
    bool yuv = video->encoding.takes_yuv;
    if (video->spooled)
        format_plain(input, sizeof input, GIF_INPUT, video->fps, video->spooled, video->spooled);
    else
        format_plain(input, sizeof input, "-f rawvideo -pix_fmt %s -s %ux%u -framerate %.12g -i pipe:0",
                     yuv ? "yuv420p" : "rgba", yuv ? even_side(video->width) : video->width,
                     yuv ? even_side(video->height) : video->height, video->fps);
    snprintf(options, sizeof options, "-xerror %s %s", input, video->encoding.options);
    return start_writer(options, NULL, video->file, encoder, error);
}

// Tells ffmpeg's complaints from the reports that some encoders print whatever the log level.
static bool is_complaint(const char *line) { return strstr(line, "[error]") || strstr(line, "[fatal]"); }

// Some versions of ffmpeg exit with 0 after a failed write, so any complaint counts as a failure.
static sturnus_status await_encoder(Process *encoder, const char *what, sturnus_error *error) {
    Ending ending = end_process(encoder, is_complaint);
    if (ending.signal)
        return FAILED(error, "ffmpeg died of signal %d, so no %s was written; it may have run out of memory",
                      ending.signal, what);
    if (ending.code == 0 && !*ending.errors) return STURNUS_OK;
    return FAILED(error, "ffmpeg failed with code %d, so no %s was written: %s", ending.code, what,
                  *ending.errors ? ending.errors : "it gave no reason");
}

// These bytes make whole frames in either format: three of RGBA, or eight of YUV.
static void send_trial_frames(void *encoder) {
    static const uint8_t row[TRIAL_SIDE * 12];
    for (int i = 0; i < TRIAL_SIDE; i++) write_directly(input_of(encoder), row, sizeof row);
}

// Encodes a few small frames, since ffmpeg looks for its encoder only when the first frame comes, after the
// long flight.
static sturnus_status try_encoder(const Encoding *encoding, sturnus_error *error) {
    Process *encoder = NULL;
    Video trial = {.encoding = *encoding, .width = TRIAL_SIDE, .height = TRIAL_SIDE, .fps = 25};
    TRY(begin_scratch_file(&trial.file, error));
    sturnus_status status = start_encoder(&trial, &encoder, error);
    if (status == STURNUS_OK) {
        join_thread(start_thread(send_trial_frames, encoder)); // On a thread, a closed pipe raises no signal.
        status = await_encoder(encoder, "video", error);
        if (status != STURNUS_OK)
            prefix_message(
                error,
                "this ffmpeg cannot encode with %s here, in this format; choose another --encoder from "
                "`ffmpeg -encoders`, another format, or a folder of PNGs",
                encoding->name);
    }
    sturnus_file_abandon(trial.file);
    return status;
}

sturnus_status begin_video(const char *path, const sturnus_picture *picture, double fps, VideoChoice choice,
                           bool replace, Video *video, sturnus_error *error) {
    *video = (Video){.width = picture->width, .height = picture->height, .fps = exact_rate(fps)};
    TRY(choose_encoding(path, picture, fps, choice, &video->encoding, error));
    if (video->encoding.takes_yuv && !(video->planes = malloc(yuv_bytes(video->width, video->height))))
        return OUT_OF_MEMORY(error);
    TRY(sturnus_file_begin(path, replace, &video->file, error));
    TRY(try_encoder(&video->encoding, error));
    if (!video->encoding.needs_palette) return start_encoder(video, &video->encoder, error);
    video->spool = open_temporary_file();
    return video->spool ? STURNUS_OK : FAILED(error, "cannot make a temporary file: %s", strerror(errno));
}

static bool spool_frame(Video *video, const void *pixels) {
    sturnus_picture picture = {.width = video->width, .height = video->height};
    video->spooled++;
    errno = ENOMEM;
    return sturnus_print_png(&picture, pixels, video->spool, NULL) == STURNUS_OK &&
           fflush(video->spool) == 0 && !ferror(video->spool);
}

// Sets `spooled` to 0 if all was sent.
static void send_spool_twice(void *context) {
    Video *video = context;
    char block[1 << 16];
    bool sent = true;
    for (int pass = 0; sent && pass < 2; pass++) {
        rewind(video->spool);
        for (size_t size = 0; sent && (size = fread(block, 1, sizeof block, video->spool));)
            sent = write_directly(input_of(video->encoder), block, size);
        sent &= !ferror(video->spool);
    }
    if (sent) video->spooled = 0;
}

bool send_frame(Video *video, const void *pixels) {
    if (video->spool) return spool_frame(video, pixels);
    if (!video->planes)
        return write_directly(input_of(video->encoder), pixels, (size_t)video->width * video->height * 4);
    convert_to_yuv(pixels, video->width, video->height, video->planes);
    return write_directly(input_of(video->encoder), video->planes, yuv_bytes(video->width, video->height));
}

sturnus_status end_video(Video *video, bool keep, sturnus_error *error) {
    free(video->planes);
    sturnus_status status = keep && video->spool ? start_encoder(video, &video->encoder, error) : STURNUS_OK;
    if (video->encoder && video->spool) join_thread(start_thread(send_spool_twice, video));
    if (video->encoder) status = await_encoder(video->encoder, "video", error);
    if (keep && status == STURNUS_OK && video->spooled)
        status = FAILED(error, "cannot send the frames to ffmpeg, so no video was written");
    if (video->spool) fclose(video->spool);
    if (keep) return end_output(&video->file, status, error);
    sturnus_file_abandon(video->file);
    return status;
}

// The pictures are copied, and the sound gets the format's usual encoder. For WebM that may be ffmpeg's own
// Vorbis, which is experimental and takes only two channels.
sturnus_status add_sound(const char *path, const char *footage, double start, double seconds,
                         sturnus_error *error) {
    char options[300];
    format_plain(
        options, sizeof options,
        "-i @ -protocol_whitelist file -ss %.6f -t %.6f -i @ -map 0:v:0 -map 1:a:0 -c:v copy -b:a 192k %s",
        start, seconds,
        has_extension(path, ".webm")  ? "-strict experimental -ac 2 -f webm"
        : has_extension(path, ".mov") ? "-movflags +faststart -f mov"
                                      : "-movflags +faststart -f mp4");
    sturnus_file *file = NULL;
    Process *writer = NULL;
    TRY(sturnus_file_begin(path, true, &file, error));
    sturnus_status status = start_writer(options, (const char *[]){path, footage}, file, &writer, error);
    if (status == STURNUS_OK) status = await_encoder(writer, "sound", error);
    return end_output(&file, status, error);
}
