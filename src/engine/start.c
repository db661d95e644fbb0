// Putting the birds where they start.
#include "engine/simulation.h"
#include "kernels/world/motion.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BATCH 16384U // birds sent at a time, so the host never holds a second copy of a large flock
#define LARGEST_START 1e15F

static Bird hatch(const Job *job, const Nest *nest, uint32_t id) {
    uint32_t dimensions = job->world.dimensions, dice = dice_for(job->seed, id, UINT32_MAX);
    Vector place = random_in_cube(dice, STREAM_START_POSITION, dimensions);
    for (uint32_t again = dice; nest->round && length_squared(place) > 1;) {
        again = scrambled(again + 1);
        place = random_in_cube(again, STREAM_START_POSITION, dimensions);
    }
    Bird bird = {.id = id};
    bird.position =
        plus(VECTOR_AT(nest->centre), vector_of(place.x * nest->half_size[0], place.y * nest->half_size[1],
                                                place.z * nest->half_size[2]));
    bird.velocity = plus_scaled(VECTOR_AT(nest->velocity),
                                random_direction(dice, STREAM_START_VELOCITY, dimensions), nest->scatter);
    return bird;
}

static Bird starting_bird(const Job *job, const Nest *nest, const sturnus_flock *start, uint32_t id) {
    Bird bird = hatch(job, nest, id);
    if (start) bird.position = VECTOR_AT(start->birds[id].position);
    if (start && !start->positions_only) bird.velocity = VECTOR_AT(start->birds[id].velocity);
    bird.position = wrapped(&job->world, bird.position);
    return bird;
}

static sturnus_status check_start(const sturnus_flock *start, uint32_t dimensions, sturnus_error *error) {
    for (size_t id = 0; id < start->count; id++) {
        const sturnus_bird *bird = &start->birds[id];
        for (uint32_t axis = 0; axis < 3; axis++) {
            float position = bird->position[axis],
                  velocity = start->positions_only ? 0 : bird->velocity[axis];
            if (!(fabsf(position) <= LARGEST_START && fabsf(velocity) <= LARGEST_START))
                return BAD_INPUT(
                    error, "bird %zu has a position or velocity that is not finite, or beyond 1e15", id);
            if (axis == dimensions && (position != 0 || velocity != 0))
                return BAD_INPUT(
                    error,
                    "bird %zu has a z or vz, but the world is 2D; make them 0, or set world.dimensions = 3",
                    id);
        }
    }
    return STURNUS_OK;
}

// The slots after the last bird are filled with copies of it, as the kernels expect.
static sturnus_status send_birds(sturnus_simulation *simulation, const Nest *nest, const sturnus_flock *start,
                                 sturnus_error *error) {
    const Job *job = &simulation->job;
    Job layout = {.stride = BATCH, .world = job->world};
    float *batch = calloc((size_t)FIELD_OWN * BATCH, sizeof *batch);
    if (!batch) return OUT_OF_MEMORY(error);
    const Task task = {.job = &layout, .state = batch};
    for (uint32_t first = 0; first < job->stride; first += BATCH) {
        uint32_t count = smaller(BATCH, job->stride - first);
        for (uint32_t slot = 0; slot < count; slot++) {
            Bird bird = starting_bird(job, nest, start, smaller(first + slot, job->birds - 1));
            bird.slot = slot;
            store_bird(&task, &bird, bird.position, bird.velocity);
        }
        for (size_t field = 0; field < FIELD_OWN; field++)
            simulation->backend->write(simulation->backend, BUFFER_state,
                                       (field * job->stride + first) * sizeof *batch, count * sizeof *batch,
                                       batch + field * BATCH);
    }
    free(batch);
    return STURNUS_OK;
}

// Only the velocity turns, so that each direction is another start, and not the same one seen from elsewhere.
static void turn_nest(const sturnus_scene *scene, Nest *nest) {
    float turns = scene->flock.heading / 360, *v = nest->velocity;
    if (scene->flock.random_heading)
        turns += random_share(dice_for(scene->flock.seed, UINT32_MAX, 0), STREAM_WORLD);
    if (turns == 0) return;
    float along = sine_of_turns(turns + 0.25F), aside = sine_of_turns(turns), x = v[0];
    v[0] = x * along + v[2] * aside;
    v[2] = v[2] * along - x * aside;
}

static void move_nest_aside(Nest *nest) {
    if (nest->aside == 0) return;
    Vector right = unit(vector_of(-nest->velocity[2], 0, nest->velocity[0]));
    nest->centre[0] += nest->aside * right.x;
    nest->centre[2] += nest->aside * right.z;
}

// A waypoint at time 0 says where the flock starts. Birds from a file, or in a box, cannot be moved there.
static sturnus_status move_to_first_waypoint(const sturnus_scene *scene, const sturnus_flock *start,
                                             Nest *nest, sturnus_error *error) {
    float wanted[3];
    if (!moved_start(scene, wanted)) return STURNUS_OK;
    if (!start && scene->world.boundary == BOUNDARY_OPEN) {
        memcpy(nest->centre, wanted, sizeof wanted);
        return STURNUS_OK;
    }
    Vector centroid = start ? zero_vector() : VECTOR_AT(nest->centre);
    for (size_t id = 0; start && id < start->count; id++)
        centroid = plus_scaled(centroid, VECTOR_AT(start->birds[id].position), 1 / (float)start->count);
    float miss = length_of(minus(centroid, VECTOR_AT(wanted)));
    if (miss <= NEAR_ENOUGH) return STURNUS_OK;
    return BAD_INPUT(error, "the birds start %.0f m from the waypoint at time 0; give that a later time",
                     miss);
}

sturnus_status place_flock(sturnus_simulation *simulation, const sturnus_flock *start, sturnus_error *error) {
    Job *job = &simulation->job;
    Nest nest = simulation->model.nest(simulation->scene);
    turn_nest(simulation->scene, &nest);
    if (start) TRY(check_start(start, job->world.dimensions, error));
    TRY(move_to_first_waypoint(simulation->scene, start, &nest, error));
    move_nest_aside(&nest);
    TRY(send_birds(simulation, &nest, start, error));

    Vector sample[START_SAMPLE];
    uint32_t count = smaller(START_SAMPLE, job->birds);
    float spread = 0;
    for (uint32_t i = 0; i < count; i++) {
        sample[i] = starting_bird(job, &nest, start, (uint32_t)((uint64_t)i * job->birds / count)).position;
        spread += fminf(length_squared(minus(sample[i], sample[0])), 1e12F) / (float)count;
    }
    guess_search(simulation, sample, count);
    return survey_afresh(simulation, spread, error);
}

// A survey measures the spread against the last centroid and radius: the first finds those, the second uses
// them.
sturnus_status survey_afresh(sturnus_simulation *simulation, float spread, sturnus_error *error) {
    const Flock flock = {.outline[3] = spread};
    simulation->backend->write(simulation->backend, BUFFER_flock, 0, sizeof flock, &flock);
    simulation->job.fresh = true;
    survey(simulation);
    survey(simulation);
    simulation->job.fresh = false;
    return sturnus_wait(simulation, error);
}
