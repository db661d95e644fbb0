// The playback of tracks, as a simulation whose every step puts the birds where the tracks have them.
#include "base/text.h"
#include "io/tracks/tracks.h"
#include "render/render.h"

#include <stdlib.h>
#include <string.h>

#define LONGEST_STEP 0.05 // The longest step, in seconds of film. Sparser frames are interpolated.
#define SAMPLED_BIRDS 48
#define DENSITY_RANK 7

typedef struct {
    Replay replay;
    const sturnus_tracks *tracks;
    double origin[3], spread;
    double look_back; // A bird that is between two rows started at most this many rows ago.
    float buffer[];   // The state to upload, with one array for each field.
} Playback;

typedef struct {
    double centre[3], size[3], spacing, interval;
    size_t max_birds;
} TrackBounds;

static double time_of_frame(const sturnus_tracks *tracks, size_t frame) {
    size_t count = 0;
    return frame_rows(tracks, frame, &count)->time - frame_rows(tracks, 0, &count)->time;
}

static double mean_spacing(const Row *rows, size_t count) {
    double logarithms = 0, sampled = 0;
    for (size_t i = 0; i < count; i += count / SAMPLED_BIRDS + 1) {
        double nearest = INFINITY;
        for (size_t j = 0; j < count; j++)
            if (j != i) nearest = fmin(nearest, squared_distance(rows[i].at, rows[j].at));
        if (nearest > 0 && nearest < INFINITY) logarithms += log(nearest) / 2, sampled++;
    }
    return sampled > 0 ? exp(logarithms / sampled) : 0;
}

static TrackBounds measure_tracks(const sturnus_tracks *tracks) {
    TrackBounds bounds = {.interval = tracks->frames > 1 ? time_of_frame(tracks, tracks->frames - 1) /
                                                               (double)(tracks->frames - 1)
                                                         : 0};
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    const Row *fullest = NULL;
    for (size_t frame = 0, count = 0; frame < tracks->frames; frame++) {
        const Row *rows = frame_rows(tracks, frame, &count);
        if (count > bounds.max_birds) fullest = rows, bounds.max_birds = count;
        for (size_t i = 0; i < 3 * count; i++) {
            low[i % 3] = fmin(low[i % 3], rows[i / 3].at[i % 3]);
            high[i % 3] = fmax(high[i % 3], rows[i / 3].at[i % 3]);
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        bounds.centre[axis] = (low[axis] + high[axis]) / 2;
        bounds.size[axis] = high[axis] - low[axis];
    }
    bounds.spacing = mean_spacing(fullest, bounds.max_birds);
    return bounds;
}

static void set_number(sturnus_scene *scene, const char *key, double value) {
    sturnus_parameter range;
    char text[NUMBER_TEXT];
    sturnus_scene_get(scene, key, &range);
    format_float((float)fmin(fmax(value, range.lowest), range.highest), text);
    sturnus_scene_set(scene, key, text, NULL);
}

sturnus_scene *sturnus_tracks_scene(const sturnus_tracks *tracks) {
    sturnus_scene *scene = new_scene();
    if (!scene) return NULL;
    TrackBounds bounds = measure_tracks(tracks);
    double longest = fmax(fmax(bounds.size[0], bounds.size[1]), bounds.size[2]), size[3];
    char text[100];
    for (int axis = 0; axis < 3; axis++)
        size[axis] = fmin(fmax(fmax(1.08 * bounds.size[axis], 0.2 * longest), 1e-3), 1e7);
    format_plain(text, sizeof text, "%g %g %g", size[0], size[1], size[2]);
    sturnus_scene_set(scene, "flock.model", tracks->has_depth ? "starling" : "boids", NULL);
    sturnus_scene_set(scene, "world.dimensions", tracks->has_depth ? "3" : "2", NULL);
    sturnus_scene_set(scene, "world.size", text, NULL);
    sturnus_scene_set(scene, "camera.mode", tracks->has_depth ? "follow" : "fixed", NULL);
    double span = bounds.spacing > 0 ? 0.45 * bounds.spacing : 0.54;
    set_number(scene, "look.wingspan",
               tracks->has_depth || longest == 0 ? span : fmin(fmax(span, longest / 150), longest / 25));
    size_t count = 0;
    const Row *rows = frame_rows(tracks, tracks->frames / 2, &count);
    double speed = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(rows[i].velocity[0]))
            speed +=
                hypotf(hypotf(rows[i].velocity[0], rows[i].velocity[1]), rows[i].velocity[2]) / (double)count;
    if (speed > 0 && tracks->has_depth)
        set_number(scene, "starling.cruise_speed", speed); // These speeds set the colour scale.
    if (speed > 0 && !tracks->has_depth)
        set_number(scene, "boids.max_speed", 1.5 * speed), set_number(scene, "boids.min_speed", 0);
    return scene;
}

