// The geometry of obstacles, which are spheres, upright cylinders and boxes. Points are relative to the
// obstacle's centre. In 2D a sphere is a disc, and a cylinder is a rectangle.
#ifndef KERNELS_WORLD_OBSTACLES_H
#define KERNELS_WORLD_OBSTACLES_H
#include "../data/access.h"

#define NO_HIT 1e30f

// The interval of distances along a ray that lies inside a shape.
typedef struct {
    real enter, leave;
} RayInterval;

INLINE RayInterval within_slab(RayInterval interval, real from, real direction, float half_size) {
    real per_metre = reciprocal(with_sign_of(max_real(abs_real(direction), splat(1e-9f)), direction));
    real a = (-half_size - from) * per_metre, b = (half_size - from) * per_metre;
    RayInterval cut = {max_real(interval.enter, min_real(a, b)), min_real(interval.leave, max_real(a, b))};
    return cut;
}

// Intersects a ray with a ball. With y zero in both vectors, it intersects an infinite upright cylinder.
INLINE RayInterval within_radius(Vector from, Vector direction, float radius) {
    real per_length = reciprocal(max_real(length_squared(direction), splat(1e-12f)));
    real closest = -dot3(from, direction) * per_length;
    real room = radius * radius - length_squared(mul_add(from, direction, closest));
    real half_chord = square_root(max_real(room, splat(0.0f)) * per_length);
    RayInterval interval = {select_real(positive(room), closest - half_chord, splat(NO_HIT)),
                            closest + half_chord};
    return interval;
}

INLINE Vector level_part(Vector v) { return vector_of(v.x, splat(0.0f), v.z); }

// Returns the distance along a unit direction to the obstacle, or NO_HIT.
INLINE real hit_distance(const Obstacle *obstacle, Vector from, Vector direction) {
    RayInterval interval = {splat(-NO_HIT), splat(NO_HIT)};
    if (obstacle->shape == OBSTACLE_SPHERE) interval = within_radius(from, direction, obstacle->half_size[0]);
    if (obstacle->shape == OBSTACLE_CYLINDER)
        interval = within_radius(level_part(from), level_part(direction), obstacle->half_size[0]);
    if (obstacle->shape != OBSTACLE_SPHERE)
        interval = within_slab(interval, from.y, direction.y, obstacle->half_size[1]);
    if (obstacle->shape == OBSTACLE_BOX)
        interval = within_slab(within_slab(interval, from.x, direction.x, obstacle->half_size[0]), from.z,
                               direction.z, obstacle->half_size[2]);
    return select_real(less(interval.enter, interval.leave) & positive(interval.leave),
                       max_real(interval.enter, splat(0.0f)), splat(NO_HIT));
}

// The face of an obstacle that is nearest to a point.
typedef struct {
    real height; // The signed distance in m, which is negative inside.
    Vector normal;
} Surface;

INLINE Surface outermost(Surface surface, real coordinate, float half_size, Vector axis) {
    real height = abs_real(coordinate) - half_size;
    Surface face = {max_real(height, surface.height),
                    select_vector(less(surface.height, height),
                                  times(axis, with_sign_of(splat(1.0f), coordinate)), surface.normal)};
    return face;
}

INLINE Surface surface_near(const Obstacle *obstacle, Vector p) {
    Vector radial = obstacle->shape == OBSTACLE_SPHERE ? p : level_part(p),
           along_x = uniform_vector(1.0f, 0.0f, 0.0f);
    Surface surface = {length_of(radial) - obstacle->half_size[0],
                       select_vector(less(length_squared(radial), splat(1e-20f)), along_x, unit(radial))};
    if (obstacle->shape == OBSTACLE_BOX) {
        surface.height = splat(-NO_HIT);
        surface = outermost(outermost(surface, p.x, obstacle->half_size[0], along_x), p.z,
                            obstacle->half_size[2], uniform_vector(0.0f, 0.0f, 1.0f));
    }
    return obstacle->shape == OBSTACLE_SPHERE ? surface
                                              : outermost(surface, p.y, obstacle->half_size[1], upward());
}

// A point on an obstacle's silhouette, with its squared distance from the point that the bird would hit.
typedef struct {
    Vector point, outward;
    real gap_squared;
} SilhouettePoint;

INLINE SilhouettePoint nearer_point(SilhouettePoint best, mask on_silhouette, Vector point, Vector outward,
                                    Vector hit) {
    real gap_squared = length_squared(minus(point, hit));
    mask nearer = on_silhouette & less(gap_squared, best.gap_squared);
    SilhouettePoint edge_point = {select_vector(nearer, point, best.point),
                                  select_vector(nearer, outward, best.outward),
                                  select_real(nearer, gap_squared, best.gap_squared)};
    return edge_point;
}

