// The projection, which turns each bird and predator into a sprite: a position, a size and three axes in the
// picture.
#ifndef KERNELS_DRAW_PROJECT_CL
#define KERNELS_DRAW_PROJECT_CL
#include "../world/motion.h"
#include "glide.h"
#include "silhouette.h"
#include "solids.h"
#include "tint.h"
#include "wings.h"

#define ROLL_SPREAD 0.6f    // A rolling bird looks wider by this many wingspans.
#define FALCON_SPAN 3.2f    // A falcon is drawn this many times as wide as its prey.
#define LARGEST_SPRITE 0.5f // A bird larger than this many picture heights is too close to draw.

// Everything that decides how one bird looks.
typedef struct {
    Vector position, heading, normal, colour;
    real span;     // The wingspan, in m.
    real smallest; // The smallest wingspan to draw, in pixels.
    real dihedral; // The angle by which the wings are raised, in radians.
    real fold;     // How far the wings are folded, from 0 to 1.
    real widening; // A factor on its size, while it is too small for a silhouette.
    real opacity;
    real sweep; // How far the wing tips trail, in wingspans.
} PosedBird;

INLINE Vector in_camera_axes(const View *view, Vector v) {
    return vector_of(dot3(v, VECTOR_AT(view->right)), -dot3(v, VECTOR_AT(view->up)),
                     dot3(v, VECTOR_AT(view->forward)));
}

// Projects a direction onto the picture, in pixels. `slope` gives the ray to the bird, and one unit is `size`
// pixels there.
INLINE Vector on_screen(const View *view, Vector direction, Vector slope, real size) {
    Vector d = in_camera_axes(view, direction);
    return vector_of((d.x - slope.x * d.z) * size, (d.y - slope.y * d.z) * size, splat(0.0f));
}

INLINE void store_pair(const KernelArgs *args, uint field, uint slot, Vector pair) {
    PREFETCH(sprite_field(args, field, slot + PREFETCH_AHEAD));
    PREFETCH(sprite_field(args, field + 1, slot + PREFETCH_AHEAD));
    store(sprite_field(args, field, slot), flush_to_zero(pair.x));
    store(sprite_field(args, field + 1, slot), flush_to_zero(pair.y));
}

INLINE void store_sprite(const KernelArgs *args, uint slot, const PosedBird *posed, mask shown) {
    const View *view = args->view;
    Vector seen = in_camera_axes(view, minus(posed->position, VECTOR_AT(view->eye)));
    real per_depth = view->flat ? splat(1.0f) : reciprocal(max_real(seen.z, splat(1e-6f)));
    Vector slope = view->flat ? zero_vector() : times(seen, per_depth);
    real x = seen.x * per_depth * view->focal + 0.5f * (float)view->width;
    real y = seen.y * per_depth * view->focal + 0.5f * (float)view->height;
    real size = max_real(posed->span * per_depth * view->focal, posed->smallest);
    size = max_real(size, min_real(size * posed->widening, splat(0.999f * SILHOUETTE_PIXELS)));
    real radius = size + 1.0f;
    shown = shown & positive(seen.z) & less(size, splat(LARGEST_SPRITE * (float)view->height)) &
            less(-radius, x) & less(x - radius, splat((float)view->width)) & less(-radius, y) &
            less(y - radius, splat((float)view->height));
    shown = shown & not_mask(is_hidden(args, posed->position));
    size = select_or_zero(shown, size);
    slope = select_vector(shown, slope, zero_vector());

    Vector nose = on_screen(view, posed->heading, slope, size);
    Vector out = on_screen(view, cross3(posed->heading, posed->normal), slope,
                           size * (0.5f - 0.14f * posed->fold) * cosine(posed->dihedral));
    Vector raised = mul_add(on_screen(view, posed->normal, slope, size * 0.5f * sine(posed->dihedral)), nose,
                            -posed->sweep - 0.12f * posed->fold);
    // In 2D a bird is an arrowhead. A small one is drawn as three splats in a line, which still shows its
    // heading.
    Vector left = view->flat ? scaled(nose, 0.5f) : minus(raised, out),
           right = view->flat ? scaled(nose, -0.5f) : plus(raised, out);
    real area = sprite_area(nose.x, nose.y, left.x, left.y, right.x, right.y, size, view->flat);
    area = area * posed->opacity;
    if (!view->flat) area = area * reciprocal(1.0f + max_real(seen.z, splat(0.0f)) * view->haze);
    bool layered = view->layer_ink > 0.0f;
    if (layered) area = area * view->layer_ink;

    store_pair(args, SPRITE_X, slot, select_vector(shown, vector_of(x, y, y), zero_vector()));
    store_pair(args, SPRITE_SIZE, slot, vector_of(size, area, area));
    if (layered || any_lane(less_equal(splat(SILHOUETTE_PIXELS), size)))
        store_pair(args, SPRITE_NOSE, slot, nose);
    store_pair(args, SPRITE_LEFT, slot, left);
    store_pair(args, SPRITE_RIGHT, slot, right);
    if (layered || view->tinted)
        store(sprite_field(args, SPRITE_TINT, slot), to_real(tint_of(posed->colour)));
}

