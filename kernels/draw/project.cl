// Turns each bird and each predator into a sprite: its place, its size and its axes in the picture.
#ifndef KERNELS_DRAW_PROJECT_CL
#define KERNELS_DRAW_PROJECT_CL
#include "../world/motion.h"
#include "../world/pose.h"
#include "silhouette.h"
#include "solids.h"
#include "tint.h"
#include "wings.h"

#define ROLL_SPREAD 0.6f    // wingspans
#define FALCON_SPAN 3.2f    // wingspans of its prey
#define LARGEST_SPRITE 0.5f // picture heights: a bird that comes closer is not drawn

// A posed bird, as it is to be drawn.
typedef struct {
    Vector position, heading, normal, colour;
    real span;     // m
    real smallest; // pixels
    real dihedral; // radians that the wings are raised
    real fold;     // of the wings, from 0 to 1
    real widening; // for as long as it is too small to have an outline
    real sweep;    // wingspans that the tips trail
} Figure;

INLINE Vector in_camera_axes(const View *view, Vector v) {
    return vector_of(inner(v, VECTOR_AT(view->right)), -inner(v, VECTOR_AT(view->up)),
                     inner(v, VECTOR_AT(view->forward)));
}

// A direction at a point whose ray has the given slopes, in pixels when one unit is `size` pixels.
INLINE Vector on_screen(const View *view, Vector direction, Vector slope, real size) {
    Vector d = in_camera_axes(view, direction);
    return vector_of((d.x - slope.x * d.z) * size, (d.y - slope.y * d.z) * size, splat(0.0f));
}

INLINE void store_pair(const Task *task, uint field, uint slot, Vector pair) {
    PREFETCH(sprite_field(task, field, slot + PREFETCH_AHEAD));
    PREFETCH(sprite_field(task, field + 1, slot + PREFETCH_AHEAD));
    store(sprite_field(task, field, slot), snapped(pair.x));
    store(sprite_field(task, field + 1, slot), snapped(pair.y));
}

INLINE void store_sprite(const Task *task, uint slot, const Figure *figure, mask shown) {
    const View *view = task->view;
    Vector seen = in_camera_axes(view, minus(figure->position, VECTOR_AT(view->eye)));
    real per_depth = view->flat ? splat(1.0f) : reciprocal(most(seen.z, splat(1e-6f)));
    Vector slope = view->flat ? zero_vector() : times(seen, per_depth);
    real x = seen.x * per_depth * view->focal + 0.5f * (float)view->width;
    real y = seen.y * per_depth * view->focal + 0.5f * (float)view->height;
    real size = most(figure->span * per_depth * view->focal, figure->smallest);
    size = most(size, least(size * figure->widening, splat(0.999f * SILHOUETTE_PIXELS)));
    real radius = size + 1.0f;
    shown = shown & positive(seen.z) & below(size, splat(LARGEST_SPRITE * (float)view->height)) &
            below(-radius, x) & below(x - radius, splat((float)view->width)) & below(-radius, y) &
            below(y - radius, splat((float)view->height));
    shown = shown & unless(is_hidden(task, figure->position));
    size = only(shown, size);
    slope = pick_vector(shown, slope, zero_vector());

    Vector nose = on_screen(view, figure->heading, slope, size);
    Vector out = on_screen(view, crossed(figure->heading, figure->normal), slope,
                           size * (0.5f - 0.14f * figure->fold) * cosine(figure->dihedral));
    Vector raised = plus_times(on_screen(view, figure->normal, slope, size * 0.5f * sine(figure->dihedral)),
                               nose, -figure->sweep - 0.12f * figure->fold);
    // A small dart is three splats in a line, which still shows its heading.
    Vector left = view->flat ? scaled(nose, 0.5f) : minus(raised, out),
           right = view->flat ? scaled(nose, -0.5f) : plus(raised, out);
    real area = sprite_area(nose.x, nose.y, left.x, left.y, right.x, right.y, size, view->flat);
    if (!view->flat) area = area * reciprocal(1.0f + most(seen.z, splat(0.0f)) * view->haze);

    store_pair(task, SPRITE_X, slot, pick_vector(shown, vector_of(x, y, y), zero_vector()));
    store_pair(task, SPRITE_SIZE, slot, vector_of(size, area, area));
    if (view->layered || any_lane(at_most(splat(SILHOUETTE_PIXELS), size)))
        store_pair(task, SPRITE_NOSE, slot, nose);
    store_pair(task, SPRITE_LEFT, slot, left);
    store_pair(task, SPRITE_RIGHT, slot, right);
    if (view->layered || view->tinted)
        store(sprite_field(task, SPRITE_TINT, slot), to_real(tint_of(figure->colour)));
}

