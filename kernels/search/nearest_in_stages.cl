// The k nearest on a GPU. A quick search, short and alike for every bird of a warp, settles nearly all. It
// lists the others, and a second launch, whose warps hold only such birds, searches for those thoroughly.
#ifndef KERNELS_SEARCH_NEAREST_IN_STAGES_CL
#define KERNELS_SEARCH_NEAREST_IN_STAGES_CL
#include "nearest_alone.h"
#ifdef GPU_PATH

// A rank is a class of squared distance, above where the candidate was met: its layer and its row of the box,
// and its place in that row. Minima and maxima then sort all of that together, with no branch.
#define PLACE_BITS 8
#define ROW_BITS 3
#define CLASS_SHIFT (PLACE_BITS + 2 * ROW_BITS)
#define CLASSES 262000.0f

typedef struct {
    uint first_key, columns, rows, layers;
} CellBox;

INLINE uint row_key(const Grid *grid, const CellBox *box, uint row, uint layer) {
    return (box->first_key + row * grid->stride[1] + layer * grid->stride[2]) & grid->key_mask;
}

// False if the box is too large, or crosses a wrapped face.
INLINE bool box_of_cells(const Task *task, Vector position, float radius, CellBox *box) {
    const World *world = &task->job->world;
    float padded = radius * 1.0001f;
    Vector corner = uniform_vector(padded, padded, world->dimensions == 3 ? padded : 0.0f);
    Vector low = cell_of(task, minus(position, corner)), high = cell_of(task, plus(position, corner));
    box->first_key = key_of(&task->job->grid, low);
    box->columns = floor_whole(high.x) - floor_whole(low.x) + 1;
    box->rows = floor_whole(high.y) - floor_whole(low.y) + 1;
    box->layers = floor_whole(high.z) - floor_whole(low.z) + 1;
    Vector far = plus(vector_of(magnitude(position.x), magnitude(position.y), magnitude(position.z)), corner);
    Vector beyond = plus_scaled(far, VECTOR_AT(world->size), -0.499f);
    bool crosses = world_wraps(task) && most(most(beyond.x, beyond.y), beyond.z) >= 0.0f;
    return !crosses && radius > SMALLEST_STORED && larger(box->rows, box->layers) < 1U << ROW_BITS;
}

// The lowest eight ranks above `floor_rank`, of the birds nearer than `radius`. False if a row is too long,
// or breaks in two where the keys start over.
INLINE bool rank_box(const Task *task, uint self, Vector position, float radius, const CellBox *box,
                     uint floor_rank, uint8 *ranking, uint *pairs) {
    const Grid *grid = &task->job->grid;
    float reach_squared = radius * radius, classes = CLASSES * reciprocal(reach_squared);
    bool whole_rows = true;
    uint8 ranks = NO_BIRD;
    uint row = 0, layer = 0;
    do {
        uint key = row_key(grid, box, row, layer), past = smaller(key + box->columns, grid->key_mask + 1);
        uint begin = task->cell_start[key], end = task->cell_start[past];
        whole_rows &= (past == key + box->columns) & (end - begin <= 1U << PLACE_BITS);
        end = whole_rows ? end : begin;
        *pairs += end - begin;
        WITH_CLOSE(other, task, false, position, reach_squared, begin, end, {
            float distance =
                length_squared(minus(load_vector(task, task->sorted, FIELD_POSITION, other), position));
            uint rank = truncated(distance * classes) << CLASS_SHIFT |
                        (layer << ROW_BITS | row) << PLACE_BITS | (other - begin);
            rank = ((other != self) & (distance < reach_squared) & (rank >= floor_rank)) ? rank : NO_BIRD;
            ranks = min(ranks, max((uint8)(0, ranks.s012, ranks.s3456), (uint8)(rank)));
        })
        layer += ++row == box->rows;
        row = row == box->rows ? 0 : row;
    } while (layer < box->layers);
    *ranking = ranks;
    return whole_rows;
}

