// The frame buffers, the threads that write them, and the folder of PNGs.
#include "cli/output.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOST_WRITERS 8
#define BUFFERED_BYTES ((size_t)256 << 20) // limits the writers of large frames; there is always one

typedef struct {
    enum { FREE, WAITING, WRITING } state;
    uint32_t frame;
    uint8_t *pixels;
} Slot;

struct Output {
    Destination to;
    enum { TO_FOLDER, TO_STREAM, TO_VIDEO } kind;
    Video video;
    size_t frame_bytes, writer_count, slot_count;
    pthread_t writers[MOST_WRITERS];

    pthread_mutex_t lock; // guards all below
    pthread_cond_t changed;
    Slot slots[MOST_WRITERS + 1]; // a ring
    size_t submitted, taken;
    bool closing;
    sturnus_status status;
    sturnus_error error;
};

// ---- The folder ----

static void frame_path(const Output *output, uint32_t frame, char path[PATH_MAX]) {
    snprintf(path, PATH_MAX, "%s/frame_%06u.png", output->to.path, frame);
}

static sturnus_status make_folder(const char *folder, sturnus_error *error) {
    char path[PATH_MAX - 32];
    if (!*folder || snprintf(path, sizeof path, "%s/", folder) >= (int)sizeof path)
        return BAD_USAGE(error, "the output's name is empty or too long");
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            return BAD_USAGE(error, "cannot make the folder '%s': %s; choose another with -o", path,
                             strerror(errno));
        *slash = '/';
    }
    return STURNUS_OK;
}

typedef enum { FRAME_MISSING, FRAME_CUT, FRAME_FOREIGN, FRAME_WHOLE } FrameState;

