// Films: frames go to PNG files, a raw stream, or ffmpeg. They are written on other threads, so that encoding
// overlaps with simulating, through a few buffers that are used again and again.
#include "base/image.h"
#include "base/machine.h"
#include "base/threads.h"
#include "io/frame_folder.h"
#include "io/video.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define MAX_WRITERS 8
#define BUFFERED_BYTES ((size_t)256 << 20) // This limits the writers of large frames, down to one.

typedef struct {
    bool busy; // This is true from its submission until it is written.
    uint32_t frame;
    uint8_t *pixels;
} Slot;

struct sturnus_film {
    enum { TO_FOLDER, TO_STREAM, TO_VIDEO } kind;
    FrameFolder folder;
    Video video;
    size_t frame_bytes, slot_count;
    uint32_t first, end;
    Thread *writers[MAX_WRITERS];

    Monitor *monitor;            // It guards all the members below.
    Slot slots[MAX_WRITERS + 1]; // A ring buffer.
    size_t submitted, taken;
    bool closing;
    sturnus_status status;
    sturnus_error error;
};

static sturnus_status write_frame(sturnus_film *film, const Slot *slot, sturnus_error *error) {
    if (film->kind == TO_FOLDER) return write_png_frame(&film->folder, slot->frame, slot->pixels, error);
    bool video = film->kind == TO_VIDEO;
    if (video ? send_frame(&film->video, slot->pixels)
              : write_directly(stdout, slot->pixels, film->frame_bytes))
        return STURNUS_OK;
    return FAILED(error, "cannot send frame %u to %s: %s%s", slot->frame,
                  video ? "ffmpeg" : "standard output", strerror(errno),
                  errno == EPIPE ? "; the reader has closed the pipe" : "");
}

static void write_frames(void *context) {
    sturnus_film *film = context;
    enter_monitor(film->monitor);
    for (;;) {
        while (film->taken == film->submitted && !film->closing) await_change(film->monitor);
        if (film->taken == film->submitted) break;
        Slot *slot = &film->slots[film->taken++ % film->slot_count];
        sturnus_status status = film->status;
        sturnus_error error;
        leave_monitor(film->monitor);
        if (status == STURNUS_OK) status = write_frame(film, slot, &error);
        enter_monitor(film->monitor);
        if (status != STURNUS_OK && film->status == STURNUS_OK) {
            film->status = status;
            film->error = error;
        }
        slot->busy = false;
        announce_change(film->monitor);
    }
    leave_monitor(film->monitor);
}

// A stream must be written in order, so it has one writer.
static sturnus_status start_writers(sturnus_film *film, sturnus_error *error) {
    size_t wanted = film->kind == TO_FOLDER ? processor_count() : 1;
    while (wanted > 1 && (wanted > MAX_WRITERS || wanted * film->frame_bytes > BUFFERED_BYTES)) wanted--;
    film->slot_count = wanted + 1;
    for (size_t i = 0; i < film->slot_count; i++)
        if (!(film->slots[i].pixels = malloc(film->frame_bytes))) return OUT_OF_MEMORY(error);
    for (size_t i = 0; i < wanted; i++)
        if (!(film->writers[i] = start_thread(write_frames, film))) return OUT_OF_MEMORY(error);
    return STURNUS_OK;
}

static sturnus_status open_destination(sturnus_film *film, const char *path, double fps, VideoChoice choice,
                                       sturnus_error *error) {
    FrameFolder *folder = &film->folder;
    film->kind = strcmp(path, "-") == 0 ? TO_STREAM : sturnus_is_video(path) ? TO_VIDEO : TO_FOLDER;
    if (film->kind != TO_VIDEO && (choice.encoder || (choice.quality && film->kind == TO_STREAM)))
        return BAD_INPUT(error, "--%s is for a video, such as -o film.mp4; other frames are lossless",
                         choice.encoder ? "encoder" : "quality");
    Quality quality = GOOD;
    TRY(read_quality(choice.quality, &quality, error));
    folder->thorough = quality == BEST;
    if (film->kind == TO_FOLDER) return prepare_folder(folder, film->first, film->end, error);
    if (folder->continues)
        return BAD_INPUT(
            error, "--continue works on a folder of PNG frames; for a video, use --checkpoint and --resume");
    if (film->kind == TO_VIDEO)
        return begin_video(path, &folder->picture, fps, choice, folder->replaces, &film->video, error);
    if (is_terminal(stdout))
        return BAD_INPUT(error, "-o - writes raw pixels; pipe them into a program, or a file");
    fflush(stdout);
    return STURNUS_OK;
}

