// See video.h. ffmpeg writes a draft, which gets the user's name for it only when ffmpeg has finished without
// an error.
#include "io/video.h"
#include "base/advice.h"
#include "base/files.h"
#include "base/text.h"
#include "base/threads.h"
#include "io/yuv.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define TRIAL_SIDE 256 // In pixels. A graphics card's encoder refuses tiny frames.

static sturnus_status start_encoder(const Encoding *encoding, uint32_t width, uint32_t height, double fps,
                                    sturnus_file *output, Process **encoder, sturnus_error *error) {
    char command[1000], target[LONGEST_PATH + 80], *words[64], *rest = NULL;
    bool yuv = encoding->takes_yuv;
    format_plain(
        command, sizeof command,
        "ffmpeg -nostdin -loglevel level+error -xerror -f rawvideo -pix_fmt %s -s %ux%u -framerate %.12g "
        "-i pipe:0 %s -y",
        yuv ? "yuv420p" : "rgba", yuv ? even_side(width) : width, yuv ? even_side(height) : height, fps,
        encoding->options);
    size_t count = 0;
    for (char *word = strtok_r(command, " ", &rest); word && count + 2 < COUNT_OF(words);
         word = strtok_r(NULL, " ", &rest))
        words[count++] = word;
    snprintf(target, sizeof target, "file:%s", path_for_child(output));
    words[count++] = target;
    words[count] = NULL;
    *encoder = start_process(words, sturnus_file_stream(output));
    if (*encoder) return STURNUS_OK;
    return FAILED(error, "cannot start ffmpeg: %s; %s, or render PNGs with -o FOLDER", strerror(errno),
                  system_advice.ffmpeg);
}

// Tells ffmpeg's complaints from the reports that some encoders print whatever the log level.
static bool is_complaint(const char *line) { return strstr(line, "[error]") || strstr(line, "[fatal]"); }

// Some versions of ffmpeg exit with 0 after a failed write, so any complaint counts as a failure.
static sturnus_status await_encoder(Process *encoder, sturnus_error *error) {
    Ending ending = end_process(encoder, is_complaint);
    if (ending.signal)
        return FAILED(error,
                      "ffmpeg died of signal %d, so no video was written; it may have run out of memory",
                      ending.signal);
    if (ending.code == 0 && !*ending.errors) return STURNUS_OK;
    return FAILED(error, "ffmpeg failed with code %d, so no video was written: %s", ending.code,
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
    sturnus_file *output = NULL;
    TRY(begin_scratch_file(&output, error));
    sturnus_status status = start_encoder(encoding, TRIAL_SIDE, TRIAL_SIDE, 25, output, &encoder, error);
    if (status == STURNUS_OK) {
        join_thread(start_thread(send_trial_frames, encoder)); // On a thread, a closed pipe raises no signal.
        status = await_encoder(encoder, error);
        if (status != STURNUS_OK)
            prefix_message(
                error,
                "this ffmpeg cannot encode with %s here, in this format; choose another --encoder from "
                "`ffmpeg -encoders`, another format, or a folder of PNGs",
                encoding->name);
    }
    sturnus_file_abandon(output);
    return status;
}

sturnus_status begin_video(const char *path, const sturnus_picture *picture, double fps, VideoChoice choice,
                           bool replace, Video *video, sturnus_error *error) {
    *video = (Video){.width = picture->width, .height = picture->height};
    TRY(choose_encoding(path, picture, fps, choice, &video->encoding, error));
    if (video->encoding.takes_yuv && !(video->planes = malloc(yuv_bytes(video->width, video->height))))
        return OUT_OF_MEMORY(error);
    TRY(sturnus_file_begin(path, replace, &video->file, error));
    TRY(try_encoder(&video->encoding, error));
    return start_encoder(&video->encoding, picture->width, picture->height, fps, video->file, &video->encoder,
                         error);
}

bool send_frame(const Video *video, const void *pixels) {
    if (!video->planes)
        return write_directly(input_of(video->encoder), pixels, (size_t)video->width * video->height * 4);
    convert_to_yuv(pixels, video->width, video->height, video->planes);
    return write_directly(input_of(video->encoder), video->planes, yuv_bytes(video->width, video->height));
}

sturnus_status end_video(Video *video, bool keep, sturnus_error *error) {
    free(video->planes);
    sturnus_status status = video->encoder ? await_encoder(video->encoder, error) : STURNUS_OK;
    if (keep) return end_output(&video->file, status, error);
    sturnus_file_abandon(video->file);
    return status;
}
