// Spheres, upright cylinders and boxes: where a ray meets one, where its surface is, and how to steer round
// it. Points are relative to the obstacle's centre.
#ifndef KERNELS_WORLD_OBSTACLES_H
#define KERNELS_WORLD_OBSTACLES_H
#include "../job.h"

#define NO_HIT 1e30f

// The stretch of a ray that is inside a shape.
typedef struct {
    real enter, leave;
} Chord;

INLINE Chord within_slab(Chord chord, real from, real direction, float half_size) {
    real per_metre = reciprocal(with_sign_of(most(magnitude(direction), splat(1e-9f)), direction));
    real a = (-half_size - from) * per_metre, b = (half_size - from) * per_metre;
    Chord cut = {most(chord.enter, least(a, b)), least(chord.leave, most(a, b))};
    return cut;
}

// A ball; or a cylinder without end, when y is left out of both vectors.
INLINE Chord within_radius(Vector from, Vector direction, float radius) {
    real per_length = reciprocal(most(length_squared(direction), splat(1e-12f)));
    real closest = -inner(from, direction) * per_length;
    real room = radius * radius - length_squared(plus_times(from, direction, closest));
    real half_chord = square_root(most(room, splat(0.0f)) * per_length);
    Chord chord = {pick(positive(room), closest - half_chord, splat(NO_HIT)), closest + half_chord};
    return chord;
}

INLINE Vector level_part(Vector v) { return vector_of(v.x, splat(0.0f), v.z); }

// How far along a unit direction the obstacle is first met, or NO_HIT.
INLINE real hit_distance(const Obstacle *obstacle, Vector from, Vector direction) {
    Chord chord = {splat(-NO_HIT), splat(NO_HIT)};
    if (obstacle->shape == OBSTACLE_SPHERE) chord = within_radius(from, direction, obstacle->half_size[0]);
    if (obstacle->shape == OBSTACLE_CYLINDER)
        chord = within_radius(level_part(from), level_part(direction), obstacle->half_size[0]);
    if (obstacle->shape != OBSTACLE_SPHERE)
        chord = within_slab(chord, from.y, direction.y, obstacle->half_size[1]);
    if (obstacle->shape == OBSTACLE_BOX)
        chord = within_slab(within_slab(chord, from.x, direction.x, obstacle->half_size[0]), from.z,
                            direction.z, obstacle->half_size[2]);
    return pick(below(chord.enter, chord.leave) & positive(chord.leave), most(chord.enter, splat(0.0f)),
                splat(NO_HIT));
}

// The face that a point is most nearly outside of.
typedef struct {
    real height; // negative inside
    Vector normal;
} Surface;

INLINE Surface outermost(Surface surface, real coordinate, float half_size, Vector axis) {
    real height = magnitude(coordinate) - half_size;
    Surface face = {most(height, surface.height),
                    pick_vector(below(surface.height, height),
                                times(axis, with_sign_of(splat(1.0f), coordinate)), surface.normal)};
    return face;
}

INLINE Surface surface_near(const Obstacle *obstacle, Vector p) {
    Vector radial = obstacle->shape == OBSTACLE_SPHERE ? p : level_part(p),
           along_x = uniform_vector(1.0f, 0.0f, 0.0f);
    Surface surface = {length_of(radial) - obstacle->half_size[0],
                       pick_vector(below(length_squared(radial), splat(1e-20f)), along_x, unit(radial))};
    if (obstacle->shape == OBSTACLE_BOX) {
        surface.height = splat(-NO_HIT);
        surface = outermost(outermost(surface, p.x, obstacle->half_size[0], along_x), p.z,
                            obstacle->half_size[2], uniform_vector(0.0f, 0.0f, 1.0f));
    }
    return obstacle->shape == OBSTACLE_SPHERE ? surface
                                              : outermost(surface, p.y, obstacle->half_size[1], upward());
}

// The point of a silhouette nearest to a hit, of those tried so far.
typedef struct {
    Vector point, outward;
    real gap_squared;
} Rim;

