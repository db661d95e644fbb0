// The pairing of the birds of two flocks, for a loop. Both are split at the median of their widest axis,
// again and again, as in a k-d tree. The axes are the three of position and the three of velocity.
#include "kernels/lanes/random.h"
#include "shot/shot.h"

#include <math.h>

#define AXES 6
// Each bird's place is jittered before a split, or the flock would crack along the splitting planes. The
// jitter is at most this share of the standard deviation, and this many m.
#define JITTER_SHARE 0.5
#define MOST_JITTER 6.0

typedef struct {
    float key;
    uint32_t id;
} Entry;

static float coordinate(const Kinematics *bird, int axis) {
    return axis < 3 ? bird->position[axis] : bird->velocity[axis - 3];
}

// Ties go by id, so that every qsort gives the same order.
static int by_key(const void *first, const void *second) {
    const Entry *a = first, *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : (a->id > b->id) - (a->id < b->id);
}

static double spread_along(const Kinematics *birds, const Entry *entries, uint32_t count, int axis) {
    double sum = 0, squares = 0, origin = coordinate(birds + entries->id, axis);
    for (uint32_t i = 0; i < count; i++) {
        double x = coordinate(birds + entries[i].id, axis) - origin;
        sum += x;
        squares += x * x;
    }
    return squares - sum * sum / count;
}

// Reorders both lists so that partners have the same place.
// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the count
static void split(const Kinematics *const flocks[2], Entry *const lists[2], uint32_t count, float seconds) {
    if (count < 2) return;
    int widest = 0;
    double most = 0;
    for (int axis = 0; axis < AXES; axis++) {
        double spread =
            spread_along(flocks[0], lists[0], count, axis) + spread_along(flocks[1], lists[1], count, axis);
        if (axis >= 3) spread *= seconds * seconds;
        if (spread > most) most = spread, widest = axis;
    }
    float jitter = (float)fmin(JITTER_SHARE * sqrt(most / (2.0 * count)), MOST_JITTER);
    if (widest >= 3) jitter /= seconds;
    for (int side = 0; side < 2; side++) {
        for (Entry *entry = lists[side]; entry < lists[side] + count; entry++)
            entry->key = coordinate(flocks[side] + entry->id, widest) +
                         jitter * random_signed(random_key(count, entry->id, 0), side);
        qsort(lists[side], count, sizeof(Entry), by_key);
    }
    uint32_t half = count / 2;
    split(flocks, lists, half, seconds);
    split(flocks, (Entry *const[]){lists[0] + half, lists[1] + half}, count - half, seconds);
}

sturnus_status pair_birds(const Kinematics *birds, const Kinematics *others, uint32_t count, uint32_t pinned,
                          float seconds, uint32_t *partners, sturnus_error *error) {
    Entry *own = calloc(count, 2 * sizeof *own);
    if (!own) return OUT_OF_MEMORY(error);
    Entry *other = own + count;
    for (uint32_t i = 0; i < count; i++) own[i].id = other[i].id = i;
    split((const Kinematics *const[]){birds, others}, (Entry *const[]){own + pinned, other + pinned},
          count - pinned, seconds);
    for (uint32_t i = 0; i < count; i++) partners[own[i].id] = other[i].id;
    free(own);
    return STURNUS_OK;
}
