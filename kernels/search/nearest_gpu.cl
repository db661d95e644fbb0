// The k-nearest-neighbour search on a GPU. A quick search with little divergence settles nearly every bird.
// It lists the others, and a second launch runs the thorough, exact search for those alone.
#ifndef KERNELS_SEARCH_NEAREST_GPU_CL
#define KERNELS_SEARCH_NEAREST_GPU_CL
#include "nearest_exact.h"
#ifdef GPU_PATH

#define MAX_ROWS 7U // A box of cells has at most this many rows along y, and along z.

typedef struct {
    uint first_key, first_column, first_row, first_layer, columns, rows, layers;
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
    box->first_column = floor_to_int(low.x);
    box->first_row = floor_to_int(low.y);
    box->first_layer = floor_to_int(low.z);
    box->columns = floor_to_int(high.x) - floor_to_int(low.x) + 1;
    box->rows = floor_to_int(high.y) - floor_to_int(low.y) + 1;
    box->layers = floor_to_int(high.z) - floor_to_int(low.z) + 1;
    Vector far = plus(vector_of(abs_real(position.x), abs_real(position.y), abs_real(position.z)), corner);
    Vector beyond = mul_add_scalar(far, VECTOR_AT(world->size), -0.499f);
    bool crosses = world_wraps(args) && max_real(max_real(beyond.x, beyond.y), beyond.z) >= 0.0f;
    return !crosses && radius > SMALLEST_STORED && max_u32(box->rows, box->layers) <= MAX_ROWS;
}

// The quick search reads candidates in aligned fours. A bird first lists its runs of them in local memory, so
// that one loop can cover them all: the birds of a warp differ much more in each run's length than in the
// total. A run is one word, with the index of its first four above the number of its fours.
#define MAX_RUNS 10U
#define RUN_WORDS (MAX_RUNS * GROUP_SIZE)
#define LENGTH_BITS 8
#define MAX_LENGTH ((1U << LENGTH_BITS) - 1)

// Returns a lower bound, in cells, on the distance from a coordinate to the cell that starts at `start`.
INLINE float gap_to_cell(float coordinate, float start, float slack) {
    return fmax(fabs(start + 0.5f - coordinate) - (0.5f + slack), 0.0f);
}

// Lists the runs that hold every bird within a radius, each trimmed to the sphere's chord, and returns the
// number of their fours. Returns 0 if they are too many or too long, or if one splits where the keys wrap
// around.
INLINE uint list_runs(const KernelArgs *args, Vector position, float radius, const CellBox *box,
                      __local uint *runs) {
    const Grid *grid = &args->params->grid;
    Vector cell = cell_of(args, position);
    float slack = 0.01f + 1e-6f * (fabs(cell.x) + fabs(cell.y) + fabs(cell.z)); // This allows for rounding.
    cell = minus(cell,
                 vector_of(to_real(box->first_column), to_real(box->first_row), to_real(box->first_layer)));
    float radii_per_cell = grid->cutoff * reciprocal(radius), columns = radius * grid->cells_per_metre[0];
    uint count = 0, fours = 0, first = NO_BIRD, past = 0, row = 0, layer = 0;
    bool fits = true;
    do {
        float y = gap_to_cell(cell.y, to_real(row), slack) * radii_per_cell,
              z = gap_to_cell(cell.z, to_real(layer), slack) * radii_per_cell, depth = 1.0f - y * y - z * z;
        // Half the chord is sqrt(depth) radii, and this line lies just above that root.
        float reach = (0.401f + 0.625f * depth) * columns + slack;
        uint key = row_key(grid, box, row, layer), from = key + truncated(fmax(cell.x - reach, 0.0f)),
             to = key + min_u32(truncated(cell.x + reach) + 1, box->columns);
        if (depth >= 0.0f) {
            fits &= to <= grid->key_mask + 1;
            uint begin = args->cell_start[from & grid->key_mask],
                 end = args->cell_start[min_u32(to, grid->key_mask + 1)];
            if (begin < end) {
                bool joins = begin / 4 >= first && begin / 4 <= past; // No four may be read twice.
                count += !joins;
                first = joins ? first : begin / 4;
                uint listed = joins ? past : first;
                past = max_u32((end + 3) / 4, listed);
                fours += past - listed;
                fits &= (count <= MAX_RUNS) & (past - first <= MAX_LENGTH);
                if (fits) runs[(count - 1) * GROUP_SIZE] = first << LENGTH_BITS | (past - first);
            }
        }
        layer += ++row == box->rows;
        row = row == box->rows ? 0 : row;
    } while (layer < box->layers);
    return fits ? fours : 0;
}

// A rank packs a bucket of squared distance above a candidate's label, which is its run and its place in that
// run. min and max then sort both together, with no branch.
#define PLACE_BITS (LENGTH_BITS + 2)
#define LABEL_BITS (PLACE_BITS + 4)
#define LABEL_MASK ((1U << LABEL_BITS) - 1)
#define RADIUS_BUCKET 262000U // The search radius falls in this bucket, or beside it. The last is 2^18 - 1.

// The lowest nine ranks so far, in order.
typedef struct {
    uint4 low, high;
    uint last;
} Ranking;

// clang-format off
#define ORDER(a, b) { uint lower = min(a, b); b = max(a, b); a = lower; }

