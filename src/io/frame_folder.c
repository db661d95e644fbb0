// See frame_folder.h.
#include "io/frame_folder.h"
#include "base/image.h"
#include "base/text.h"
#include "io/png.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#define LABEL_SIZE 100
#define LABEL_START "Sturnus scene "
#define FLIGHT_START ", flight "
#define FRAME_PATH (LONGEST_PATH + 32)

static void frame_path(const FrameFolder *folder, uint32_t frame, char path[FRAME_PATH]) {
    if (has_extension(folder->path, ".png"))
        snprintf(path, FRAME_PATH, "%s", folder->path);
    else
        snprintf(path, FRAME_PATH, "%s/frame_%06u.png", folder->path, frame);
}

static void label_of(const FrameFolder *folder, uint32_t frame, char label[LABEL_SIZE]) {
    const FrameTimes *ramped = &folder->ramped;
    *label = '\0';
    if (folder->labelled)
        format_plain(label, LABEL_SIZE, LABEL_START "%016" PRIx64 " at %.4f s", folder->scene,
                     ramped->pace
                         ? time_after(ramped->pace, ramped->start, (frame - ramped->first) / ramped->fps)
                         : folder->start + frame * folder->seconds_per_frame);
    if (folder->flight)
        snprintf(label + strlen(label), LABEL_SIZE - strlen(label), FLIGHT_START "%016" PRIx64,
                 folder->flight);
}

typedef enum { FRAME_MISSING, FRAME_CUT, FRAME_FOREIGN, FRAME_WHOLE } FrameState;

// Examines a frame's file. Sturnus never leaves one truncated, but a power cut or a broken copy can.
static FrameState state_of(const FrameFolder *folder, const char *path) {
    static const char signature[] = "\x89PNG\r\n\x1a\n";
    uint8_t head[24] = {0}, tail[8] = {0};
    int64_t count = read_part_of_file(path, 0, head, sizeof head);
    if (count < 0) return errno == ENOENT ? FRAME_MISSING : FRAME_FOREIGN;
    size_t length = (size_t)count;
    bool ends = length == sizeof head &&
                read_part_of_file(path, status_of_path(path).size - sizeof tail, tail, sizeof tail) > 0 &&
                memcmp(tail, "IEND", 4) == 0;
    if (memcmp(head, signature, length < 8 ? length : 8) != 0) return FRAME_FOREIGN;
    Bytes header = {head, length};
    if (length == sizeof head && (number_in(header, 16, 4, true) != folder->picture.width ||
                                  number_in(header, 20, 4, true) != folder->picture.height))
        return FRAME_FOREIGN;
    return ends ? FRAME_WHOLE : FRAME_CUT;
}

bool has_whole_frame(const FrameFolder *folder, uint32_t frame) {
    char path[FRAME_PATH];
    frame_path(folder, frame, path);
    return state_of(folder, path) == FRAME_WHOLE;
}

// Checks the labels of existing frames. Those of earlier releases have no label, or none of the flight, and
// are accepted as far as they go.
sturnus_status check_labels(const FrameFolder *folder, uint32_t first, uint32_t end, sturnus_error *error) {
    for (uint32_t frame = first; folder->continues && frame < end; frame++) {
        char path[FRAME_PATH], label[LABEL_SIZE], head[2 * LABEL_SIZE];
        frame_path(folder, frame, path);
        label_of(folder, frame, label);
        int64_t count = read_part_of_file(path, 0, head, sizeof head);
        size_t size = count < 0 ? 0 : (size_t)count;
        if (!memmem(head, size, FLIGHT_START, strlen(FLIGHT_START))) label[strcspn(label, ",")] = '\0';
        if (memmem(head, size, LABEL_START, strlen(LABEL_START)) &&
            !memmem(head, size, label, strlen(label)) && state_of(folder, path) != FRAME_CUT)
            return BAD_INPUT(error,
                             "'%.700s' was made from another scene, other birds or images, or at another "
                             "time; carrying on needs the "
                             "files and the options of the first run, and a new film needs another folder",
                             path);
    }
    return STURNUS_OK;
}

sturnus_status prepare_folder(const FrameFolder *folder, uint32_t first, uint32_t end, sturnus_error *error) {
    const char *dot = strrchr(folder->path, '.');
    bool still = has_extension(folder->path, ".png");
    if (dot && is_among(dot, ".avi .mkv .m4v .mpg .mpeg .wmv .flv .ogv .mxf .y4m .apng .jpg .jpeg .exr .tif "
                             ".tiff .bmp .tga .webp .avif .heic .dpx .hdr .ppm .psd .svg .pdf"))
        return BAD_INPUT(
            error, "-o takes a folder for PNG frames, or a .png, .mp4, .mov, .webm or .gif file; not %s",
            dot);
    if (still && end - first > 1)
        return BAD_INPUT(error, "'%s' holds one frame; for more, give -o a folder or a video", folder->path);
    if (!still) TRY(make_folder(folder->path, error));
    for (uint32_t frame = first; frame < end; frame++) {
        char path[FRAME_PATH];
        sturnus_file *file = NULL;
        frame_path(folder, frame, path);
        FrameState state = state_of(folder, path);
        if (folder->continues && state == FRAME_FOREIGN)
            return BAD_INPUT(
                error, "'%.700s' is not a frame of this size; --continue needs the options of the first run",
                path);
        if (frame > first && (state == FRAME_MISSING || folder->continues)) continue;
        TRY(sturnus_file_begin(path, folder->replaces || folder->continues, &file, error));
        sturnus_file_abandon(file);
    }
    return STURNUS_OK;
}

sturnus_status write_png_frame(const FrameFolder *folder, uint32_t frame, const uint8_t *pixels,
                               sturnus_error *error) {
    char path[FRAME_PATH], label[LABEL_SIZE];
    sturnus_file *file = NULL;
    frame_path(folder, frame, path);
    label_of(folder, frame, label);
    TRY(sturnus_file_begin(
        path, folder->replaces || (folder->continues && state_of(folder, path) == FRAME_CUT), &file, error));
    return end_output(&file,
                      print_labelled_png(&folder->picture, pixels, label, folder->thorough,
                                         sturnus_file_stream(file), error),
                      error);
}