// Finds where a bird is `seconds` after a row: on a Hermite curve to its next row, or else straight on.
static void position_after(const sturnus_tracks *tracks, const Row *row, double seconds, double at[3],
                           double turn[3]) {
    const Row *next = row->next == NO_ROW ? row : &tracks->rows[row->next];
    double span = next->time - row->time, t = span > 0 ? seconds / span : 0, offset[3];
    offset_of_rows(tracks, row, next, offset);
    for (int axis = 0; axis < 3; axis++) {
        double from = isnan(row->velocity[0]) ? 0 : row->velocity[axis],
               to = isnan(next->velocity[0]) ? 0 : next->velocity[axis];
        turn[axis] = span > 0 ? (to - from) / span : 0;
        at[axis] = row->at[axis] +
                   (span > 0 && t >= 0 && t <= 1
                        ? offset[axis] * t * t * (3 - 2 * t) + span * t * (1 - t) * (from * (1 - t) - to * t)
                        : from * seconds);
    }
}

// Stores one bird. A picture between steps goes back along the velocity, so the velocity is the chord of the
// step.
static void fill_slot(sturnus_simulation *simulation, const Row *row, double seconds, bool held,
                      uint32_t slot) {
    Playback *playback = (Playback *)simulation->replay;
    size_t stride = simulation->params.stride;
    double now[3], before[3], turn[3], dt = simulation->dt;
    uint32_t id = playback->tracks->has_ids ? row->animal : slot;
    position_after(playback->tracks, row, seconds - dt, before, turn);
    position_after(playback->tracks, row, seconds, now, turn);
    float *to = playback->buffer + slot, slowed = held ? 1e-3F : 1;
    for (size_t axis = 0; axis < 3; axis++) {
        bool used = axis < simulation->params.world.dimensions;
        to[(FIELD_POSITION + axis) * stride] = used ? (float)(now[axis] - playback->origin[axis]) : 0;
        to[(FIELD_VELOCITY + axis) * stride] =
            used ? (float)fmin(fmax((now[axis] - before[axis]) / dt * slowed, -1e15), 1e15) : 0;
        if (simulation->fields.acceleration)
            to[(simulation->fields.acceleration + axis) * stride] = (float)fmin(fmax(turn[axis], -15), 15);
    }
    memcpy(to + FIELD_ID * stride, &id, sizeof id);
}

// Computes the neighbour statistics that a search would have stored, for colouring by density.
static sturnus_status store_density(sturnus_simulation *simulation, sturnus_error *error) {
    float *buffer = ((Playback *)simulation->replay)->buffer;
    size_t count = simulation->params.birds, stride = simulation->params.stride;
    if (!count) return STURNUS_OK;
    Point *points = malloc(count * sizeof *points);
    Tree tree = {0};
    for (size_t i = 0; points && i < count; i++)
        points[i] = (Point){{buffer[i], buffer[stride + i], buffer[2 * stride + i]}, i};
    bool built = points && build_tree(points, count, &tree);
    for (size_t i = 0; built && i < count; i++) {
        Hit hits[DENSITY_RANK];
        for (size_t rank = 0; rank < DENSITY_RANK; rank++) hits[rank] = (Hit){1e30, NULL};
        find_hits(&tree, &points[i], DENSITY_RANK, hits);
        buffer[STAT_COUNT * stride + points[i].id] = DENSITY_RANK;
        buffer[STAT_RADIUS_SQUARED * stride + points[i].id] = (float)hits[DENSITY_RANK - 1].squared;
    }
    if (built)
        simulation->backend->write(simulation->backend, BUFFER_neighbour_stats, 0,
                                   NEIGHBOUR_STATS * stride * sizeof *buffer, buffer);
    free(tree.nodes);
    free(points);
    return built ? STURNUS_OK : OUT_OF_MEMORY(error);
}