// Returns a bird at the picture's time. A step ends with p += v dt, so going back along v gives the position
// at any time within it.
INLINE PosedBird posed_bird(const KernelArgs *args, Vector position, Vector velocity, const Pose *pose) {
    const View *view = args->view;
    PosedBird posed;
    posed.position = wrapped(&args->params->world, mul_add_scalar(position, velocity, -view->lag));
    posed.heading = pose->heading;
    posed.normal = pose->normal;
    posed.colour = VECTOR_AT(view->plumage);
    posed.span = splat(view->wingspan);
    posed.smallest = splat(view->smallest);
    posed.dihedral = posed.fold = splat(0.0f);
    posed.widening = posed.opacity = splat(1.0f);
    posed.sweep = splat(WING_SWEEP);
    return posed;
}

// Returns a bird's look at the picture's time, and takes its velocity and its pose to that time.
INLINE PosedBird glided_bird(const KernelArgs *args, Bird *bird, Pose *pose) {
    Vector velocity = bird->velocity;
    if (args->view->glide > 0.0f) {
        KeptPose kept = kept_pose(args, select_uint_or_zero(occupied(args, bird->slot), bird->id));
        glide_pose(&kept, args->view->glide, &bird->velocity, pose);
    }
    return posed_bird(args, bird->position, velocity, pose);
}

INLINE void project_with_wings(const KernelArgs *args, Bird *bird, Pose *pose, Wings wings) {
    PosedBird posed = glided_bird(args, bird, pose);
    mask marked = not_mask(equal_uint(pose->mark, splat_uint(MARK_NONE)));
    Vector mark = select_vector(equal_uint(pose->mark, splat_uint(MARK_OUTCAST)), OUTCAST_YELLOW, LEADER_RED);
    posed.colour = select_vector(marked, mark, bird_colour(args, bird));
    posed.span = select_real(marked, posed.span * 1.5f, posed.span);
    // Wings that are held still and wide deepen the dark band of an escape wave.
    posed.widening = 1.0f + ROLL_SPREAD * pose->spread;
    posed.dihedral = wings.dihedral * (1.0f - pose->spread);
    posed.fold = wings.fold * (1.0f - pose->spread);
    posed.opacity = opacity_of_bird(args, bird->id, posed.position);
    store_sprite(args, bird->slot, &posed, occupied(args, bird->slot));
    if (LANES == 1 && bird->slot == 0) args->large_sprites[0] = 0;
}

INLINE void project_bird(const KernelArgs *args, Bird *bird, Pose *pose) {
    project_with_wings(args, bird, pose,
                       wings_at(args->view->wing_clock, lifetime_random_key(args, bird->id), 1.0f));
}

INLINE real given_field(const KernelArgs *args, uint field, uint slot) {
    return load(args->poses + (size_t)field * args->view->sprite_stride + slot);
}