// Stores the neighbour of one rank. False if it may be out of order with the next, which is also how a bird
// that was met twice shows, or if it is missing and might be found farther off.
INLINE bool settle_rank(const Task *task, uint self, const CellBox *box, bool at_limit, uint place, uint rank,
                        uint next) {
    if (place >= task->job->search.nearest) return true;
    uint row = rank >> PLACE_BITS & ((1U << ROW_BITS) - 1),
         layer = rank >> (PLACE_BITS + ROW_BITS) & ((1U << ROW_BITS) - 1);
    uint slot =
        task->cell_start[row_key(&task->job->grid, box, row, layer)] + (rank & ((1U << PLACE_BITS) - 1));
    *neighbours_of(task, place, self) = rank == NO_BIRD ? NO_BIRD : slot;
    return rank == NO_BIRD ? at_limit : rank >> CLASS_SHIFT != next >> CLASS_SHIFT;
}

// The list of deferred birds takes the place of the sort's ranks.
KERNEL(find_nearest_quickly) {
    Search search = task->job->search;
    Vector position = load_vector(task, task->sorted, FIELD_POSITION, item);
    float radius = least(likely_reach(task, item), search.distance);
    CellBox box;
    bool settled = box_of_cells(task, position, radius, &box), at_limit = radius == search.distance;
    uint pairs = 0, done = 0, floor_rank = 0;
    if (settled) do {
            uint8 r;
            settled = rank_box(task, item, position, radius, &box, floor_rank, &r, &pairs);
#define SETTLE(place, next) \
    settled &= settle_rank(task, item, &box, at_limit, done + place, r.s##place, r.s##next)
            SETTLE(0, 1), SETTLE(1, 2), SETTLE(2, 3), SETTLE(3, 4), SETTLE(4, 5), SETTLE(5, 6), SETTLE(6, 7);
            floor_rank = r.s7;
        } while (settled && (done += KEPT) < search.nearest);
    if (!settled) task->rank[add_atomically(&task->tally->deferred, 1)] = item;
    tally_pairs(task, item, pairs, 1);
}

// The crew's teams share out the slice of the list.
TEAM_KERNEL(find_nearest_thoroughly) {
    uint end = smaller(task->tally->deferred, task->job->slice.to);
    FOR_MEMBERS (member) {
        for (uint i = task->job->slice.from + item * TEAM + member; i < end; i += task->job->crew) {
            uint self = task->rank[i];
            float guess = least(1.3f * likely_reach(task, self), 2.0f * task->job->grid.reach);
            tally_pairs(task, self, search_alone(task, self, guess, shared + member), 0);
        }
    }
}

INLINE float distance_to(const Task *task, Vector position, uint other) {
    if (other == NO_BIRD) return task->job->search.distance * task->job->search.distance;
    return length_squared(
        offset_between(task, world_wraps(task), position, broadcast_vector(task, RECORD_POSITION, other)));
}

// Tries every pair. The list stays in memory, where the next slice finds it; few candidates get as far as
// that.
KERNEL(find_nearest_of_all) {
    Slice slice = task->job->slice;
    uint k = task->job->search.nearest, end = smaller(slice.to, task->job->birds);
    Vector position = broadcast_vector(task, RECORD_POSITION, item);
    for (uint i = 0; i < k && slice.from == 0; i++) *neighbours_of(task, i, item) = NO_BIRD;
    float farthest = distance_to(task, position, *neighbours_of(task, k - 1, item));
    WITH_CLOSE(other, task, world_wraps(task), position, farthest, slice.from, end, {
        float distance = distance_to(task, position, other);
        for (uint place = k; place > 0 && other != item; place--) {
            uint rival = *neighbours_of(task, place - 1, item);
            float rival_distance = distance_to(task, position, rival);
            if (!(distance < rival_distance || (distance == rival_distance && rival != NO_BIRD &&
                                                id_at(task, other) < id_at(task, rival))))
                break;
            if (place < k) *neighbours_of(task, place, item) = rival;
            *neighbours_of(task, place - 1, item) = other;
        }
        farthest = distance_to(task, position, *neighbours_of(task, k - 1, item));
    })
    if (slice.to == NO_BIRD) tally_pairs(task, item, task->job->birds, 1);
}

#endif

#endif