// Sorts four ranks and merges them into a ranking, by Batcher's odd-even merge. That takes 40 operations,
// where insertion would take 68.
INLINE void merge_four(Ranking *r, uint4 four) {
    ORDER(four.x, four.y) ORDER(four.z, four.w) ORDER(four.x, four.z) ORDER(four.y, four.w) ORDER(four.y, four.z)
    uint4 carried = max(r->low, four), dropped = max(r->high, carried);
    r->low = min(r->low, four);
    r->high = min(r->high, carried);
    r->last = min(r->last, dropped.x);
    ORDER(r->low.z, r->high.x) ORDER(r->low.w, r->high.y) ORDER(r->high.z, r->last) ORDER(r->high.w, dropped.y)
    ORDER(r->low.y, r->low.z) ORDER(r->low.w, r->high.x) ORDER(r->high.y, r->high.z) ORDER(r->high.w, r->last)
}
// clang-format on

// Returns the lowest ranks from `floor_rank` up. They are counted from it, so lower ones wrap around to the
// top.
INLINE Ranking rank_runs(const KernelArgs *args, Vector position, float radius, const __local uint *runs,
                         uint fours, uint floor_rank) {
    float scale = (float)(RADIUS_BUCKET << LABEL_BITS) * reciprocal(radius * radius);
    uint none = ~LABEL_MASK - floor_rank, label = NO_BIRD, run = 0;
    Ranking ranking = {(uint4)(none), (uint4)(none), none};
    do {
        if (!(run & MAX_LENGTH)) {
            label = (label | ((1U << PLACE_BITS) - 1)) + 1;
            run = runs[(label >> PLACE_BITS) * GROUP_SIZE];
        }
        float4 squared = four_distances(args, false, position, 4 * (run >> LENGTH_BITS));
        uint4 buckets = convert_uint4_sat(squared * scale) & ~LABEL_MASK;
        merge_four(&ranking, buckets + (label - floor_rank) + (uint4)(0, 1, 2, 3));
        label += 4;
        run += MAX_LENGTH; // The index rises by one, and the length falls by one.
    } while (--fours);
    ranking.low += floor_rank, ranking.high += floor_rank, ranking.last += floor_rank;
    return ranking;
}

// Stores the neighbour of one rank. Returns false if it shares a bucket with the rank before it or after it,
// or with the search radius, so that their order is unknown or it was counted twice. It also returns false if
// the neighbour is missing and might lie farther off, or is only the padding after the last bird.
INLINE bool settle_rank(const KernelArgs *args, uint self, const __local uint *runs, bool at_limit,
                        uint place, uint before, uint rank, uint after) {
    if (place >= args->params->search.nearest) return true;
    uint bucket = rank >> LABEL_BITS, label = rank & LABEL_MASK;
    uint slot =
        4 * (runs[(label >> PLACE_BITS) * GROUP_SIZE] >> LENGTH_BITS) + (label & ((1U << PLACE_BITS) - 1));
    bool within = bucket < RADIUS_BUCKET - 1;
    *neighbours_of(args, place, self) = within ? slot : NO_BIRD;
    return within ? (bucket != before >> LABEL_BITS) & (bucket != after >> LABEL_BITS) &
                        (slot < args->params->birds)
                  : at_limit & (bucket > RADIUS_BUCKET + 1);
}

// Searches for one bird's neighbours, and returns whether it has settled them. A round's lowest rank is
// already known: it is the bird itself, or the last neighbour of the round before.
INLINE bool search_quickly(const KernelArgs *args, uint self, __local uint *runs) {
    Search search = args->params->search;
    Vector position = load_vector(args, args->sorted, FIELD_POSITION, self);
    float radius = min_real(expected_radius(args, self), search.distance);
    CellBox box;
    uint fours =
        box_of_cells(args, position, radius, &box) ? list_runs(args, position, radius, &box, runs) : 0;
    uint pairs = 0, done = 0, floor_rank = 0;
    bool settled = fours > 0, at_limit = radius == search.distance;
    if (settled) do {
            Ranking r = rank_runs(args, position, radius, runs, fours, floor_rank);
            uint ranks[] = {r.low.x,  r.low.y,  r.low.z,  r.low.w, r.high.x,
                            r.high.y, r.high.z, r.high.w, r.last};
            UNROLL
            for (uint i = 0; i < RANKS_PER_ROUND; i++)
                settled &=
                    settle_rank(args, self, runs, at_limit, done + i, ranks[i], ranks[i + 1], ranks[i + 2]);
            pairs += 4 * fours;
            floor_rank = ranks[RANKS_PER_ROUND];
        } while (settled && (done += RANKS_PER_ROUND) < search.nearest);
    count_pairs(args, self, pairs, 1);
    return settled;
}

// The quick search. It appends the birds that it cannot settle to the array of ranks, which the sort no
// longer needs.
GROUP_KERNEL(find_nearest_quickly, RUN_WORDS) {
    FOR_LOCAL_IDS (local_id) {
        uint self = item * GROUP_SIZE + local_id;
        if (self < args->params->birds && !search_quickly(args, self, shared + local_id))
            sort_ranks(args)[atomic_add_uint(&args->counters->deferred, 1)] = self;
    }
}

#define THOROUGH_WORDS (LIST_WORDS * GROUP_SIZE) // Each work-item has a list for the exact search.

// In a group's search, word 0 of local memory counts the birds found. Each one's squared distance and slot
// follow.
#define GROUP_CANDIDATES (THOROUGH_WORDS / 2 - 1)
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
    FOR_IN_GROUP (i, max_u32(count, k)) {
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
GROUP_KERNEL(find_nearest_thoroughly, THOROUGH_WORDS) {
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