sturnus_status sturnus_film_begin(const char *path, const sturnus_picture *picture, double fps,
                                  uint32_t first, uint32_t end, uint32_t flags, sturnus_film **film,
                                  sturnus_error *error) {
    return sturnus_film_begin_with(path, picture, fps, first, end, flags, NULL, NULL, film, error);
}

sturnus_status sturnus_film_begin_with(const char *path, const sturnus_picture *picture, double fps,
                                       uint32_t first, uint32_t end, uint32_t flags, const char *encoder,
                                       const char *quality, sturnus_film **film, sturnus_error *error) {
    *film = NULL;
    TRY(check_picture(picture, error));
    if (!(fps > 0 && fps <= 1e9)) return BAD_INPUT(error, "a film cannot have %g frames a second", fps);
    sturnus_film *begun = calloc(1, sizeof *begun);
    if (!begun) return OUT_OF_MEMORY(error);
    begun->folder = (FrameFolder){.picture = *picture,
                                  .replaces = flags & STURNUS_FILM_REPLACE,
                                  .continues = flags & STURNUS_FILM_CONTINUE};
    snprintf(begun->folder.path, sizeof begun->folder.path, "%s", path);
    begun->frame_bytes = (size_t)picture->width * picture->height * 4;
    begun->first = first;
    begun->end = end;
    begun->monitor = new_monitor();
    sturnus_status status = begun->monitor
                                ? open_destination(begun, path, fps, (VideoChoice){encoder, quality}, error)
                                : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK) status = start_writers(begun, error);
    if (status == STURNUS_OK)
        *film = begun;
    else
        sturnus_film_abandon(begun);
    return status;
}

void label_flight(sturnus_film *film, uint64_t flight, FrameTimes ramped) {
    film->folder.flight = flight;
    film->folder.ramped = ramped;
}

sturnus_status sturnus_film_label(sturnus_film *film, uint64_t scene, double start, double seconds_per_frame,
                                  sturnus_error *error) {
    film->folder.labelled = true;
    film->folder.scene = scene;
    film->folder.start = start;
    film->folder.seconds_per_frame = seconds_per_frame;
    return check_labels(&film->folder, film->first, film->end, error);
}

const char *sturnus_film_remark(const sturnus_film *film) { return film->video.encoding.remark; }

bool sturnus_film_needs(const sturnus_film *film, uint32_t frame) {
    return !film->folder.continues || !has_whole_frame(&film->folder, frame);
}

static sturnus_status await_slot(sturnus_film *film, const Slot *slot, sturnus_error *error) {
    enter_monitor(film->monitor);
    while (slot->busy) await_change(film->monitor);
    sturnus_status status = film->status;
    if (status != STURNUS_OK && error) *error = film->error;
    leave_monitor(film->monitor);
    return status;
}

sturnus_status sturnus_film_pixels(sturnus_film *film, uint8_t **pixels, sturnus_error *error) {
    Slot *slot = &film->slots[film->submitted % film->slot_count];
    *pixels = slot->pixels;
    return await_slot(film, slot, error);
}

void sturnus_film_submit(sturnus_film *film, uint32_t frame) {
    enter_monitor(film->monitor);
    Slot *slot = &film->slots[film->submitted++ % film->slot_count];
    slot->frame = frame;
    slot->busy = true;
    announce_change(film->monitor);
    leave_monitor(film->monitor);
}

sturnus_status sturnus_film_flush(sturnus_film *film, sturnus_error *error) {
    for (size_t i = 0; i < film->slot_count; i++) TRY(await_slot(film, &film->slots[i], error));
    return STURNUS_OK;
}

static sturnus_status close_film(sturnus_film *film, bool keep, sturnus_error *error) {
    if (film->monitor) {
        enter_monitor(film->monitor);
        film->closing = true;
        announce_change(film->monitor);
        leave_monitor(film->monitor);
    }
    for (size_t i = 0; i < MAX_WRITERS; i++) join_thread(film->writers[i]);

    // If a frame could not be sent, ffmpeg's own message is the better one.
    sturnus_error account;
    sturnus_status status = film->status;
    sturnus_status ended =
        end_video(&film->video, keep && status == STURNUS_OK && film->submitted > 0, &account);
    if (ended != STURNUS_OK && film->submitted > 0) {
        status = ended;
        film->error = account;
    }
    if (status != STURNUS_OK && error) *error = film->error;
    for (size_t i = 0; i < film->slot_count; i++) free(film->slots[i].pixels);
    free_monitor(film->monitor);
    free(film);
    return status;
}

sturnus_status sturnus_film_finish(sturnus_film *film, sturnus_error *error) {
    return close_film(film, true, error);
}

void sturnus_film_abandon(sturnus_film *film) {
    if (film) close_film(film, false, NULL);
}