// Returns the normal where a tangent from `eye` touches a ball, on the hit's side. `aside` chooses the side
// for a hit dead centre.
INLINE Vector tangent_normal(Vector eye, Vector hit, float radius, Vector aside) {
    Vector back = unit(eye), side = reject3(hit, back);
    side = unit(select_vector(less(length_squared(side), splat(1e-8f * radius * radius)),
                              reject3(aside, back), side));
    real facing = min_real(radius * rsqrt_real(length_squared(eye)), splat(1.0f));
    return mul_add(times(back, facing), side, square_root(max_real(1.0f - facing * facing, splat(0.0f))));
}

// Returns the nearest point of a cylinder's silhouette. That is two upright lines, and the parts of each rim
// that lie between a visible face and a hidden one.
INLINE SilhouettePoint cylinder_silhouette(const Obstacle *obstacle, SilhouettePoint edge_point, Vector eye,
                                           Vector hit, Vector aside) {
    float radius = obstacle->half_size[0];
    Vector normal = tangent_normal(level_part(eye), level_part(hit), radius, level_part(aside));
    edge_point = nearer_point(edge_point, less(splat(radius * radius), length_squared(level_part(eye))),
                              mul_add(scaled(normal, radius), upward(), hit.y), normal, hit);
    Vector radial = unit(mul_add_scalar(level_part(hit), level_part(aside), 1e-6f * radius));
    for (uint top = 0; top < 2; top++) {
        float end = top ? 1.0f : -1.0f;
        mask one_in_view =
            less(splat(radius), dot3(eye, radial)) ^ less(splat(obstacle->half_size[1]), eye.y * end);
        edge_point =
            nearer_point(edge_point, one_in_view,
                         mul_add_scalar(scaled(radial, radius), upward(), end * obstacle->half_size[1]),
                         unit(mul_add_scalar(radial, upward(), end)), hit);
    }
    return edge_point;
}

INLINE Vector axis_vector(uint axis) {
    return uniform_vector(axis == 0 ? 1.0f : 0.0f, axis == 1 ? 1.0f : 0.0f, axis == 2 ? 1.0f : 0.0f);
}

// Returns the nearest point of a box's silhouette, which is the edges between a visible face and a hidden
// one. A 2D world has only the edges along z.
INLINE SilhouettePoint box_silhouette(const Obstacle *obstacle, SilhouettePoint edge_point, Vector eye,
                                      Vector hit, uint dimensions) {
    Vector half_size = VECTOR_AT(obstacle->half_size);
    for (uint edge = dimensions == 2 ? 8 : 0; edge < 12; edge++) {
        Vector along = axis_vector(edge / 4), first = axis_vector((edge / 4 + 1) % 3),
               second = axis_vector((edge / 4 + 2) % 3);
        real first_size = dot3(half_size, first), second_size = dot3(half_size, second);
        first = scaled(first, edge & 1 ? -1.0f : 1.0f);
        second = scaled(second, edge & 2 ? -1.0f : 1.0f);
        Vector point =
            mul_add(mul_add(times(along, dot3(hit, along)), first, first_size), second, second_size);
        edge_point = nearer_point(edge_point,
                                  less(first_size, dot3(eye, first)) ^ less(second_size, dot3(eye, second)),
                                  point, unit(plus(first, second)), hit);
    }
    return edge_point;
}

// Returns the point to aim at from `eye`. It lies one body length outside the silhouette, on the side nearest
// to the hit.
INLINE Vector avoidance_target(const Obstacle *obstacle, const World *world, Vector eye, Vector hit,
                               Vector aside) {
    // From inside an obstacle, the way is straight out.
    SilhouettePoint edge_point = {eye, surface_near(obstacle, eye).normal, splat(NO_HIT)};
    if (obstacle->shape == OBSTACLE_SPHERE) {
        edge_point.outward = tangent_normal(eye, hit, obstacle->half_size[0], aside);
        edge_point.point = scaled(edge_point.outward, obstacle->half_size[0]);
    } else {
        edge_point = obstacle->shape == OBSTACLE_BOX
                         ? box_silhouette(obstacle, edge_point, eye, hit, world->dimensions)
                         : cylinder_silhouette(obstacle, edge_point, eye, hit, aside);
    }
    return mul_add_scalar(edge_point.point, edge_point.outward, world->body_length);
}

#endif
