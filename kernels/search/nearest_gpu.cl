// The k-nearest-neighbour search on a GPU. A quick search with little divergence settles nearly every bird.
// It lists the others, and a second launch runs the thorough, exact search for those alone.
#ifndef KERNELS_SEARCH_NEAREST_GPU_CL
#define KERNELS_SEARCH_NEAREST_GPU_CL
#include "nearest_exact.h"
#ifdef GPU_PATH

// A rank packs a bucket of squared distance above the candidate's place: its layer and row in the box, and
// its index in that row. min and max then sort all of that together, with no branch.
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

// Finds the box of cells within a radius. Returns false if it is too large, or crosses a periodic face.
INLINE bool box_of_cells(const KernelArgs *args, Vector position, float radius, CellBox *box) {
    const World *world = &args->params->world;
    float padded = radius * 1.0001f;
    Vector corner = uniform_vector(padded, padded, world->dimensions == 3 ? padded : 0.0f);
    Vector low = cell_of(args, minus(position, corner)), high = cell_of(args, plus(position, corner));
    box->first_key = key_of(&args->params->grid, low);
    box->columns = floor_to_int(high.x) - floor_to_int(low.x) + 1;
    box->rows = floor_to_int(high.y) - floor_to_int(low.y) + 1;
    box->layers = floor_to_int(high.z) - floor_to_int(low.z) + 1;
    Vector far = plus(vector_of(abs_real(position.x), abs_real(position.y), abs_real(position.z)), corner);
    Vector beyond = mul_add_scalar(far, VECTOR_AT(world->size), -0.499f);
    bool crosses = world_wraps(args) && max_real(max_real(beyond.x, beyond.y), beyond.z) >= 0.0f;
    return !crosses && radius > SMALLEST_STORED && max_u32(box->rows, box->layers) < 1U << ROW_BITS;
}

// Finds the lowest eight ranks from `floor_rank` up, among the birds nearer than `radius`. Returns false if a
// row is too long, or splits where the keys wrap around.
INLINE bool rank_box(const KernelArgs *args, uint self, Vector position, float radius, const CellBox *box,
                     uint floor_rank, uint8 *ranking, uint *pairs) {
    const Grid *grid = &args->params->grid;
    float radius_squared = radius * radius, classes = CLASSES * reciprocal(radius_squared);
    bool whole_rows = true;
    uint8 ranks = NO_BIRD;
    uint row = 0, layer = 0;
    do {
        uint key = row_key(grid, box, row, layer), past = min_u32(key + box->columns, grid->key_mask + 1);
        uint begin = args->cell_start[key], end = args->cell_start[past];
        whole_rows &= (past == key + box->columns) & (end - begin <= 1U << PLACE_BITS);
        end = whole_rows ? end : begin;
        *pairs += end - begin;
        FOR_SLOTS_WITHIN(other, args, false, position, radius_squared, begin, end, {
            float distance =
                length_squared(minus(load_vector(args, args->sorted, FIELD_POSITION, other), position));
            uint rank = truncated(distance * classes) << CLASS_SHIFT |
                        (layer << ROW_BITS | row) << PLACE_BITS | (other - begin);
            rank = ((other != self) & (distance < radius_squared) & (rank >= floor_rank)) ? rank : NO_BIRD;
            ranks = min(ranks, max((uint8)(0, ranks.s012, ranks.s3456), (uint8)(rank)));
        })
        layer += ++row == box->rows;
        row = row == box->rows ? 0 : row;
    } while (layer < box->layers);
    *ranking = ranks;
    return whole_rows;
}

