// The reading of the notes in which releases up to 0.2.0 kept a shot's progress in a checkpoint.
#include "shot/shot.h"

#define FILM_START "film "
#define TRAJECTORY_START "trajectory "

// The numbers of a film's note. The last two are missing from the first release's, and then read as 0.
enum { TIME, FPS, NEXT, END, WIDTH, HEIGHT, TRANSPARENT_FILM, NUMBERING, OUTPUT_NAME, NUMBERS_OF_FILM };

static bool read_film_note(char *rest, Earlier *earlier) {
    double v[NUMBERS_OF_FILM];
    for (size_t i = 0; i < NUMBERS_OF_FILM; i++) {
        v[i] = strtod(rest, &rest);
        if (!(v[i] >= 0 && v[i] <= (i == TIME ? 1e12 : i == OUTPUT_NAME ? UINT32_MAX : 2 * MAX_FRAMES)))
            return false;
    }
    if (v[FPS] == 0 || v[NEXT] > v[END]) return false;
    earlier->shot.options =
        (sturnus_shot_options){.start = v[TIME],
                               .fps = v[FPS],
                               .width = (uint32_t)v[WIDTH],
                               .height = (uint32_t)v[HEIGHT],
                               .transparent = v[TRANSPARENT_FILM] != 0,
                               .has_first_frame = v[NUMBERING] >= 1,
                               .first_frame = v[NUMBERING] >= 1 ? (uint32_t)v[NUMBERING] - 1 : 0};
    earlier->shot.progress = (Progress){.closed = true, .next = (uint32_t)v[NEXT], .end = (uint32_t)v[END]};
    earlier->output_name = (uint32_t)v[OUTPUT_NAME];
    return true;
}

// This note is "trajectory FRAMES LENGTH HASH". The hash covers one bird, and is missing or 0 for a .pvd
// file.
static bool read_trajectory_note(char *rest, Progress *progress) {
    progress->trajectory_frames = (uint32_t)strtoul(rest, &rest, 10);
    progress->trajectory.length = strtoull(rest, &rest, 10);
    progress->trajectory.hash = strtoull(rest, NULL, 16);
    progress->trajectory.span = sizeof(sturnus_bird);
    return true;
}

void read_older_note(const char *note, sturnus_shot_kind kind, Earlier *earlier) {
    const char *start = kind == STURNUS_SHOT_RUN ? TRAJECTORY_START : FILM_START;
    if (strncmp(note, start, strlen(start)) != 0) return;
    char *rest = (char *)note + strlen(start);
    earlier->exists = earlier->from_note = kind == STURNUS_SHOT_RUN
                                               ? read_trajectory_note(rest, &earlier->shot.progress)
                                               : read_film_note(rest, earlier);
}

bool has_older_name(const Earlier *earlier, const char *output) {
    const char *name = file_name(output);
    return earlier->output_name == ((uint32_t)(hash_with(EMPTY_HASH, name, strlen(name)) >> 32) | 1);
}
