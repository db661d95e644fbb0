// The making of a loop, whose blend is drawn by render/seam.c. A copy of the flight first searches for the
// start with the least strain, which is about the share of the birds that fly too fast or too slowly. Another
// flies to the middle of that blend, in both flights, to pair the birds. A third tracks each bird through the
// blend, to fit its own detour. The last is the earlier flight, which goes along one period behind the film.
#include "render/render.h"
#include "shot/shot.h"

#include <math.h>

#define CANDIDATES 150U    // The search tries at most this many starts, a tick apart.
#define GOOD_STRAIN 0.015  // It ends early at a start with less strain than this.
#define SAMPLED_BIRDS 1024 // It judges by this many birds.
// In pairing, a velocity counts as the distance that it covers in this share of the blend. It counts for more
// in a box, whose flocks fly every way at once.
#define VELOCITY_SHARE 0.1F
#define BOXED_VELOCITY_SHARE 0.4F
// Birds in a box aim at this many times their own speed, since most fly at the least that their model allows.
#define BOXED_SPEED_FACTOR 1.2F
// A bird makes a detour of its own rather than fall below this share of the speed that it aims at.
#define SLOWEST 0.7F
#define BOXED_SLOWEST 0.875F
#define POOR_STRAIN 0.05    // A blend with more strain than this gets a warning.
#define CRUISE_FACTOR 1.05F // Starlings' speeds range about this many times their cruising speed.

static bool has_roost(const sturnus_simulation *simulation) {
    return simulation->model.stage(simulation->scene, (double[3]){0}, &(double){0});
}

static bool is_boxed(const sturnus_simulation *simulation) {
    return simulation->scene->world.boundary != BOUNDARY_OPEN;
}

bool drifts(const sturnus_simulation *simulation) {
    const sturnus_scene *scene = simulation->scene;
    uint32_t mode = scene->camera.mode;
    Viewpoint last = viewpoint_at(scene, NEVER);
    bool is_placed =
        mode == CAMERA_EXACT || (mode == CAMERA_AUTO && length_squared(VECTOR_AT(last.position)) > 0);
    return !is_boxed(simulation) && !has_roost(simulation) && mode != CAMERA_FIXED &&
           !(is_placed && scene->world.dimensions == 3);
}

// ---- Flying and looking ----

sturnus_status approach(sturnus_simulation *simulation, double time, bool *is_there, sturnus_error *error) {
    uint32_t steps = sturnus_steps_until(simulation, time);
    if (steps == UINT32_MAX)
        return BAD_INPUT(error, "%g s is more steps away than a simulation has; choose a larger flock.dt",
                         time);
    *is_there &= !steps;
    return steps ? (steps > 1 ? sturnus_step : sturnus_step_for_pictures)(simulation, 1, error) : STURNUS_OK;
}

static uint32_t predators_of(const sturnus_simulation *simulation) {
    return simulation->params.world.predators;
}

// Reads the first birds, and then the predators, at a time within the last step.
static sturnus_status read_bodies(sturnus_simulation *simulation, double time, uint32_t birds, Kinematics *to,
                                  sturnus_error *error) {
    HostFlock flock;
    sturnus_status status = read_host_flock(simulation, time_of(simulation) - time, &flock, error);
    for (uint32_t i = 0; i < birds + predators_of(simulation) && status == STURNUS_OK; i++) {
        Body body = body_of(&flock, i < birds ? i : simulation->params.birds + i - birds);
        SET_VECTOR(to[i].position, body.position);
        SET_VECTOR(to[i].velocity, body.velocity);
    }
    free_host_flock(&flock);
    return status;
}

// Returns the speed that the birds should keep to in m/s, or 0 if each should keep its own.
static float cruise_of(const sturnus_simulation *simulation) {
    return has_roost(simulation) ? CRUISE_FACTOR * cruising_speed(simulation->scene) : 0;
}

// Returns the speed that a bird aims at in a blend, if it flies at `own` by itself.
static float aim_of(const sturnus_simulation *simulation, float cruise, float own) {
    return cruise > 0 ? cruise : (is_boxed(simulation) ? BOXED_SPEED_FACTOR : 1) * own;
}

