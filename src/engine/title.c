// The staging of a title: the size and timing of its words, the camera, and the size at which birds are
// drawn.
#include "base/text.h"
#include "engine/stencil.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

// Lengths, in m.
#define SMALLEST_EM 46.0 // A bird turns within about 3 m, so the strokes of smaller type blur.
#define STAGE_WIDTH \
    250.0 // Short words grow to fill a stage of this size. For larger ones the camera backs away.
#define STAGE_HEIGHT 100.0
#define CLEARANCE 15.0  // The words reach at most this far below the roost,
#define LIFT 12.0       // and their middle is at least this far above it, and above the picture's.
#define DISTANCE 1100.0 // The camera is this far from the stage,
#define DROP 82.0       // and this far below it.
#define ROAMING 260.0   // A free flock of 100,000 keeps within this width.
#define HEADROOM 9.0    // The film opens this far above the roost, clear of the treetops.

// Times, in s.
#define LEAD_IN 3.0       // The film starts this long before the birds set off.
#define GATHERING 7.0     // The words take this long to form,
#define TRAVEL_SPEED 20.0 // plus the flight to their farthest corner at this speed, in m/s.
#define HOLD 2.0          // They stay for this long,
#define READING 0.15      // plus this for each square em that they take up.
#define RELEASE 6.0       // The film goes on for this long after that,
#define LOOSENING 0.1     // and the birds take this long to change their ways.

#define COVER 16.0 // In the words, the birds' squared wingspans add up to this many times the letters' area,
#define LARGEST_BIRD 0.075 // unless a wingspan would be more than this many ems.

typedef struct {
    const char *key;
    double value[3];
} Staged;

static sturnus_status set_all(sturnus_scene *scene, const Staged *settings, size_t count, bool vectors,
                              sturnus_error *error) {
    for (size_t i = 0; i < count; i++) {
        char text[3 * NUMBER_TEXT];
        const double *v = settings[i].value;
        format_plain(text, sizeof text, vectors ? "%.2f %.2f %.2f" : "%.2f", v[0], v[1], v[2]);
        TRY(sturnus_scene_set(scene, settings[i].key, text, error));
    }
    return STURNUS_OK;
}

// Loosens the flock at the time `end`. Its sheets and its pulls, which would draw each letter into a knot,
// give way to broad gusts that carry the words off. A small flock sees farther, so that it still flies as
// one.
static sturnus_status stage_release(sturnus_scene *scene, double end, double size, sturnus_error *error) {
    double sight = fmin(fmax(1.8 / size, 3), 6);
    const Staged loose[] = {{"sheet_pull", {0}},
                            {"sheet_tension", {0}},
                            {"cohesion", {0}},
                            {"straggler_pull", {0}},
                            {"centre_pull", {0.3}},
                            {"regrouping", {1}},
                            {"flock_alignment", {0.1}},
                            {"roost_radius", {190 / size}},
                            {"height_pull", {0.01}},
                            {"ground_push", {0.1}},
                            {"bank_sink", {0}},
                            {"gusts", {5}},
                            {"gust_size", {37 / size}},
                            {"sight", {sight}},
                            {"separation_range", {0.8 * sight}}};
    const Staged times[] = {{"keyframe.held.time", {end}}, {"keyframe.loose.time", {end + LOOSENING}}};
    TRY(set_all(scene, times, COUNT_OF(times), false, error));
    for (size_t i = 0; i < COUNT_OF(loose); i++) {
        char key[64];
        sturnus_parameter own;
        snprintf(key, sizeof key, "starling.%s", loose[i].key);
        if (!sturnus_scene_get(scene, key, &own)) continue; // The scene has another model.
        snprintf(key, sizeof key, "keyframe.held.starling.%s", loose[i].key);
        TRY(sturnus_scene_set(scene, key, own.text, error));
        snprintf(key, sizeof key, "keyframe.loose.starling.%s", loose[i].key);
        TRY(set_all(scene, &(Staged){key, {loose[i].value[0]}}, 1, false, error));
    }
    return STURNUS_OK;
}