// Shows each bird from its last row until its next, or for one frame if it has none.
static sturnus_status place_birds_now(sturnus_simulation *simulation, sturnus_error *error) {
    Playback *playback = (Playback *)simulation->replay;
    const sturnus_tracks *tracks = playback->tracks;
    StepParams *params = &simulation->params;
    double end = time_of_frame(tracks, tracks->frames - 1), slack = 1e-4 * simulation->dt,
           time = fmin(time_of(simulation), end);
    size_t frame = 0, count = 0;
    for (size_t past = tracks->frames, middle; past - frame > 1;) {
        middle = (frame + past) / 2;
        if (time_of_frame(tracks, middle) <= time + slack)
            frame = middle;
        else
            past = middle;
    }
    time += frame_rows(tracks, 0, &count)->time;
    const Row *rows = frame_rows(tracks, frame, &count), *past = rows + count;
    uint32_t birds = 0, room = simulation->scene->flock.birds;
    bool held = time_of(simulation) > end + simulation->dt - slack && params->step > 0;
    memset(playback->buffer, 0, (size_t)params->fields * params->stride * sizeof(float));
    for (const Row *row = rows - (size_t)fmin((double)(rows - tracks->rows), playback->look_back);
         row < past && birds < room; row++)
        if (row >= rows || (row->next != NO_ROW && &tracks->rows[row->next] >= past))
            fill_slot(simulation, row, fabs(time - row->time) < slack ? 0 : time - row->time, held, birds++);
    for (size_t field = 0; field < params->fields; field++)
        for (size_t slot = birds; birds && slot < params->stride; slot++)
            memcpy(playback->buffer + field * params->stride + slot,
                   playback->buffer + field * params->stride + birds - 1, sizeof(float));
    // In the flight of an evening, the parties that are on their way are not yet of the flock.
    if (tracks->has_flight && has_status(simulation->scene))
        params->joined = joined_at(simulation->scene, time);
    uint32_t joined = 0;
    for (uint32_t slot = 0, id = 0; slot < birds; slot++) {
        memcpy(&id, playback->buffer + (size_t)FIELD_ID * params->stride + slot, sizeof id);
        joined += id < params->joined;
    }
    params->birds = birds;
    params->per_bird = joined ? 1 / (float)joined : 0;
    simulation->backend->write(simulation->backend, BUFFER_state, 0,
                               (size_t)params->fields * params->stride * sizeof(float), playback->buffer);
    if (simulation->scene->look.colour == COLOUR_DENSITY) TRY(store_density(simulation, error));
    return backend_status(simulation->backend, error);
}

sturnus_status sturnus_seek(sturnus_simulation *simulation, double time, sturnus_error *error) {
    if (!simulation->replay) return BAD_INPUT(error, "only played tracks can be wound to a time");
    simulation->base_step = 0;
    simulation->base_time = 0;
    simulation->params.step = (uint32_t)fmin(fmax(round(time / simulation->dt), 0), UINT32_MAX - 1);
    TRY(place_birds_now(simulation, error));
    return reduce_placed_flock(simulation, (float)fmin(((Playback *)simulation->replay)->spread, 1e12),
                               error);
}