static Kinematics mean_bird(const Kinematics *birds, uint32_t count) {
    Kinematics mean = {{0}, {0}};
    for (int axis = 0; axis < 3; axis++) {
        double position = 0, velocity = 0;
        for (uint32_t i = 0; i < count; i++)
            position += birds[i].position[axis], velocity += birds[i].velocity[axis];
        mean.position[axis] = (float)(position / count);
        mean.velocity[axis] = (float)(velocity / count);
    }
    return mean;
}

// Pairs bodies in the middle of a blend, and finds the drift. Predators keep their places, and so do the two
// birds that a model may mark.
static sturnus_status pair_bodies(const sturnus_simulation *simulation, const Kinematics *own,
                                  const Kinematics *earlier, uint32_t birds, Seam *seam,
                                  sturnus_error *error) {
    const sturnus_scene *scene = simulation->scene;
    uint32_t pinned = simulation->model.decor(scene, 0).marks ? min_u32(birds, 2) : 0;
    for (uint32_t i = birds; i < birds + predators_of(simulation); i++) seam->partners[i] = i;
    Kinematics from = mean_bird(own, birds), to = mean_bird(earlier, birds);
    if (drifts(simulation)) seam->drift = minus(VECTOR_AT(to.position), VECTOR_AT(from.position));
    float share = is_boxed(simulation) ? BOXED_VELOCITY_SHARE : VELOCITY_SHARE;
    return pair_birds(own, earlier, birds, pinned, share * (float)seam->duration, seam->partners, error);
}

// ---- The search ----

static double time_of_tick(const sturnus_shot *shot, double tick) {
    return shot->options.start + tick * shot->film.loop.seam.duration / BLEND_TICKS;
}

static uint32_t sampled_birds(const Loop *loop) { return min_u32(loop->scout->params.birds, SAMPLED_BIRDS); }

// The samples are in two rings. The first keeps those of the earlier flight for a period, and the second the
// last of the later flight.
static uint32_t earlier_ring(const Loop *loop) { return min_u32(loop->ticks, CANDIDATES) + BLEND_SAMPLES; }

static Kinematics *sample_at(const Loop *loop, uint32_t tick, bool is_later) {
    size_t place = is_later ? earlier_ring(loop) + tick % BLEND_SAMPLES : tick % earlier_ring(loop);
    return loop->bodies + place * (sampled_birds(loop) + predators_of(loop->scout));
}

// Gets a sampled body's course through the blend whose earlier flight begins at a tick, without any detour.
static void plot_course(const Loop *loop, uint32_t first, const Seam *trial, const Blend mixes[BLEND_SAMPLES],
                        uint32_t index, Course *course) {
    float cruise = index < sampled_birds(loop) ? cruise_of(loop->scout) : 0;
    Vector offset = zero_vector();
    for (uint32_t tick = 0; tick < BLEND_SAMPLES; tick++) {
        const Kinematics *own = sample_at(loop, first + tick + loop->ticks, true) + index,
                         *other = sample_at(loop, first + tick, false) + trial->partners[index];
        Vector from = VECTOR_AT(own->velocity), to = VECTOR_AT(other->velocity);
        offset = offset_near(&loop->scout->params.world, VECTOR_AT(own->position), VECTOR_AT(other->position),
                             offset);
        course->velocities[tick] = blended_velocity(from, to, minus(offset, trial->drift), mixes + tick);
        course->speeds[tick] =
            aim_of(loop->scout, cruise, blend(length_of(from), length_of(to), mixes[tick].weight));
    }
}

// Returns the share of the sampled birds that its detour takes through the walls, at the worst tick.
static double share_beyond_walls(const Loop *loop, uint32_t first, const Seam *trial) {
    const World *world = &loop->scout->params.world;
    uint32_t most = 0;
    for (uint32_t tick = 0; world->boundary == BOUNDARY_WALLS && tick < BLEND_SAMPLES; tick++) {
        Blend mix = blend_at(trial, trial->duration * tick / BLEND_TICKS);
        const Kinematics *own = sample_at(loop, first + tick + loop->ticks, true),
                         *other = sample_at(loop, first + tick, false);
        uint32_t beyond = 0;
        for (uint32_t i = 0; i < sampled_birds(loop); i++) {
            Vector at = plus(blend_vectors(VECTOR_AT(own[i].position),
                                           VECTOR_AT(other[trial->partners[i]].position), mix.weight),
                             mix.detour[0]);
            beyond += 2 * fabsf(at.x) > world->size[0] || 2 * fabsf(at.y) > world->size[1] ||
                      2 * fabsf(at.z) > world->size[2];
        }
        most = max_u32(most, beyond);
    }
    return (double)most / sampled_birds(loop);
}