// The film opens close on the free flock, and pulls back as it spreads. The birds are then drawn larger, so
// that a few of them still fill the letters. A width, an end or a wingspan that is not that of `logo` is
// kept.
static sturnus_status stage_words(sturnus_scene *scene, ShapeSettings shape, const sturnus_scene *logo,
                                  const Stencil *words, sturnus_error *error) {
    const ShapeSettings *usual = &item_at(logo, ITEM_SHAPE, 0)->shape;
    double cell =
        fmax(SMALLEST_EM / words->em, fmin(STAGE_WIDTH / words->columns, STAGE_HEIGHT / words->rows));
    if (shape.width != usual->width) cell = shape.width / (double)words->columns;
    double start = shape.start, zoom = scene->camera.viewpoint.zoom;
    double width = cell * words->columns, height = cell * words->rows, birds = scene->flock.birds;
    double middle = fmax(LIFT, height / 2 - CLEARANCE), top = middle + height / 2;
    double spread = start + sqrt(width * width / 4 + top * top) / TRAVEL_SPEED;
    double end = spread + GATHERING + HOLD + READING * words->columns * words->rows / (words->em * words->em);
    if (shape.end != usual->end) end = fmin(shape.end, NEVER - RELEASE);
    double scale = fmax(width / STAGE_WIDTH, height / STAGE_HEIGHT);
    double aim = middle - (is_plain_colour(scene->look.background, &(uint32_t){0}) ? 0 : LIFT * scale);
    // The size of the flock, against one of 100,000. It is rounded, since cbrt differs between machines.
    double size = round(100 * cbrt(birds / 1e5)) / 100, natural = scene->look.wingspan;
    // An upright picture is only as wide as the words, and must hold the free flock too.
    double opening =
        fmin(scale * fmin(fmax(sqrt(sqrt(1e5 / birds)), 1), 2.5), fmax(width / (ROAMING * size), 1));
    double wingspan =
        fmax(natural, cell * fmin(sqrt(COVER * words->count / birds), LARGEST_BIRD * words->em));
    const Staged numbers[] = {{"shape.name.width", {width}},
                              {"shape.name.end", {end}},
                              {"camera.start", {fmax(start - LEAD_IN, 0)}},
                              {"camera.end", {end + RELEASE}},
                              {"look.haze", {scene->look.haze * scale}},
                              {"keyframe.free.time", {fmax(start - 1, 0)}},
                              {"keyframe.free.zoom", {zoom * opening}},
                              {"keyframe.spreading.time", {0.65 * start + 0.35 * spread + 1}},
                              {"keyframe.spreading.zoom", {zoom * fmin(sqrt(opening), 2.2)}},
                              {"keyframe.spread.time", {spread + 2}},
                              {"keyframe.spread.zoom", {zoom}}};
    const Staged vectors[] = {{"shape.name.centre", {0, middle, 0}},
                              {"camera.position", {0, middle - DROP * scale, DISTANCE * scale}},
                              {"camera.target", {0, aim, 0}},
                              {"keyframe.free.pan", {0, HEADROOM - aim, 0}},
                              {"keyframe.spreading.pan", {0, -aim / 2, 0}}};
    const Staged wingspans[] = {{"keyframe.free.look.wingspan", {natural}},
                                {"keyframe.spread.look.wingspan", {wingspan}},
                                {"keyframe.held.look.wingspan", {wingspan}},
                                {"keyframe.released.time", {end + RELEASE}},
                                {"keyframe.released.look.wingspan", {fmax(natural, wingspan / 2)}}};
    TRY(set_all(scene, numbers, COUNT_OF(numbers), false, error));
    TRY(set_all(scene, vectors, COUNT_OF(vectors), true, error));
    TRY(stage_release(scene, end, size, error));
    return set_all(scene, wingspans, natural != logo->look.wingspan ? 0 : COUNT_OF(wingspans), false, error);
}

sturnus_status sturnus_scene_title(sturnus_scene *scene, const char *words, sturnus_error *error) {
    TRY(sturnus_scene_set(scene, "shape.name.text", words, error));
    const Item *item = scene->items;
    while (item->kind != ITEM_SHAPE || strcasecmp(item->name, "name") != 0) item++;
    Stencil stencil;
    TRY(stencil_of_text(&item->shape, &stencil, error));
    free(stencil.filled);
    sturnus_scene *logo = NULL;
    TRY(sturnus_scene_open("logo", &logo, error));
    sturnus_status status = stage_words(scene, item->shape, logo, &stencil, error);
    sturnus_scene_free(logo);
    return status;
}