INLINE Rim nearer_rim(Rim best, mask on_silhouette, Vector point, Vector outward, Vector hit) {
    real gap_squared = length_squared(minus(point, hit));
    mask nearer = on_silhouette & below(gap_squared, best.gap_squared);
    Rim rim = {pick_vector(nearer, point, best.point), pick_vector(nearer, outward, best.outward),
               pick(nearer, gap_squared, best.gap_squared)};
    return rim;
}

// The normal where a tangent from `eye` touches a ball, on the hit's side. `aside` decides for a hit dead
// centre.
INLINE Vector tangent_normal(Vector eye, Vector hit, float radius, Vector aside) {
    Vector back = unit(eye), side = across(hit, back);
    side = unit(
        pick_vector(below(length_squared(side), splat(1e-8f * radius * radius)), across(aside, back), side));
    real facing = least(radius * inverse_root(length_squared(eye)), splat(1.0f));
    return plus_times(times(back, facing), side, square_root(most(1.0f - facing * facing, splat(0.0f))));
}

// Its silhouette is two upright lines, and the parts of each end's rim between a face in view and one that is
// not.
INLINE Rim cylinder_rim(const Obstacle *obstacle, Rim rim, Vector eye, Vector hit, Vector aside) {
    float radius = obstacle->half_size[0];
    Vector normal = tangent_normal(level_part(eye), level_part(hit), radius, level_part(aside));
    rim = nearer_rim(rim, below(splat(radius * radius), length_squared(level_part(eye))),
                     plus_times(scaled(normal, radius), upward(), hit.y), normal, hit);
    Vector radial = unit(plus_scaled(level_part(hit), level_part(aside), 1e-6f * radius));
    for (uint top = 0; top < 2; top++) {
        float end = top ? 1.0f : -1.0f;
        mask one_in_view =
            below(splat(radius), inner(eye, radial)) ^ below(splat(obstacle->half_size[1]), eye.y * end);
        rim = nearer_rim(rim, one_in_view,
                         plus_scaled(scaled(radial, radius), upward(), end * obstacle->half_size[1]),
                         unit(plus_scaled(radial, upward(), end)), hit);
    }
    return rim;
}

INLINE Vector axis_vector(uint axis) {
    return uniform_vector(axis == 0 ? 1.0f : 0.0f, axis == 1 ? 1.0f : 0.0f, axis == 2 ? 1.0f : 0.0f);
}

// Its silhouette is the edges between a face in view and one that is not. A 2D world has only those along z.
INLINE Rim box_rim(const Obstacle *obstacle, Rim rim, Vector eye, Vector hit, uint dimensions) {
    Vector half_size = VECTOR_AT(obstacle->half_size);
    for (uint edge = dimensions == 2 ? 8 : 0; edge < 12; edge++) {
        Vector along = axis_vector(edge / 4), first = axis_vector((edge / 4 + 1) % 3),
               second = axis_vector((edge / 4 + 2) % 3);
        real first_size = inner(half_size, first), second_size = inner(half_size, second);
        first = scaled(first, edge & 1 ? -1.0f : 1.0f);
        second = scaled(second, edge & 2 ? -1.0f : 1.0f);
        Vector point =
            plus_times(plus_times(times(along, inner(hit, along)), first, first_size), second, second_size);
        rim = nearer_rim(rim, below(first_size, inner(eye, first)) ^ below(second_size, inner(eye, second)),
                         point, unit(plus(first, second)), hit);
    }
    return rim;
}

// Where to aim from `eye`, so as to pass one body length outside the silhouette, on the side nearest to the
// hit.
INLINE Vector way_round(const Obstacle *obstacle, const World *world, Vector eye, Vector hit, Vector aside) {
    Rim rim = {eye, surface_near(obstacle, eye).normal, splat(NO_HIT)}; // from inside, straight out
    if (obstacle->shape == OBSTACLE_SPHERE) {
        rim.outward = tangent_normal(eye, hit, obstacle->half_size[0], aside);
        rim.point = scaled(rim.outward, obstacle->half_size[0]);
    } else {
        rim = obstacle->shape == OBSTACLE_BOX ? box_rim(obstacle, rim, eye, hit, world->dimensions)
                                              : cylinder_rim(obstacle, rim, eye, hit, aside);
    }
    return plus_scaled(rim.point, rim.outward, world->body_length);
}

#endif