// Keeps that blend if it is the best so far.
static sturnus_status try_blend(Loop *loop, uint32_t first, sturnus_error *error) {
    const sturnus_simulation *scout = loop->scout;
    uint32_t birds = sampled_birds(loop), count = birds + predators_of(scout),
             middle = first + BLEND_TICKS / 2;
    Seam trial = {.duration = loop->seam.duration,
                  .partners = calloc((size_t)count + 1, sizeof *trial.partners)};
    Course *courses = calloc((size_t)count + 1, sizeof *courses);
    sturnus_status status = trial.partners && courses
                                ? pair_bodies(scout, sample_at(loop, middle + loop->ticks, true),
                                              sample_at(loop, middle, false), birds, &trial, error)
                                : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK) {
        Blend mixes[BLEND_SAMPLES];
        for (uint32_t tick = 0; tick < BLEND_SAMPLES; tick++)
            mixes[tick] = blend_at(&trial, trial.duration * tick / BLEND_TICKS);
        for (uint32_t i = 0; i < count; i++) plot_course(loop, first, &trial, mixes, i, courses + i);
        if (!drifts(scout)) fit_detour(courses, birds, scout->scene->world.dimensions == 2, trial.detour);
        double strain = 0;
        for (uint32_t tick = BLEND_TICKS; tick < loop->ticks; tick++)
            strain = fmax(strain, loop->own_strains[first + tick]);
        strain += strain_of(courses, count, trial.detour) + share_beyond_walls(loop, first, &trial);
        if (strain < loop->least_strain) {
            loop->least_strain = strain;
            loop->best = first;
            memcpy(loop->seam.detour, trial.detour, sizeof trial.detour);
        }
    }
    free(courses);
    free(trial.partners);
    return status;
}

static void dismiss_scout(Loop *loop) {
    sturnus_destroy(loop->scout);
    free(loop->bodies);
    loop->scout = NULL;
    loop->bodies = NULL;
}

// Takes the scout's sample at its next tick, and tries the blend that ends there.
static sturnus_status search_tick(sturnus_shot *shot, sturnus_error *error) {
    Loop *loop = &shot->film.loop;
    size_t bytes = (sampled_birds(loop) + predators_of(loop->scout)) * sizeof(Kinematics);
    if (!loop->tick) {
        loop->bodies = calloc(earlier_ring(loop) + BLEND_SAMPLES, bytes);
        loop->own_strains = calloc((size_t)CANDIDATES + BLEND_TICKS + loop->ticks, sizeof *loop->own_strains);
        if (!loop->bodies || !loop->own_strains) return OUT_OF_MEMORY(error);
    }
    uint32_t tick = loop->tick++, first = tick - loop->ticks - BLEND_TICKS;
    TRY(read_bodies(loop->scout, time_of_tick(shot, tick), sampled_birds(loop), sample_at(loop, tick, true),
                    error));
    float cruise = cruise_of(loop->scout);
    for (uint32_t i = 0; cruise > 0 && i < sampled_birds(loop); i++)
        loop->own_strains[tick] +=
            strain_of_speed(length_of(VECTOR_AT(sample_at(loop, tick, true)[i].velocity)), cruise) /
            sampled_birds(loop);
    if (tick < CANDIDATES + BLEND_TICKS)
        memcpy(sample_at(loop, tick, false), sample_at(loop, tick, true), bytes);
    if (tick < loop->ticks + BLEND_TICKS) return STURNUS_OK;
    TRY(try_blend(loop, first, error));
    if (first + 1 < CANDIDATES && (loop->least_strain > GOOD_STRAIN || first == loop->best))
        return STURNUS_OK;
    dismiss_scout(loop);
    loop->stage = LOOP_PAIRING;
    loop->delay = time_of_tick(shot, loop->best + BLEND_TICKS) - shot->options.start;
    loop->seam.begin = time_of_tick(shot, loop->best) + loop->seam.period;
    add_remark(&shot->remarks, "the loop starts at %.1f s of the flight", time_of_frame(shot, 0));
    return STURNUS_OK;
}

// ---- The pairing ----

