// The blend that closes a loop. The host moves each body part of the way to its partner, and the picture is
// drawn with those bodies in the simulation's own buffers. It uses the kernels' arithmetic, so that a loop is
// the same on every machine.
#include "kernels/draw/glide.h"
#include "kernels/world/motion.h"
#include "render/render.h"

#include <stdlib.h>
#include <string.h>

#define BANK_PER_ACCELERATION \
    0.068F // In s^2/m. It is 1 / g in the middle of the blend, where it counts 1.5 times.

static const Buffer blended_buffers[BLENDED_BUFFERS] = {BUFFER_state, BUFFER_neighbour_stats,
                                                        BUFFER_predator_states, BUFFER_poses};

float detour_term(int term, float share) {
    float slow = (float)term, fast = slow + 2;
    return sine_of_turns(0.5F * fast * share) - slow / fast * sine_of_turns(0.5F * slow * share);
}

static void add_detour(Blend *mix, const Vector detour[DETOUR_TERMS]) {
    for (int term = 0; term < DETOUR_TERMS; term++)
        for (int i = 0; i < 3; i++)
            mix->detour[i] = mul_add_scalar(mix->detour[i], detour[term], mix->terms[term][i]);
}

Blend blend_at(const Seam *seam, double time) {
    float x = seam ? clamped((float)((time - seam->begin) / seam->duration), 0, 1) : 0;
    if (x == 0) return (Blend){.time = time};
    float seconds = (float)seam->duration, per_radian = 2 * TURNS_PER_RADIAN * seconds;
    Blend mix = {time, smooth_step(x), 6 * x * (1 - x) / seconds,
                 .acceleration = (6 - 12 * x) / (seconds * seconds)};
    for (int term = 0; term < DETOUR_TERMS; term++) {
        float slow = (float)term, fast = slow + 2, slow_cosine = sine_of_turns(0.5F * slow * x + 0.25F),
              fast_cosine = sine_of_turns(0.5F * fast * x + 0.25F);
        mix.terms[term][0] = (slow_cosine - fast_cosine) * per_radian / fast;
        mix.terms[term][1] = detour_term(term, x);
        mix.terms[term][2] = (fast * fast_cosine - slow * slow / fast * slow_cosine) / per_radian;
    }
    add_detour(&mix, seam->detour);
    return mix;
}

Vector offset_near(const World *world, Vector from, Vector to, Vector recent) {
    float offset[3], near[3];
    SET_VECTOR(offset, minus(to, from));
    SET_VECTOR(near, recent);
    for (uint32_t axis = 0; world->boundary == BOUNDARY_WRAP && axis < world->dimensions; axis++)
        offset[axis] +=
            world->size[axis] * floored((near[axis] - offset[axis]) * world->inverse_size[axis] + 0.5F);
    return VECTOR_AT(offset);
}

Vector blended_velocity(Vector own, Vector partners, Vector offset, const Blend *mix) {
    return mul_add_scalar(plus(blend_vectors(own, partners, mix->weight), mix->detour[1]), offset, mix->rate);
}

sturnus_status read_earlier_flock(const Seam *seam, double time, HostFlock *flock, sturnus_error *error) {
    return read_host_flock(seam->earlier, time_of(seam->earlier) - (time - seam->period), flock, error);
}

// Returns how many turns a partner's wings are ahead. That is within half a turn in the middle of the blend,
// and runs on from there without wrapping.
static float lead_of_wings(const Seam *seam, double time, const HostFlock flocks[2], uint32_t index) {
    const sturnus_scene *scene = seam->earlier->scene;
    double middle = seam->begin + seam->duration / 2;
    Wings own = wings_of_body(flocks, wing_clock_at(scene, middle), index),
          other =
              wings_of_body(flocks + 1, wing_clock_at(scene, middle - seam->period), seam->partners[index]);
    float lead = other.turns - own.turns;
    return lead - floored(lead + 0.5F) + (other.rate - own.rate) * (float)(time - middle);
}

// Returns whether a body has taken on those traits of its partner that cannot be blended. Each does so at a
// moment of its own.
static bool has_switched(uint32_t index, const Blend *mix) {
    return mix->weight > 0.1F + 0.8F * dither_of(index);
}

// Returns a pose's normal in the axes of level flight: x is upward, and y is to the side.
static Vector bank_of(const Body *body) {
    Vector level = level_pose(body->pose.heading).normal;
    return vector_of(dot3(body->pose.normal, level),
                     dot3(body->pose.normal, cross3(body->pose.heading, level)), 0);
}