// Returns the most rows between a bird's row and its next, among birds that skip frames, as loggers with
// their own clocks do.
static size_t longest_link(const sturnus_tracks *tracks) {
    size_t longest = 0;
    for (size_t frame = 0; frame + 2 < tracks->all_frames; frame++)
        for (size_t i = tracks->starts[frame]; i < tracks->starts[frame + 1]; i++) {
            uint32_t next = tracks->rows[i].next;
            if (next != NO_ROW && next >= tracks->starts[frame + 2] && next - i > longest) longest = next - i;
        }
    return longest;
}

static sturnus_status begin_playing(sturnus_simulation *simulation, const sturnus_tracks *tracks,
                                    const TrackBounds *bounds, size_t look_back, sturnus_error *error) {
    Playback *playback = calloc(1, sizeof *playback + (size_t)simulation->params.fields *
                                                          simulation->params.stride * sizeof(float));
    if (!playback) return OUT_OF_MEMORY(error);
    *playback = (Playback){.replay = {place_birds_now, sturnus_tracks_describe(tracks).duration},
                           .tracks = tracks,
                           .look_back = (double)look_back,
                           .spread = squared_distance(bounds->size, (double[3]){0})};
    simulation->replay = &playback->replay;
    for (size_t i = 0; i < tracks->count;
         i++) { // These are rounded, since machines differ in the last bits of a map's metres.
        const Row *row = &tracks->rows[i];
        const float numbers[] = {(float)row->at[0], (float)row->at[1], (float)row->at[2], (float)row->time,
                                 (float)row->animal};
        add_to_history(simulation, numbers, sizeof numbers);
    }
    // Our own flights stay where they flew, so that their scene's camera fits them.
    if ((simulation->scene->camera.mode == CAMERA_FIXED && !has_status(simulation->scene)) ||
        squared_distance(bounds->centre, (double[3]){0}) > fmax(playback->spread, 1e4))
        memcpy(playback->origin, bounds->centre, sizeof playback->origin);
    TRY(send_predators(simulation, error));
    return sturnus_seek(simulation, 0, error);
}

static float slowest_pace(const sturnus_scene *scene) {
    KeyTracks keys; // If they do not compile, opening the simulation says why.
    compile_key_tracks(scene, &keys, NULL);
    Pace pace = pace_of(scene, &keys);
    double slowest = pace.steady;
    for (size_t i = 0; i < pace.count; i++) slowest = fmin(slowest, pace.knots[i].numbers[0]);
    free_key_tracks(&keys);
    return (float)slowest;
}

sturnus_status sturnus_play_in(sturnus_context *context, const sturnus_scene *scene,
                               const sturnus_tracks *tracks, sturnus_simulation **simulation,
                               sturnus_error *error) {
    *simulation = NULL;
    if (!tracks->has_times)
        return BAD_INPUT(error, "%s has no times; give its frames a second", tracks->origin);
    TrackBounds bounds = measure_tracks(tracks);
    if (!bounds.max_birds) return BAD_INPUT(error, "%s has no bird in the air to show", tracks->origin);
    if (bounds.interval < 0)
        return BAD_INPUT(error, "the times of %s run backward; leave them out with --columns time=none",
                         tracks->origin);
    sturnus_scene *own = sturnus_scene_copy(scene);
    if (!own) return OUT_OF_MEMORY(error);
    // A whole number of steps lies between two frames, or of frames between two steps.
    double longest = LONGEST_STEP * slowest_pace(scene),
           interval = bounds.interval > 0 ? bounds.interval : longest;
    set_number(own, "flock.dt",
               interval > longest / 8 ? interval / ceil(interval / longest)
                                      : interval * floor(longest / 8 / interval));
    size_t look_back = longest_link(tracks), birds = bounds.max_birds + look_back;
    if (look_back && birds > tracks->animals) birds = tracks->animals;
    sturnus_status status = open_simulation(context, own, (uint32_t)birds, simulation, error);
    sturnus_scene_free(own);
    TRY(status);
    return destroy_on_failure(simulation, begin_playing(*simulation, tracks, &bounds, look_back, error));
}