INLINE Wings given_wings(const KernelArgs *args, uint slot) {
    real rate = given_field(args, GIVEN_RATE, slot);
    return beating_wings(given_field(args, GIVEN_TURNS, slot) - rate * args->view->lag,
                         given_field(args, GIVEN_EFFORT, slot), rate);
}

// Projects the birds in the poses that the host has given them.
KERNEL(project_given_poses) {
    Bird bird = bird_in_state(args, item);
    Pose pose = level_pose(bird.velocity);
    pose.normal =
        vector_of(given_field(args, GIVEN_NORMAL, bird.slot), given_field(args, GIVEN_NORMAL + 1, bird.slot),
                  given_field(args, GIVEN_NORMAL + 2, bird.slot));
    pose.spread = given_field(args, GIVEN_SPREAD, bird.slot);
    pose.mark = truncated(given_field(args, GIVEN_MARK, bird.slot));
    project_with_wings(args, &bird, &pose, given_wings(args, bird.slot));
}

// Stores the position and velocity of the bird that the camera rides with, if it is in this item.
INLINE void record_rider(const KernelArgs *args, Bird *bird, Pose *pose) {
    mask ridden = equal_uint(bird->id, splat_uint(args->view->ridden)) & occupied(args, bird->slot);
    if (!any_lane(ridden)) return;
    Vector position = glided_bird(args, bird, pose).position;
    Vector velocity = mul_add_scalar(bird->velocity, pose->acceleration,
                                     args->view->glide * args->params->dt - args->view->lag);
    uint lane = lowest_bit(lane_bits(ridden));
    SET_VECTOR(args->counters->rider.position, vector_in_lane(position, lane));
    SET_VECTOR(args->counters->rider.velocity, vector_in_lane(velocity, lane));
}

INLINE void keep_bird(const KernelArgs *args, const Bird *bird, const Pose *pose) {
    KeptPose kept = {bird->velocity, pose->normal, pose->spread, occupied(args, bird->slot)};
    keep_pose(args, bird->id, &kept);
}

// Copies out the birds by which the camera frames the flock.
KERNEL(sample_birds) {
    uint slot = item * LANES, shift = sample_shift(args->params->birds);
    wide_uint ids = load_uint(state_ids(args) + slot);
    mask chosen = equal_uint(ids & ((1U << shift) - 1), splat_uint(0)) & occupied(args, slot);
    FOR_LANES (lane, lane_bits(chosen)) {
        GLOBAL Kinematics *to = args->sampled + (uint_lane_of(ids, lane) >> shift);
        for (uint axis = 0; axis < 3; axis++) {
            to->position[axis] = field_of(args, args->state, FIELD_POSITION + axis)[slot + lane];
            to->velocity[axis] = field_of(args, args->state, FIELD_VELOCITY + axis)[slot + lane];
        }
    }
}

// Finds the range of the field that colours the birds. An item takes up to REDUCTION_SPAN birds for each
// lane, spaced so that neighbouring items read neighbouring memory. Positive floats are ordered as their bits
// are.
KERNEL(find_field_range) {
    uint birds = args->params->birds, items = (birds + REDUCTION_SPAN * LANES - 1) / (REDUCTION_SPAN * LANES);
    real below = splat(0.0f), above = splat(0.0f);
    for (uint slot = item * LANES; slot < birds; slot += items * LANES) {
        real value = select_or_zero(occupied(args, slot), shown_field(args, slot));
        below = max_real(-value, below);
        above = max_real(value, above);
    }
    FOR_LANES (lane, lane_bits(positive(below)))
        atomic_max_uint(&args->counters->field_extents[0], uint_lane_of(bits_of(below), lane));
    FOR_LANES (lane, lane_bits(positive(above)))
        atomic_max_uint(&args->counters->field_extents[1], uint_lane_of(bits_of(above), lane));
}