// Blends the banks of two bodies. If they bank at all, they also lean into the turn that the blend adds.
static Pose blended_pose(const Seam *seam, const Blend *mix, const Body *own, const Body *other,
                         Vector offset, Vector velocity) {
    Pose pose = level_pose(velocity);
    Vector side = cross3(pose.heading, pose.normal),
           bank = blend_vectors(bank_of(own), bank_of(other), mix->weight);
    Vector added = mul_add_scalar(mul_add_scalar(mix->detour[2], offset, mix->acceleration),
                                  minus(other->velocity, own->velocity), 2 * mix->rate);
    if (seam->earlier->fields.acceleration)
        bank.y += dot3(added, side) * BANK_PER_ACCELERATION * mix->rate * (float)seam->duration;
    pose.normal = flush_vector(unit(mul_add_scalar(scaled(pose.normal, bank.x + 1e-6F), side, bank.y)));
    pose.spread = flush_to_zero(blend(own->pose.spread, other->pose.spread, mix->weight));
    return pose;
}

Body blended_body(const Seam *seam, const Blend *shared, const HostFlock flocks[2], uint32_t index) {
    Blend own_mix = *shared, *mix = &own_mix;
    if (index < flocks->params.birds) add_detour(mix, seam->own_detours[index]);
    const World *world = &flocks->params.world;
    Body own = body_of(flocks, index), other = body_of(flocks + 1, seam->partners[index]), body;
    Vector offset = offset_near(world, own.position, other.position,
                                seam->offsets ? seam->offsets[index] : zero_vector());
    body.position =
        flush_vector(wrapped(world, mul_add_scalar(plus(own.position, mix->detour[0]), offset, mix->weight)));
    offset = minus(offset, seam->drift);
    body.velocity = flush_vector(blended_velocity(own.velocity, other.velocity, offset, mix));
    body.pose = blended_pose(seam, mix, &own, &other, offset, body.velocity);
    body.pose.mark = has_switched(index, mix) ? other.pose.mark : own.pose.mark;
    float lead = lead_of_wings(seam, mix->time, flocks, index);
    body.wings = beating_wings(own.wings.turns + mix->weight * lead,
                               flush_to_zero(blend(own.wings.effort, other.wings.effort, mix->weight)),
                               blend(own.wings.rate, other.wings.rate, mix->weight) + mix->rate * lead);
    return body;
}

void blend_views(View *view, const View *earlier, float weight) {
    Vector forward = partly_turned(VECTOR_AT(view->forward), VECTOR_AT(earlier->forward), weight);
    Vector right =
        unit(reject3(partly_turned(VECTOR_AT(view->right), VECTOR_AT(earlier->right), weight), forward));
    SET_VECTOR(view->eye, blend_vectors(VECTOR_AT(view->eye), VECTOR_AT(earlier->eye), weight));
    SET_VECTOR(view->forward, forward);
    SET_VECTOR(view->right, right);
    SET_VECTOR(view->up, cross3(right, forward));
    view->per_focal = blend(view->per_focal, earlier->per_focal, weight);
    view->focal = 1 / view->per_focal;
    SET_VECTOR(view->food.centre,
               blend_vectors(VECTOR_AT(view->food.centre), VECTOR_AT(earlier->food.centre), weight));
}

// ---- The device's buffers ----

static sturnus_status set_flock_aside(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    for (int i = 0; i < BLENDED_BUFFERS; i++) {
        size_t size = backend->sizes[blended_buffers[i]];
        if (!size || (blended_buffers[i] == BUFFER_poses && !kept_pose_bytes(simulation))) continue;
        void *bytes = simulation->drawing->unblended[i].bytes = malloc(size);
        if (!bytes) return OUT_OF_MEMORY(error);
        simulation->drawing->unblended[i].size = size;
        backend->read(backend, blended_buffers[i], 0, size, bytes);
    }
    return STURNUS_OK;
}

void restore_flock(sturnus_simulation *simulation) {
    Backend *backend = simulation->backend;
    for (int i = 0; i < BLENDED_BUFFERS; i++) {
        void *bytes = simulation->drawing->unblended[i].bytes;
        if (!bytes) continue;
        size_buffer(backend, blended_buffers[i], simulation->drawing->unblended[i].size);
        backend->write(backend, blended_buffers[i], 0, simulation->drawing->unblended[i].size, bytes);
        free(bytes);
        simulation->drawing->unblended[i].bytes = NULL;
    }
}

