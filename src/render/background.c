// The colour, image or video behind the birds.
#include "render/render.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DARK_LUMA 0.42F // Birds are pale on a plain colour that is darker than this.
#define PALE_PLUMAGE 0xf6f3ea
#define DARK_PLUMAGE 0x0b0a10
#define PALE_INK \
    3.0F // Birds are blended in sRGB, where a thin cover of pale on dark looks this much too faint.

// Refuses a background that was probably meant as a colour: it has no extension, and names no file.
static sturnus_status check_not_miswritten(const char *path, sturnus_error *error) {
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    if (!*name || strchr(name, '.') || is_plain_colour(path, &(uint32_t){0}) || is_footage(path) ||
        path_exists(path))
        return STURNUS_OK;
    return BAD_INPUT(error,
                     "look.background = '%s' is neither a file nor a colour; a colour takes six hexadecimal "
                     "digits, such as 102030",
                     path);
}

// The image stays on the device for as long as its path and the picture's size stay the same.
sturnus_status load_backdrop(sturnus_simulation *simulation, bool transparent, sturnus_error *error) {
    const char *path = simulation->scene->look.background;
    View *view = &simulation->drawing->view;
    size_t size = (size_t)view->width * view->height * sizeof(uint32_t);
    char wanted[sizeof simulation->drawing->backdrop];
    uint32_t colour = 0;
    view->backdrop = transparent ? BACKDROP_NONE : *path ? BACKDROP_IMAGE : BACKDROP_SKY;
    snprintf(wanted, sizeof wanted, "%ux%u %u %s", view->width, view->height,
             is_footage(path) ? simulation->drawing->footage_frame : 0, path);
    if (transparent || strcmp(wanted, simulation->drawing->backdrop) == 0) return STURNUS_OK;
    TRY(check_not_miswritten(path, error));
    *simulation->drawing->backdrop = '\0';
    size_buffer(simulation->backend, BUFFER_sky,
                *path ? size + WIDEST_LANES * sizeof(uint32_t)
                      : (size_t)view->pitch * sky_rows(view) * SKY_CHANNELS * sizeof(float));
    if (*path) {
        uint8_t *pixels = malloc(size);
        bool plain = is_plain_colour(path, &colour);
        const uint8_t rgba[] = {(uint8_t)(colour >> 16), (uint8_t)(colour >> 8), (uint8_t)colour, 255};
        for (size_t i = 0; pixels && plain && i < size; i++) pixels[i] = rgba[i % sizeof rgba];
        sturnus_status status =
            !pixels ? OUT_OF_MEMORY(error)
            : plain ? STURNUS_OK
                    : read_background(&simulation->drawing->footage, path, simulation->drawing->footage_frame,
                                      view->width, view->height, pixels, &simulation->warnings, error);
        if (status == STURNUS_OK)
            simulation->backend->write(simulation->backend, BUFFER_sky, 0, size, pixels);
        free(pixels);
        TRY(status);
    }
    memcpy(simulation->drawing->backdrop, wanted, sizeof wanted);
    return STURNUS_OK;
}

// Returns the brightness of a colour, from 0 to 1.
static float luma_of(Vector colour) { return dot3(colour, vector_of(0.3F, 0.6F, 0.1F)); }

void suit_plain_background(const LookSettings *look, View *view) {
    uint32_t colour = 0;
    if (!is_plain_colour(look->background, &colour)) return;
    float behind = luma_of(from_hex(colour));
    if (!*look->plumage)
        SET_VECTOR(view->plumage, from_hex(behind < DARK_LUMA ? PALE_PLUMAGE : DARK_PLUMAGE));
    if (luma_of(VECTOR_AT(view->plumage)) > behind) view->ink *= PALE_INK;
    view->haze = 0;
}

sturnus_status sturnus_count_footage(const sturnus_simulation *simulation, uint32_t *frames,
                                     sturnus_error *error) {
    const char *path = simulation->scene->look.background;
    *frames = 0;
    return is_footage(path) ? count_footage(path, frames, error) : STURNUS_OK;
}

void sturnus_use_footage(sturnus_simulation *simulation, uint32_t frame) {
    simulation->drawing->footage_frame = frame;
}

static sturnus_status check_background(const char *path, uint32_t frames_needed, sturnus_error *warnings,
                                       sturnus_error *error) {
    uint32_t frames = frames_needed;
    if (!*path || is_plain_colour(path, &(uint32_t){0})) return STURNUS_OK;
    TRY(check_not_miswritten(path, error));
    if (is_footage(path)) TRY(count_footage(path, &frames, error));
    if (frames < frames_needed)
        return BAD_INPUT(
            error,
            "the background's video has %u frames, and the film needs %u of '%s'; ask for fewer frames",
            frames, frames_needed, path);
    uint8_t pixels[2 * 2 * 4];
    Footage *footage = NULL;
    sturnus_status status = read_background(&footage, path, 0, 2, 2, pixels, warnings, error);
    close_footage(footage);
    return status;
}

sturnus_status sturnus_check_backgrounds(const sturnus_simulation *simulation, double start,
                                         double seconds_per_frame, uint32_t first, uint32_t end,
                                         sturnus_error *error) {
    return check_backgrounds(simulation, &(FrameTimes){&(Pace){.steady = seconds_per_frame}, start, 1, 0},
                             first, end, &(sturnus_error){0}, error);
}

// A frame shows the background of the first step at or after its time.
sturnus_status check_backgrounds(const sturnus_simulation *simulation, const FrameTimes *times,
                                 uint32_t first, uint32_t end, sturnus_error *warnings,
                                 sturnus_error *error) {
    const char *path = simulation->scene->look.background;
    double from = time_of(simulation), film_start = time_after(times->pace, times->start, first / times->fps),
           film_end = time_after(times->pace, times->start, (end - 1.0) / times->fps);
    for (;;) {
        const Knot *next = NULL;
        double until =
            next_keyframe(&simulation->key_tracks, "look.background", from + KEYFRAME_SLACK, &next);
        double needed =
            fmin(ceil(film_seconds(times->pace, times->start, until - simulation->dt) * times->fps), end);
        bool is_last = !(until <= film_end + simulation->dt);
        if (until > film_start && (is_last || strcmp(next->bytes, path) != 0))
            TRY(check_background(path, (uint32_t)fmax(needed, 0), warnings, error));
        if (is_last) return STURNUS_OK;
        from = until;
        path = next->bytes;
    }
}
