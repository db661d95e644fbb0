// The classic models, in double precision.
#include "reference.h"

// The mean offset, or mean velocity, of the neighbours within a radius.
static Triple mean_within(const Before *before, const Other *others, const char *radius_key,
                          bool of_velocity) {
    Triple sum = {0};
    size_t n = 0;
    for (double radius = rule(before, radius_key); n + 1 < before->count && others[n].distance < radius; n++)
        sum = add(sum, 1, of_velocity ? before->birds[others[n].id].velocity : others[n].offset);
    return average(sum, (double)n);
}

Sample reference_boids(const Before *before, size_t id) {
    Other *others = others_of(before, id);
    Triple force =
        scale(-rule(before, "separation"), mean_within(before, others, "separation_radius", false));
    force = add(force, rule(before, "alignment"), mean_within(before, others, "alignment_radius", true));
    force = add(force, rule(before, "cohesion"), mean_within(before, others, "cohesion_radius", false));
    free(others);
    return steered(before, id, force);
}