// Defines the kernels NAME_project, NAME_record_rider and NAME_keep_pose from the function NAME_pose.
#define POSED_KERNEL(kernel, name, use)        \
    KERNEL(kernel) {                           \
        Bird bird = bird_in_state(args, item); \
        Pose pose = level_pose(bird.velocity); \
        name##_pose(args, &bird, &pose);       \
        use(args, &bird, &pose);               \
    }
#define DRAWN_BY_POSE(name)                          \
    POSED_KERNEL(name##_project, name, project_bird) \
    POSED_KERNEL(name##_record_rider, name, record_rider) POSED_KERNEL(name##_keep_pose, name, keep_bird)

// This pose serves the models that define none.
#define plain_pose(args, bird, pose)
DRAWN_BY_POSE(plain)

// Returns how far a predator's wing tips trail, in wingspans.
INLINE real sweep_of(GLOBAL PredatorState *predator_state) {
    return splat(predator_state->phase == FALCON_STOOPS ? 0.28f : 0.17f);
}

// Keeps the predators' poses. An item is one predator.
KERNEL(keep_predators) {
    GLOBAL PredatorState *predator_state = args->predator_states + item;
    KeptPose kept = {VECTOR_AT(predator_state->self.velocity), VECTOR_AT(predator_state->self.position),
                     sweep_of(predator_state), equal_uint(lane_numbers(), splat_uint(0))};
    keep_pose(args, splat_uint(args->view->kept_predators + item), &kept);
}

// Projects the predators. The items cover every sprite after the birds', so that no stale sprite remains.
KERNEL(project_predators) {
    const View *view = args->view;
    uint slot = ((args->params->birds + LANES - 1) / LANES + item) * LANES,
         first = first_predator_sprite(args->params->birds);
    if (LANES == 1 && slot == 0) args->large_sprites[0] = 0; // There is no bird to do so.
    if (slot < first || (slot - first) % WIDEST_LANES) {
        store(sprite_field(args, SPRITE_SIZE, slot), splat(0.0f));
        return;
    }
    uint index = (slot - first) / WIDEST_LANES;
    uint number = args->predators[index].number;
    GLOBAL PredatorState *predator_state = args->predator_states + index;
    Vector position = VECTOR_AT(predator_state->self.position),
           velocity = VECTOR_AT(predator_state->self.velocity);
    Pose pose = level_pose(velocity);
    real sweep = sweep_of(predator_state);
    if (view->kept_predators) {
        KeptPose kept = kept_pose(args, splat_uint(view->kept_predators + index));
        pose = level_pose(partly_turned(pose.heading, level_pose(kept.velocity).heading, splat(view->glide)));
        sweep = blend(sweep, kept.spread, splat(view->glide));
        // A fixed predator has no velocity, but keyframes may move it.
        if (args->predators[index].kind == PREDATOR_FIXED)
            position = blend_vectors(position, kept.normal, splat(view->glide));
    }
    PosedBird posed = posed_bird(args, position, velocity, &pose);
    posed.normal =
        unit(mul_add_scalar(posed.normal, cross3(posed.heading, posed.normal), number % 2 ? 1.0f : -1.0f));
    posed.span = posed.span * (view->flat ? 0.7f * FALCON_SPAN : FALCON_SPAN);
    if (args->predators[index].kind != PREDATOR_FALCON) posed.colour = PREDATOR_BLUE;
    // A predator is enlarged, or it would be lost among its prey.
    posed.smallest = splat(0.021f * (float)view->height);
    posed.dihedral =
        wings_at(view->wing_clock, lifetime_random_key(args, splat_uint(~number)), PREDATOR_TEMPO).dihedral;
    if (view->glide == GIVEN_POSES) posed.dihedral = given_wings(args, slot).dihedral;
    posed.sweep = sweep;
    if (view->per_entry > 0.0f && args->predators[index].kind == PREDATOR_FALCON)
        posed.opacity = opacity_at(args, posed.position, UNSEEN_FALCON);
    store_sprite(args, slot, &posed, equal_uint(lane_numbers(), splat_uint(0)));
}

#endif
