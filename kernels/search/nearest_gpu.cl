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
    uint first_key, first_row, first_layer, columns, rows, layers;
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
    box->first_row = floor_to_int(low.y);
    box->first_layer = floor_to_int(low.z);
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
    uint row = 0, layer = 0, next = 0, end = 0, to_label = 0;
    do {
        HitQueue queue = {0};
        UNROLL
        for (uint i = 0; i < QUEUED_CHUNKS; i++) {
            if (next == end && layer < box->layers) {
                uint key = row_key(grid, box, row, layer),
                     past = min_u32(key + box->columns, grid->key_mask + 1);
                next = args->cell_start[key];
                end = args->cell_start[past];
                whole_rows &= (past == key + box->columns) & (end - next <= 1U << PLACE_BITS);
                end = whole_rows ? end : next;
                *pairs += end - next;
                to_label = ((layer << ROW_BITS | row) << PLACE_BITS) - next;
                layer += ++row == box->rows;
                row = row == box->rows ? 0 : row;
            }
            next = queue_chunk(args, false, position, radius_squared, next, end, next + to_label, &queue);
        }
        if (queue.hits) do {
                uint place, other = take_queued_hit(&queue, &place);
                float distance =
                    length_squared(minus(load_vector(args, args->sorted, FIELD_POSITION, other), position));
                uint rank = truncated(distance * classes) << CLASS_SHIFT | place;
                rank =
                    ((other != self) & (distance < radius_squared) & (rank >= floor_rank)) ? rank : NO_BIRD;
                ranks = min(ranks, max((uint8)(0, ranks.s012, ranks.s3456), (uint8)(rank)));
            } while (queue.hits);
    } while (next < end || layer < box->layers);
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

// The quick search. It appends the birds that it cannot settle to the array of ranks, which the sort no
// longer needs.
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
    if (!settled) sort_ranks(args)[atomic_add_uint(&args->counters->deferred, 1)] = item;
    count_pairs(args, item, pairs, 1);
}

// In a group's search, word 0 of local memory counts the birds found. Each one's squared distance and slot
// follow.
#define GROUP_CANDIDATES (SHARED_WORDS / 2 - 1)
// With more deferred birds than this for each work-group, each bird gets only one work-item.
#define BIRDS_PER_GROUP 24

// Lists the birds within a radius in local memory. The work-items share out the rows of the box, and each
// row's slots.
INLINE void list_in_group(const KernelArgs *args, uint self, Vector position, float radius,
                          const CellBox *box, __local uint *shared) {
    const Grid *grid = &args->params->grid;
    uint rows = box->rows * box->layers, per_row = GROUP_SIZE / rows, birds = args->params->birds;
    FOR_LOCAL_IDS (local_id) {
        uint row = local_id / per_row % box->rows, layer = local_id / per_row / box->rows;
        uint key = row_key(grid, box, row, layer), past = key + box->columns;
        // Where the keys wrap around, so do the slots.
        uint end = args->cell_start[past & grid->key_mask] + (past > grid->key_mask ? birds : 0);
        for (uint at = args->cell_start[key] + local_id % per_row; at < end && layer < box->layers;
             at += per_row) {
            uint other = at < birds ? at : at - birds;
            Vector there = load_vector(args, args->sorted, FIELD_POSITION, other),
                   cell = cell_of(args, there);
            float distance = length_squared(minus(there, position));
            // Rows can share keys, so a bird counts only in its own row. With && between these two tests,
            // PoCL 6.0 aborts inside LLVM (pocl/pocl issue 1608).
            bool in_row = floor_to_int(cell.y) == box->first_row + row,
                 in_layer = floor_to_int(cell.z) == box->first_layer + layer;
            if (!(distance < radius * radius) || other == self || !(in_row & in_layer)) continue;
            uint place = min_u32(atomic_inc(shared), GROUP_CANDIDATES);
            if (place == GROUP_CANDIDATES) break;
            shared[2 * place + 2] = bits_of(distance);
            shared[2 * place + 3] = other;
        }
    }
}

// Stores the nearest of the listed birds. Each finds its own rank by counting those that are nearer.
INLINE void rank_in_group(const KernelArgs *args, uint self, uint count, const __local uint *shared) {
    uint k = args->params->search.nearest;
    for (uint i = get_local_id(0); i < max_u32(count, k); i += get_local_size(0)) {
        uint distance = shared[2 * i + 2], slot = i < count ? shared[2 * i + 3] : NO_BIRD,
             rank = i < count ? 0 : i;
        for (uint j = 0; j < count && i < count; j++) {
            rank += shared[2 * j + 2] < distance;
            if (shared[2 * j + 2] == distance && j != i)
                rank += id_at(args, shared[2 * j + 3]) < id_at(args, slot);
        }
        if (rank < k) *neighbours_of(args, rank, self) = slot;
    }
}

// One attempt by a whole work-group at one deferred bird. If it succeeds, it strikes the bird from the list.
INLINE void search_in_group(const KernelArgs *args, GLOBAL uint *entry, float growth, __local uint *shared) {
    Search search = args->params->search;
    uint self = *entry;
    float radius = 0.0f;
    bool tries = self != NO_BIRD;
    if (get_local_id(0) == 0) shared[0] = 0;
    barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE); // All have read the entry before one strikes it.
    if (tries) {
        Vector position = load_vector(args, args->sorted, FIELD_POSITION, self);
        radius = min_real(growth * expected_radius(args, self), search.distance);
        CellBox box;
        tries = box_of_cells(args, position, radius, &box) && box.columns <= args->params->grid.key_mask;
        if (tries) list_in_group(args, self, position, radius, &box, shared);
    }
    group_barrier();
    uint count = shared[0];
    bool found = tries && count <= GROUP_CANDIDATES && (count >= search.nearest || radius == search.distance);
    if (found) rank_in_group(args, self, count, shared);
    if (found && get_local_id(0) == 0) *entry = NO_BIRD;
    barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
}

// The thorough search, for this slice of the deferred birds. A few birds, each alone on a work-item, would
// leave the GPU waiting for memory, so a whole work-group first tries each at two radii. The exact search
// takes any that are left.
GROUP_KERNEL(find_nearest_thoroughly) {
    uint from = args->params->slice.from, end = min_u32(args->counters->deferred, args->params->slice.to),
         groups = get_num_groups(0);
    GLOBAL uint *deferred = sort_ranks(args);
    bool few = end <= from + BIRDS_PER_GROUP * groups;
    for (uint turn = 0; few && from + item + turn / 2 * groups < end; turn++)
        search_in_group(args, deferred + from + item + turn / 2 * groups, turn % 2 ? 3.0f : 1.4f, shared);
    FOR_LOCAL_IDS (local_id) {
        for (uint i = from + (few ? item + local_id * groups : item * GROUP_SIZE + local_id); i < end;
             i += groups * GROUP_SIZE) {
            uint self = deferred[i];
            if (self == NO_BIRD) continue;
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
