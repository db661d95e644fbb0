// The initial conditions of a flock.
#include "engine/simulation.h"
#include "kernels/world/motion.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BATCH 16384U // Birds are uploaded this many at a time, to save host memory.
#define LARGEST_START 1e15F

static Bird starting_bird(const StepParams *params, const InitialConditions *initial,
                          const sturnus_flock *start, uint32_t id) {
    Bird bird = random_bird(params, initial, id);
    if (start) bird.position = VECTOR_AT(start->birds[id].position);
    if (start && !start->positions_only) bird.velocity = VECTOR_AT(start->birds[id].velocity);
    bird.position = wrapped(&params->world, bird.position);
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

// Uploads the initial birds. The slots after the last bird get copies of it, as the kernels expect.
static sturnus_status send_birds(sturnus_simulation *simulation, const InitialConditions *initial,
                                 const sturnus_flock *start, sturnus_error *error) {
    const StepParams *params = &simulation->params;
    StepParams layout = {.stride = BATCH, .world = params->world};
    float *batch = calloc((size_t)FIELD_OWN * BATCH, sizeof *batch);
    if (!batch) return OUT_OF_MEMORY(error);
    const KernelArgs args = {.params = &layout, .state = batch};
    for (uint32_t first = 0; params->birds && first < params->stride; first += BATCH) {
        uint32_t count = min_u32(BATCH, params->stride - first);
        for (uint32_t slot = 0; slot < count; slot++) {
            Bird bird = starting_bird(params, initial, start, min_u32(first + slot, params->birds - 1));
            bird.slot = slot;
            store_bird(&args, &bird, bird.position, bird.velocity);
        }
        for (size_t field = 0; field < FIELD_OWN; field++)
            simulation->backend->write(simulation->backend, BUFFER_state,
                                       (field * params->stride + first) * sizeof *batch,
                                       count * sizeof *batch, batch + field * BATCH);
    }
    free(batch);
    return STURNUS_OK;
}

// Applies flock.heading. Only the velocity turns, so each heading is a different start and not a rotated
// copy.
static void turn_start(const sturnus_scene *scene, InitialConditions *initial) {
    float turns = scene->flock.heading / 360, *v = initial->velocity;
    if (scene->flock.random_heading)
        turns += random_uniform(random_key(scene->flock.seed, UINT32_MAX, 0), STREAM_WORLD);
    if (turns == 0) return;
    float along = sine_of_turns(turns + 0.25F), aside = sine_of_turns(turns), x = v[0];
    v[0] = x * along + v[2] * aside;
    v[2] = v[2] * along - x * aside;
}

static void move_start_aside(InitialConditions *initial) {
    if (initial->aside == 0) return;
    Vector right = unit(vector_of(-initial->velocity[2], 0, initial->velocity[0]));
    initial->centre[0] += initial->aside * right.x;
    initial->centre[2] += initial->aside * right.z;
}

// A waypoint at time 0 says where the flock starts. Birds from a file, or in a box, cannot be moved there.
static sturnus_status move_to_first_waypoint(const sturnus_scene *scene, const sturnus_flock *start,
                                             InitialConditions *initial, sturnus_error *error) {
    float wanted[3];
    if (!moved_start(scene, wanted)) return STURNUS_OK;
    if (!start && scene->world.boundary == BOUNDARY_OPEN) {
        memcpy(initial->centre, wanted, sizeof wanted);
        return STURNUS_OK;
    }
    float centroid[3];
    for (int axis = 0; axis < 3; axis++) {
        double sum = 0; // A float would lose the terms of millions of birds.
        for (size_t id = 0; start && id < start->count; id++) sum += start->birds[id].position[axis];
        centroid[axis] = start ? (float)(sum / (double)start->count) : initial->centre[axis];
    }
    float miss = length_of(minus(VECTOR_AT(centroid), VECTOR_AT(wanted)));
    if (miss <= NEAR_ENOUGH) return STURNUS_OK;
    return BAD_INPUT(error, "the birds start %.0f m from the waypoint at time 0; give that a later time",
                     miss);
}

// Runs the model's start kernel. It may move the birds, so the sample becomes the first birds as it leaves
// them.
static void call_start(sturnus_simulation *simulation, const sturnus_flock *start, Vector *sample,
                       uint32_t count) {
    StepParams *params = &simulation->params;
    float axes[3][START_SAMPLE] = {{0}};
    params->given_fields = !start ? 0 : start->positions_only ? FIELD_VELOCITY : FIELD_ID;
    launch(simulation, simulation->model.start, bird_items(simulation));
    for (size_t axis = 0; axis < 3; axis++)
        simulation->backend->read(simulation->backend, BUFFER_state, axis * params->stride * sizeof(float),
                                  count * sizeof(float), axes[axis]);
    for (uint32_t i = 0; i < count; i++)
        if (isfinite(axes[0][i] + axes[1][i] + axes[2][i]))
            sample[i] = vector_of(axes[0][i], axes[1][i], axes[2][i]);
}

// Estimates the birds' mean squared distance from one another, in m^2.
static float spread_of(const Vector *sample, uint32_t count) {
    float spread = 0;
    for (uint32_t i = 0; i < count; i++)
        spread += fminf(length_squared(minus(sample[i], sample[0])), 1e12F) / (float)count;
    return spread;
}

sturnus_status place_flock(sturnus_simulation *simulation, const sturnus_flock *start, sturnus_error *error) {
    StepParams *params = &simulation->params;
    if (has_status(simulation->scene)) TRY(hold_parties(simulation, error));
    sturnus_scene present = *simulation->scene; // The birds at the roost are as dense as a whole flock.
    present.flock.birds = max_u32(params->birds, 1);
    InitialConditions initial = simulation->model.initial(&present);
    turn_start(simulation->scene, &initial);
    if (start) TRY(check_start(start, params->world.dimensions, error));
    TRY(move_to_first_waypoint(simulation->scene, start, &initial, error));
    move_start_aside(&initial);
    TRY(send_birds(simulation, &initial, start, error));

    Vector sample[START_SAMPLE];
    uint32_t count = min_u32(START_SAMPLE, params->birds);
    for (uint32_t i = 0; i < count; i++)
        sample[i] =
            starting_bird(params, &initial, start, (uint32_t)((uint64_t)i * params->birds / count)).position;
    if (simulation->model.start) call_start(simulation, start, sample, count);
    // The sample stands only for the birds at the roost, so it is used before any party sets out.
    guess_search(simulation, sample, count);
    TRY(follow_evening(simulation, error));
    return reduce_placed_flock(simulation, spread_of(sample, count), error);
}

sturnus_status plan_from_sample(sturnus_simulation *simulation, const Vector *sample, uint32_t count,
                                sturnus_error *error) {
    guess_search(simulation, sample, count);
    return reduce_placed_flock(simulation, spread_of(sample, count), error);
}

// The reduction scales its sums by the last centroid and radius, so it runs twice: once to find those, and
// once to use them.
sturnus_status reduce_placed_flock(sturnus_simulation *simulation, float spread, sturnus_error *error) {
    Flock flock = {.moments[3] = spread};
    if (simulation->params.per_bird == 0) { // Until the first party comes, the roost stands for the flock.
        InitialConditions roost = simulation->model.initial(simulation->scene);
        for (int axis = 0; axis < 3; axis++) {
            flock.moments[axis] = roost.centre[axis];
            flock.moments[3 + axis] = 0.2F * roost.half_size[axis] * roost.half_size[axis];
        }
    }
    simulation->backend->write(simulation->backend, BUFFER_flock, 0, sizeof flock, &flock);
    simulation->params.is_initial = true;
    reduce_flock(simulation, false);
    reduce_flock(simulation, false);
    simulation->params.is_initial = false;
    return sturnus_wait(simulation, error);
}