// Blends the bodies into the first flock's own states, and fills the fields of their given poses.
static void blend_bodies(const Seam *seam, double time, HostFlock flocks[2], size_t stride, float *given) {
    uint32_t birds = flocks->params.birds, fields = flocks->params.fields;
    Blend mix = blend_at(seam, time);
    float lag = flocks->view.lag;
    for (uint32_t i = 0; i < birds + flocks->params.world.predators; i++) {
        Body body = blended_body(seam, &mix, flocks, i);
        Kinematics now;
        SET_VECTOR(now.position, flush_vector(mul_add_scalar(body.position, body.velocity, lag)));
        SET_VECTOR(now.velocity, body.velocity);
        if (i < birds) {
            float *own = flocks[0].states + (size_t)i * fields,
                  *other = flocks[1].states + (size_t)seam->partners[i] * fields;
            memcpy(own, &now, sizeof now);
            if (has_switched(i, &mix)) memcpy(own + FIELD_ID, other + FIELD_ID, sizeof *own);
            for (uint32_t field = FIELD_OWN; field < fields; field++)
                own[field] = flush_to_zero(blend(own[field], other[field], mix.weight));
        } else {
            if (has_switched(i, &mix)) flocks[0].predators[i - birds] = flocks[1].predators[i - birds];
            flocks->predators[i - birds].self = now;
        }
        float pose[GIVEN_FIELDS] = {[GIVEN_SPREAD] = body.pose.spread,
                                    [GIVEN_MARK] = (float)body.pose.mark,
                                    [GIVEN_TURNS] = body.wings.turns + body.wings.rate * lag,
                                    [GIVEN_EFFORT] = body.wings.effort,
                                    [GIVEN_RATE] = body.wings.rate};
        SET_VECTOR(pose + GIVEN_NORMAL, body.pose.normal);
        size_t slot = i < birds ? i : first_predator_sprite(birds) + (i - birds) * WIDEST_LANES;
        for (size_t field = 0; field < GIVEN_FIELDS; field++) given[field * stride + slot] = pose[field];
    }
}

static void upload_row(sturnus_simulation *simulation, Buffer buffer, size_t field, const float *row) {
    simulation->backend->write(simulation->backend, buffer, field * simulation->params.stride * sizeof *row,
                               simulation->params.birds * sizeof *row, row);
}

// Uploads the blend of the neighbour statistics, which colour the birds by density. `rows` is room for two.
static sturnus_status upload_density(sturnus_simulation *simulation, float weight, float *rows,
                                     sturnus_error *error) {
    const Seam *seam = simulation->drawing->seam;
    uint32_t birds = simulation->params.birds;
    for (uint32_t stat = 0; stat < NEIGHBOUR_STATS; stat++) {
        TRY(read_neighbour_stat(simulation, stat, rows, error));
        TRY(read_neighbour_stat(seam->earlier, stat, rows + birds, error));
        for (uint32_t i = 0; i < birds; i++)
            rows[i] = blend(rows[i], rows[birds + seam->partners[i]], weight);
        upload_row(simulation, BUFFER_neighbour_stats, stat, rows);
    }
    return STURNUS_OK;
}

// `room` has space for the given poses.
static sturnus_status upload_bodies(sturnus_simulation *simulation, double time, HostFlock flocks[2],
                                    float *room, sturnus_error *error) {
    Backend *backend = simulation->backend;
    const StepParams *params = &simulation->params;
    const Seam *seam = simulation->drawing->seam;
    View *view = &simulation->drawing->view;
    TRY(set_flock_aside(simulation, error));
    blend_bodies(seam, time, flocks, view->sprite_stride, room);
    size_buffer(backend, BUFFER_poses, GIVEN_FIELDS * sizeof *room * view->sprite_stride);
    backend->write(backend, BUFFER_poses, 0, backend->sizes[BUFFER_poses], room);
    if (params->world.predators)
        backend->write(backend, BUFFER_predator_states, 0, params->world.predators * sizeof(PredatorState),
                       flocks->predators);
    // This reads the birds' ids, so it comes before the state.
    if (view->colour == COLOUR_DENSITY)
        TRY(upload_density(simulation, blend_at(seam, time).weight, room, error));
    for (size_t field = 0; field < params->fields; field++) {
        for (size_t i = 0; i < params->birds; i++)
            memcpy(room + i, flocks->states + i * params->fields + field, sizeof *room);
        upload_row(simulation, BUFFER_state, field, room);
    }
    view->glide = GIVEN_POSES;
    view->kept_predators = 0;
    return backend_status(backend, error);
}

sturnus_status upload_blend(sturnus_simulation *simulation, double lag, sturnus_error *error) {
    double time = time_of(simulation) - lag;
    HostFlock flocks[2] = {{0}};
    float *room = calloc(simulation->drawing->view.sprite_stride, GIVEN_FIELDS * sizeof *room);
    sturnus_status status = room ? read_host_flock(simulation, lag, flocks, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK) status = read_earlier_flock(simulation->drawing->seam, time, flocks + 1, error);
    if (status == STURNUS_OK) status = upload_bodies(simulation, time, flocks, room, error);
    free_host_flock(flocks);
    free_host_flock(flocks + 1);
    free(room);
    return status;
}