// Stores the neighbour of one rank. Returns false if it shares a bucket with the next, so that their order is
// unknown or it was counted twice. It also returns false if the neighbour is missing and might lie farther
// off.
INLINE bool settle_rank(const KernelArgs *args, uint self, const CellBox *box, bool at_limit, uint place,
                        uint rank, uint next) {
    if (place >= args->params->search.nearest) return true;
    uint row = rank >> PLACE_BITS & ((1U << ROW_BITS) - 1),
         layer = rank >> (PLACE_BITS + ROW_BITS) & ((1U << ROW_BITS) - 1);
    uint slot =
        args->cell_start[row_key(&args->params->grid, box, row, layer)] + (rank & ((1U << PLACE_BITS) - 1));
    *neighbours_of(args, place, self) = rank == NO_BIRD ? NO_BIRD : slot;
    return rank == NO_BIRD ? at_limit : rank >> CLASS_SHIFT != next >> CLASS_SHIFT;
}

// The quick search. It appends the birds that it cannot settle to the buffer `rank`, which the sort no longer
// needs.
KERNEL(find_nearest_quickly) {
    Search search = args->params->search;
    Vector position = load_vector(args, args->sorted, FIELD_POSITION, item);
    float radius = min_real(expected_radius(args, item), search.distance);
    CellBox box;
    bool settled = box_of_cells(args, position, radius, &box), at_limit = radius == search.distance;
    uint pairs = 0, done = 0, floor_rank = 0;
    if (settled) do {
            uint8 r;
            settled = rank_box(args, item, position, radius, &box, floor_rank, &r, &pairs);
#define SETTLE(place, next) \
    settled &= settle_rank(args, item, &box, at_limit, done + place, r.s##place, r.s##next)
            SETTLE(0, 1), SETTLE(1, 2), SETTLE(2, 3), SETTLE(3, 4), SETTLE(4, 5), SETTLE(5, 6), SETTLE(6, 7);
            floor_rank = r.s7;
        } while (settled && (done += RANKS_PER_ROUND) < search.nearest);
    if (!settled) args->rank[atomic_add_uint(&args->counters->deferred, 1)] = item;
    count_pairs(args, item, pairs, 1);
}

// The thorough search, in a grid-stride loop over this slice of the deferred birds.
GROUP_KERNEL(find_nearest_thoroughly) {
    uint end = min_u32(args->counters->deferred, args->params->slice.to);
    FOR_LOCAL_IDS (local_id) {
        for (uint i = args->params->slice.from + item * GROUP_SIZE + local_id; i < end;
             i += args->params->grid_stride) {
            uint self = args->rank[i];
            float guess = min_real(1.3f * expected_radius(args, self), 2.0f * args->params->grid.cutoff);
            count_pairs(args, self, search_one_bird(args, self, guess, shared + local_id), 0);
        }
    }
}

INLINE float distance_to(const KernelArgs *args, Vector position, uint other) {
    if (other == NO_BIRD) return args->params->search.distance * args->params->search.distance;
    return length_squared(
        offset_between(args, world_wraps(args), position, broadcast_vector(args, RECORD_POSITION, other)));
}

// The all-pairs search. The list stays in global memory, where the next slice finds it. Few candidates are
// near enough to touch it.
KERNEL(find_nearest_of_all) {
    Slice slice = args->params->slice;
    uint k = args->params->search.nearest, end = min_u32(slice.to, args->params->birds);
    Vector position = broadcast_vector(args, RECORD_POSITION, item);
    for (uint i = 0; i < k && slice.from == 0; i++) *neighbours_of(args, i, item) = NO_BIRD;
    float farthest = distance_to(args, position, *neighbours_of(args, k - 1, item));
    FOR_SLOTS_WITHIN(other, args, world_wraps(args), position, farthest, slice.from, end, {
        float distance = distance_to(args, position, other);
        for (uint place = k; place > 0 && other != item; place--) {
            uint rival = *neighbours_of(args, place - 1, item);
            float rival_distance = distance_to(args, position, rival);
            if (!(distance < rival_distance || (distance == rival_distance && rival != NO_BIRD &&
                                                id_at(args, other) < id_at(args, rival))))
                break;
            if (place < k) *neighbours_of(args, place, item) = rival;
            *neighbours_of(args, place - 1, item) = other;
        }
        farthest = distance_to(args, position, *neighbours_of(args, k - 1, item));
    })
    if (slice.to == NO_BIRD) count_pairs(args, item, args->params->birds, 1);
}

#endif

#endif