// Reads the scout in the middle of the earlier flight's blend. A period later it pairs the birds with those.
static sturnus_status pair_at(sturnus_shot *shot, double time, sturnus_error *error) {
    Loop *loop = &shot->film.loop;
    Seam *seam = &loop->seam;
    uint32_t birds = loop->scout->params.birds, count = birds + predators_of(loop->scout);
    if (!loop->bodies) {
        loop->bodies = calloc(count, 2 * sizeof *loop->bodies);
        seam->partners = calloc(count, sizeof *seam->partners);
        return loop->bodies && seam->partners ? read_bodies(loop->scout, time, birds, loop->bodies, error)
                                              : OUT_OF_MEMORY(error);
    }
    TRY(read_bodies(loop->scout, time, birds, loop->bodies + count, error));
    TRY(pair_bodies(loop->scout, loop->bodies + count, loop->bodies, birds, seam, error));
    dismiss_scout(loop);
    loop->stage = LOOP_TRACKING;
    loop->tick = 0;
    return STURNUS_OK;
}

// ---- The birds' own detours ----

// Adds the scout's part to each bird's track, at a tick of the earlier flight's blend or of the later's. The
// blended velocity is a sum of one term from each, so neither flight has to be kept.
static void add_to_tracks(Loop *loop, uint32_t tick, bool is_later) {
    const Seam *seam = &loop->seam;
    Blend mix = blend_at(seam, seam->begin + seam->duration * tick / BLEND_TICKS);
    float cruise = cruise_of(loop->scout);
    for (uint32_t i = 0; i < loop->scout->params.birds; i++) {
        BlendTrack *track = loop->tracks + i;
        const Kinematics *bird = loop->bodies + (is_later ? i : seam->partners[i]);
        Vector place = VECTOR_AT(bird->position), velocity = VECTOR_AT(bird->velocity);
        if (!tick && !is_later) track->first = place;
        if (!tick) track->last = track->first;
        track->last =
            plus(track->last, offset_near(&loop->scout->params.world, track->last, place, zero_vector()));
        if (!tick) continue;
        Vector *sum = track->velocities + tick - 1, moved = minus(track->last, track->first);
        *sum = is_later ? plus(*sum, blended_velocity(velocity, zero_vector(),
                                                      scaled(plus(moved, seam->drift), -1), &mix))
                        : mul_add_scalar(scaled(velocity, mix.weight), moved, mix.rate);
        track->speed += aim_of(loop->scout, cruise, length_of(velocity)) / (2 * INNER_TICKS);
    }
}

// Reads the scout at the next tick of either blend. After the last it fits the birds' own detours.
static sturnus_status track_at(sturnus_shot *shot, double time, sturnus_error *error) {
    Loop *loop = &shot->film.loop;
    Seam *seam = &loop->seam;
    const sturnus_simulation *simulation = shot->simulation;
    uint32_t birds = simulation->params.birds, count = birds + predators_of(simulation);
    if (!loop->tick) {
        loop->bodies = calloc(count, sizeof *loop->bodies);
        loop->tracks = calloc(birds, sizeof *loop->tracks);
        if (!loop->bodies || !loop->tracks) return OUT_OF_MEMORY(error);
    }
    TRY(read_bodies(loop->scout, time, birds, loop->bodies, error));
    add_to_tracks(loop, loop->tick % BLEND_TICKS, loop->tick >= BLEND_TICKS);
    if (++loop->tick < 2 * BLEND_TICKS) return STURNUS_OK;
    dismiss_scout(loop);
    if (!(seam->own_detours = calloc(birds, sizeof *seam->own_detours))) return OUT_OF_MEMORY(error);
    double strain = fit_own_detours(loop->tracks, birds, is_boxed(simulation) ? BOXED_SLOWEST : SLOWEST,
                                    simulation->scene->world.dimensions == 2, seam->own_detours);
    double own = 0; // The flight's own strain, as of a lone starling, is no fault of the blend.
    for (uint32_t tick = 0; tick <= loop->ticks + BLEND_TICKS; tick++)
        own = fmax(own, loop->own_strains[loop->best + tick]);
    if (strain - own > POOR_STRAIN)
        add_remark(&shot->warnings,
                   "Even the best blend that was found strains about %.0f%% of the birds, which hover or "
                   "rush; try another --seed or length of --loop.",
                   100 * strain);
    free(loop->tracks);
    loop->tracks = NULL;
    loop->stage = LOOP_READY;
    bool wraps = shot->simulation->params.world.boundary == BOUNDARY_WRAP;
    if (wraps && !(seam->offsets = calloc(count, sizeof *seam->offsets))) return OUT_OF_MEMORY(error);
    return sturnus_copy_in(shot->simulation->backend->context, shot->simulation, &seam->earlier, error);
}