// A step ends with p += v dt, so going back along v gives the position at any time within it.
INLINE Figure figure_of(const Task *task, Vector position, Vector velocity, const Pose *pose) {
    const View *view = task->view;
    Figure figure;
    figure.position = wrapped(&task->job->world, plus_scaled(position, velocity, -view->lag));
    figure.heading = pose->heading;
    figure.normal = pose->normal;
    figure.colour = VECTOR_AT(view->plumage);
    figure.span = splat(view->wingspan);
    figure.smallest = splat(view->smallest);
    figure.dihedral = figure.fold = splat(0.0f);
    figure.widening = splat(1.0f);
    figure.sweep = splat(WING_SWEEP);
    return figure;
}

INLINE void project_bird(const Task *task, const Bird *bird, const Pose *pose) {
    Figure figure = figure_of(task, bird->position, bird->velocity, pose);
    mask marked = unless(whole_equal(pose->mark, splat_whole(MARK_NONE)));
    Vector mark = pick_vector(whole_equal(pose->mark, splat_whole(MARK_OUTCAST)), OUTCAST_YELLOW, LEADER_RED);
    figure.colour = pick_vector(marked, mark, bird_colour(task, bird));
    figure.span = pick(marked, figure.span * 1.5f, figure.span);
    // Wings that are held still and wide deepen the dark band of an escape wave.
    figure.widening = 1.0f + ROLL_SPREAD * pose->spread;
    Wings wings = wings_at(task->view->seconds, dice_for_life(task, bird->id), task->view->wingbeat);
    figure.dihedral = wings.dihedral * (1.0f - pose->spread);
    figure.fold = wings.fold * (1.0f - pose->spread);
    store_sprite(task, bird->slot, &figure, occupied(task, bird->slot));
    if (LANES == 1 && bird->slot == 0) task->large_sprites[0] = 0;
}

// Notes where the bird is that the camera rides with, if it is one of these.
INLINE void sight_rider(const Task *task, const Bird *bird, const Pose *pose) {
    mask ridden = whole_equal(bird->id, splat_whole(task->view->ridden)) & occupied(task, bird->slot);
    if (!any_lane(ridden)) return;
    Vector position = figure_of(task, bird->position, bird->velocity, pose).position;
    Vector velocity = plus_scaled(bird->velocity, pose->acceleration, -task->view->lag);
    uint lane = lowest_bit(lane_bits(ridden));
    SET_VECTOR(task->tally->rider.position, vector_in_lane(position, lane));
    SET_VECTOR(task->tally->rider.velocity, vector_in_lane(velocity, lane));
}

// Makes the kernels NAME_project and NAME_sight_rider from the function NAME_pose.
#define POSED_KERNEL(kernel, name, use)        \
    KERNEL(kernel) {                           \
        Bird bird = bird_in_state(task, item); \
        Pose pose = level_pose(bird.velocity); \
        name##_pose(task, &bird, &pose);       \
        use(task, &bird, &pose);               \
    }
#define DRAWN_BY_POSE(name) \
    POSED_KERNEL(name##_project, name, project_bird) POSED_KERNEL(name##_sight_rider, name, sight_rider)

// For the models that have no pose of their own.
#define plain_pose(task, bird, pose)
DRAWN_BY_POSE(plain)

// Items cover every sprite after the birds', so that none is left stale.
KERNEL(project_predators) {
    const View *view = task->view;
    uint slot = ((task->job->birds + LANES - 1) / LANES + item) * LANES,
         first = first_predator_sprite(task->job->birds);
    if (slot < first || (slot - first) % WIDEST_LANES) {
        store(sprite_field(task, SPRITE_SIZE, slot), splat(0.0f));
        return;
    }
    uint index = (slot - first) / WIDEST_LANES;
    GLOBAL Hunt *hunt = task->hunts + index;
    Pose pose = level_pose(VECTOR_AT(hunt->self.velocity));
    Figure figure = figure_of(task, VECTOR_AT(hunt->self.position), VECTOR_AT(hunt->self.velocity), &pose);
    figure.normal =
        unit(plus_scaled(figure.normal, crossed(figure.heading, figure.normal), index % 2 ? 1.0f : -1.0f));
    figure.span = figure.span * (view->flat ? 0.7f * FALCON_SPAN : FALCON_SPAN);
    if (task->predators[index].kind != PREDATOR_FALCON) figure.colour = PREDATOR_BLUE;
    figure.smallest = splat(0.021f * (float)view->height); // enlarged, or it would be lost among its prey
    figure.dihedral =
        wings_at(view->seconds, dice_for_life(task, splat_whole(~index)), 0.5f * view->wingbeat).dihedral;
    figure.sweep = splat(hunt->phase == FALCON_STOOPS ? 0.28f : 0.17f);
    store_sprite(task, slot, &figure, whole_equal(lane_numbers(), splat_whole(0)));
}

#endif
