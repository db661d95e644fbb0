// The removal of birds that have landed, so that the birds in the air stay in the first slots. It happens
// just before a search, so the neighbour list's buffer is free to hold the lists.
#ifndef KERNELS_WORLD_LANDING_CL
#define KERNELS_WORLD_LANDING_CL
#include "../data/evening.h"
#include "obstacles.h"

// Lists the birds that have landed, in any order.
KERNEL(list_landed) {
    CONSTANT Evening *evening = EVENING_OF(args);
    uint first = item * LANES;
    Vector position = load_vector(args, args->state, FIELD_POSITION, first);
    Vector place = minus(position, VECTOR_AT(evening->centre));
    mask landed = occupied(args, first) & less(place.y, splat(PERCH_HEIGHT)) &
                  less(length_squared(level_part(place)), splat(evening->radius * evening->radius));
    FOR_LANES (lane, lane_bits(landed)) {
        GLOBAL Perch *perch = (GLOBAL Perch *)args->neighbours + atomic_add_uint(&args->counters->landed, 1);
        perch->slot = first + lane;
        perch->id = state_ids(args)[first + lane];
        SET_VECTOR(perch->position, vector_in_lane(position, lane));
    }
}

// Copies one bird to another slot. An item is a pair of slots, from and to.
KERNEL(copy_bird) {
    uint from = args->neighbours[2 * item], to = args->neighbours[2 * item + 1];
    for (uint field = 0; field < args->params->fields; field++) {
        GLOBAL uint *words = (GLOBAL uint *)field_of(args, args->state, field);
        words[to] = words[from];
    }
    for (uint stat = 0; stat < NEIGHBOUR_STATS; stat++)
        field_of(args, args->neighbour_stats, stat)[to] = field_of(args, args->neighbour_stats, stat)[from];
}

#endif