// Returns the tick at which the scout next looks at its flock.
static double next_tick(const Loop *loop) {
    if (loop->stage == LOOP_SEARCHING) return loop->tick;
    if (loop->stage == LOOP_PAIRING) return loop->best + BLEND_TICKS / 2.0 + (loop->bodies ? loop->ticks : 0);
    return (double)loop->best + loop->tick % BLEND_TICKS + (loop->tick < BLEND_TICKS ? 0 : loop->ticks);
}

// Takes a step of the search, the pairing or the tracking. The shot's own flight waits where the scouts set
// out.
static sturnus_status scout_ahead(sturnus_shot *shot, sturnus_error *error) {
    Loop *loop = &shot->film.loop;
    bool searches = loop->stage == LOOP_SEARCHING, is_there = true;
    double from = time_of_tick(shot, searches ? 0 : loop->best), time = time_of_tick(shot, next_tick(loop));
    double end = time_of_tick(shot, (double)(searches ? CANDIDATES : loop->best) + BLEND_TICKS);
    uint32_t left =
        sturnus_steps_until(loop->scout ? loop->scout : shot->simulation, end + loop->seam.period);
    shot->state.lead_in = (uint32_t)fmin((double)++shot->state.lead_in_done + left, UINT32_MAX);
    TRY(approach(loop->scout ? loop->scout : shot->simulation, loop->scout ? time : from, &is_there, error));
    if (!is_there) return STURNUS_OK;
    if (!loop->scout)
        return sturnus_copy_in(shot->simulation->backend->context, shot->simulation, &loop->scout, error);
    return searches ? search_tick(shot, error)
                    : (loop->stage == LOOP_PAIRING ? pair_at : track_at)(shot, time, error);
}

// ---- The film ----

// Updates the offsets from the bodies to their partners, so that none jumps to another image of the world.
static sturnus_status follow_offsets(sturnus_simulation *simulation, const Seam *seam, double time,
                                     sturnus_error *error) {
    HostFlock flocks[2] = {{0}};
    sturnus_status status = read_host_flock(simulation, time_of(simulation) - time, flocks, error);
    if (status == STURNUS_OK) status = read_earlier_flock(seam, time, flocks + 1, error);
    for (uint32_t i = 0; i < simulation->params.birds + predators_of(simulation) && status == STURNUS_OK; i++)
        seam->offsets[i] = offset_near(&simulation->params.world, body_of(flocks, i).position,
                                       body_of(flocks + 1, seam->partners[i]).position, seam->offsets[i]);
    free_host_flock(flocks);
    free_host_flock(flocks + 1);
    return status;
}

// A wrapped world's offsets are followed through every frame of the blend, whether or not this shot draws it.
sturnus_status prepare_loop(sturnus_shot *shot, bool *is_ready, sturnus_error *error) {
    Loop *loop = &shot->film.loop;
    const Seam *seam = &loop->seam;
    *is_ready = loop->stage == LOOP_READY;
    if (!*is_ready) return scout_ahead(shot, error);
    bool follows = seam->offsets && loop->followed <= shot->film.next;
    double time = time_of_frame(shot, follows ? loop->followed : shot->film.next);
    if (blend_at(seam, time).weight > 0) {
        TRY(approach(seam->earlier, time - seam->period, is_ready, error));
        TRY(approach(shot->simulation, time, is_ready, error));
        if (*is_ready && follows) TRY(follow_offsets(shot->simulation, seam, time, error));
    }
    loop->followed += *is_ready && follows;
    *is_ready &= !follows;
    return STURNUS_OK;
}

void free_loop(Loop *loop) {
    dismiss_scout(loop);
    sturnus_destroy(loop->seam.earlier);
    free(loop->own_strains);
    free(loop->tracks);
    free(loop->seam.own_detours);
    free(loop->seam.partners);
    free(loop->seam.offsets);
}