static uint32_t big_endian(const uint8_t bytes[4]) {
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

// We never leave a frame cut short, but a power cut or a broken copy can.
static FrameState state_of(const Output *output, const char *path) {
    static const char signature[] = "\x89PNG\r\n\x1a\n";
    uint8_t head[24] = {0}, tail[8] = {0};
    FILE *file = fopen(path, "rb");
    if (!file) return errno == ENOENT ? FRAME_MISSING : FRAME_FOREIGN;
    size_t length = fread(head, 1, sizeof head, file);
    bool ends = fseek(file, -(long)sizeof tail, SEEK_END) == 0 &&
                fread(tail, 1, sizeof tail, file) == sizeof tail && memcmp(tail, "IEND", 4) == 0;
    fclose(file);
    if (memcmp(head, signature, length < 8 ? length : 8) != 0) return FRAME_FOREIGN;
    if (length == sizeof head && (big_endian(head + 16) != output->to.picture.width ||
                                  big_endian(head + 20) != output->to.picture.height))
        return FRAME_FOREIGN;
    return ends ? FRAME_WHOLE : FRAME_CUT;
}

bool needs_frame(const Output *output, uint32_t frame) {
    char path[PATH_MAX];
    frame_path(output, frame, path);
    return !output->to.continues || state_of(output, path) != FRAME_WHOLE;
}

static sturnus_status prepare_folder(const Output *output, uint32_t first, uint32_t end,
                                     sturnus_error *error) {
    static const char *const lookalikes[] = {".avi", ".mkv", ".m4v", ".mpg", ".wmv", ".png", ".jpg"};
    for (size_t i = 0; i < COUNT_OF(lookalikes); i++)
        if (has_extension(output->to.path, lookalikes[i]))
            return BAD_USAGE(error,
                             "-o takes a folder for PNG frames, or a .mp4, .mov, .webm or .gif file; not %s",
                             lookalikes[i]);
    TRY(make_folder(output->to.path, error));
    for (uint32_t frame = first; frame < end; frame++) {
        char path[PATH_MAX];
        sturnus_file *file = NULL;
        frame_path(output, frame, path);
        FrameState state = state_of(output, path);
        if (output->to.continues && state == FRAME_FOREIGN)
            return BAD_USAGE(
                error, "'%.700s' is not a frame of this size; --continue needs the options of the first run",
                path);
        if (frame > first && (state == FRAME_MISSING || output->to.continues)) continue;
        TRY(sturnus_file_begin(path, output->to.force || output->to.continues, &file, error));
        sturnus_file_abandon(file);
    }
    return STURNUS_OK;
}

// ---- The writers ----

static sturnus_status write_frame(const Output *output, const Slot *slot, sturnus_error *error) {
    if (output->kind == TO_FOLDER) {
        char path[PATH_MAX];
        sturnus_file *file = NULL;
        frame_path(output, slot->frame, path);
        TRY(sturnus_file_begin(
            path, output->to.force || (output->to.continues && state_of(output, path) == FRAME_CUT), &file,
            error));
        return end_output(
            &file, sturnus_print_png(&output->to.picture, slot->pixels, sturnus_file_stream(file), error),
            error);
    }
    for (size_t done = 0; done < output->frame_bytes;) {
        ssize_t written = write(output->kind == TO_VIDEO ? output->video.pipe : STDOUT_FILENO,
                                slot->pixels + done, output->frame_bytes - done);
        if (written < 0 && errno != EINTR)
            return FAILURE(error, "cannot send frame %u to %s: %s%s", slot->frame,
                           output->kind == TO_VIDEO ? "ffmpeg" : "standard output", strerror(errno),
                           errno == EPIPE ? "; the reader has closed the pipe" : "");
        if (written > 0) done += (size_t)written;
    }
    return STURNUS_OK;
}

static void *write_frames(void *context) {
    Output *output = context;
    pthread_mutex_lock(&output->lock);
    for (;;) {
        while (output->taken == output->submitted && !output->closing)
            pthread_cond_wait(&output->changed, &output->lock);
        if (output->taken == output->submitted) break;
        Slot *slot = &output->slots[output->taken++ % output->slot_count];
        sturnus_status status = output->status;
        sturnus_error error;
        slot->state = WRITING;
        pthread_mutex_unlock(&output->lock);
        if (status == STURNUS_OK) status = write_frame(output, slot, &error);
        pthread_mutex_lock(&output->lock);
        if (status != STURNUS_OK && output->status == STURNUS_OK) {
            output->status = status;
            output->error = error;
        }
        slot->state = FREE;
        pthread_cond_broadcast(&output->changed);
    }
    pthread_mutex_unlock(&output->lock);
    return NULL;
}

// A stream must be written in order, so it has one writer.
static sturnus_status start_writers(Output *output, sturnus_error *error) {
    size_t wanted = output->kind == TO_FOLDER ? (size_t)sysconf(_SC_NPROCESSORS_ONLN) : 1;
    while (wanted > 1 && (wanted > MOST_WRITERS || wanted * output->frame_bytes > BUFFERED_BYTES)) wanted--;
    output->slot_count = wanted + 1;
    for (size_t i = 0; i < output->slot_count; i++)
        if (!(output->slots[i].pixels = malloc(output->frame_bytes))) return NO_MEMORY(error);
    for (; output->writer_count < wanted; output->writer_count++)
        if (pthread_create(&output->writers[output->writer_count], NULL, write_frames, output) != 0)
            return NO_MEMORY(error);
    return STURNUS_OK;
}

sturnus_status open_output(const Arguments *arguments, const Destination *destination, uint32_t first,
                           uint32_t end, Output **output, sturnus_error *error) {
    Output *opened = *output = calloc(1, sizeof *opened);
    if (!opened) return NO_MEMORY(error);
    pthread_mutex_init(&opened->lock, NULL);
    pthread_cond_init(&opened->changed, NULL);
    opened->to = *destination;
    opened->video.pipe = -1;
    opened->kind = strcmp(destination->path, "-") == 0 ? TO_STREAM
                   : is_video(destination->path)       ? TO_VIDEO
                                                       : TO_FOLDER;
    opened->frame_bytes = (size_t)destination->picture.width * destination->picture.height * 4;
    if (destination->continues && opened->kind != TO_FOLDER)
        return BAD_USAGE(
            error, "--continue works on a folder of PNG frames; for a video, use --checkpoint and --resume");
    if (opened->kind == TO_STREAM && isatty(STDOUT_FILENO))
        return BAD_USAGE(error, "-o - writes raw pixels; pipe them into a program, or a file");
    if (opened->kind == TO_FOLDER) TRY(prepare_folder(opened, first, end, error));
    if (opened->kind == TO_VIDEO) TRY(begin_video(arguments, destination, &opened->video, error));
    return start_writers(opened, error);
}

static sturnus_status await_slot(Output *output, const Slot *slot, sturnus_error *error) {
    pthread_mutex_lock(&output->lock);
    while (slot->state != FREE) pthread_cond_wait(&output->changed, &output->lock);
    sturnus_status status = output->status;
    if (status != STURNUS_OK) *error = output->error;
    pthread_mutex_unlock(&output->lock);
    return status;
}

sturnus_status borrow_pixels(Output *output, uint8_t **pixels, sturnus_error *error) {
    Slot *slot = &output->slots[output->submitted % output->slot_count];
    *pixels = slot->pixels;
    return await_slot(output, slot, error);
}

void submit_frame(Output *output, uint32_t frame) {
    pthread_mutex_lock(&output->lock);
    Slot *slot = &output->slots[output->submitted++ % output->slot_count];
    slot->frame = frame;
    slot->state = WAITING;
    pthread_cond_broadcast(&output->changed);
    pthread_mutex_unlock(&output->lock);
}

sturnus_status drain_output(Output *output, sturnus_error *error) {
    for (size_t i = 0; i < output->slot_count; i++) TRY(await_slot(output, &output->slots[i], error));
    return STURNUS_OK;
}

sturnus_status close_output(Output *output, sturnus_status status, sturnus_error *error) {
    if (!output) return status;
    if (status == STURNUS_OK) status = drain_output(output, error);
    pthread_mutex_lock(&output->lock);
    output->closing = true;
    pthread_cond_broadcast(&output->changed);
    pthread_mutex_unlock(&output->lock);
    for (size_t i = 0; i < output->writer_count; i++) pthread_join(output->writers[i], NULL);

    // When a frame could not be sent, ffmpeg's own account is the better one.
    sturnus_error account;
    sturnus_status ended = end_video(&output->video, status == STURNUS_OK && output->submitted > 0, &account);
    if (ended != STURNUS_OK && output->submitted > 0 &&
        (status == STURNUS_OK || output->status != STURNUS_OK)) {
        status = ended;
        *error = account;
    }
    for (size_t i = 0; i < output->slot_count; i++) free(output->slots[i].pixels);
    free(output);
    return status;
}
