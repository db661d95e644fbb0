// The interface between a model and the neighbour search. Each model has one kernel, NAME_step, which reads
// the sorted birds and stores their next state.
//
// A topological model calls nth_nearest to read its neighbour list. The list is exact and sorted by distance,
// with ties going to the lower id. It does not depend on the grid, so the host is free to size the cells for
// speed.
//
// A metric model interacts with all birds within a radius. It defines a struct of sums and three functions,
// from which STEP_WITHIN_RADIUS makes its kernel:
//   NAME_begin(args, bird) returns the sums before any neighbour is added.
//   NAME_accumulate(args, rule, bird, sums, other) adds a candidate, which may be too far or the bird itself.
//   NAME_update(args, rule, bird, sums, coincident) moves the bird, and calls store_neighbour_stats.
#ifndef KERNELS_MODELS_NEIGHBOURS_H
#define KERNELS_MODELS_NEIGHBOURS_H
#include "../search/cell_iterator.h"
#include "../search/nearest_exact.h"
#include "../world/motion.h"

// Returns the square of the interaction radius, in m^2.
INLINE real cutoff_squared(const KernelArgs *args) {
    return splat(args->params->search.distance * args->params->search.distance);
}

// Records that `count` neighbours lay within a squared radius.
INLINE void store_neighbour_stats(const KernelArgs *args, const Bird *bird, real count, real radius_squared) {
    store_field(args, args->neighbour_stats, STAT_COUNT, bird->slot, count);
    PREFETCH(field_of(args, args->neighbour_stats, STAT_RADIUS_SQUARED) + bird->slot + PREFETCH_AHEAD);
    store(field_of(args, args->neighbour_stats, STAT_RADIUS_SQUARED) + bird->slot, radius_squared);
}

// ---- Topological models: the k nearest ----

typedef struct {
    mask present;
    // If there is no neighbour, the offset is zero and the velocity is the bird's own.
    Vector offset, velocity;
    real distance_squared, extra;
    wide_uint slot;
} Neighbour;

// nth_nearest has three stages, each of which waits for the one before. A model may overlap them. First comes
// the entry of the list, which is a slot or NO_BIRD.
INLINE wide_uint nth_entry(const KernelArgs *args, const Bird *bird, uint n) {
    PREFETCH(neighbours_of(args, n, bird->slot + PREFETCH_AHEAD));
#if LANES > 1 // Prefetch the records that the next item will read.
    UNROLL
    for (uint lane = 0; lane < LANES; lane++)
        PREFETCH(args->records + (size_t)neighbours_of(args, n, bird->slot + LANES)[lane] * RECORD_WORDS);
#endif
    return load_uint(neighbours_of(args, n, bird->slot));
}

INLINE wide_uint slot_of_entry(const Bird *bird, wide_uint entry) {
    return select_uint(equal_uint(entry, splat_uint(NO_BIRD)), lane_numbers() + bird->slot, entry);
}

INLINE Neighbour neighbour_from(const KernelArgs *args, const Bird *bird, wide_uint entry, Record record) {
    Vector offset = offset_between(args, world_wraps(args), bird->position, record.position);
    Neighbour neighbour = {not_mask(equal_uint(entry, splat_uint(NO_BIRD))),
                           offset,
                           record.velocity,
                           length_squared(offset),
                           record.extra,
                           slot_of_entry(bird, entry)};
    return neighbour;
}

INLINE Neighbour nth_nearest(const KernelArgs *args, const Bird *bird, uint n) {
    wide_uint entry = nth_entry(args, bird, n);
    return neighbour_from(args, bird, entry, gather_records(args->records, slot_of_entry(bird, entry)));
}

// Returns a neighbour's value of a field that is not in its record. This costs a second memory access.
INLINE real neighbours_field(const KernelArgs *args, wide_uint slot, uint field) {
    return gather(field_of(args, args->sorted, sorted_field(field)), slot);
}

// Like store_neighbour_stats, for a topological model, given the last neighbour and the squared distance of
// the farthest. It also adds the search radius to the histogram from which the host sizes the cells.
INLINE void store_nearest_stats(const KernelArgs *args, const Bird *bird, real count, const Neighbour *last,
                                real farthest) {
    real radius_squared = select_real(last->present, farthest, cutoff_squared(args));
    store_neighbour_stats(args, bird, count, radius_squared);
    if (!args->params->searched || !is_sampled(args, bird->slot)) return;
    // The cells must not become so small that this bird's cell coordinates overflow.
    Vector from_origin =
        vector_of(from_grid_origin(args, 0, bird->position.x), from_grid_origin(args, 1, bird->position.y),
                  from_grid_origin(args, 2, bird->position.z));
    wide_uint bin = bits_of(max_real(radius_squared, length_squared(from_origin) * 1e-9f)) >> 21;
    bin =
        min_uint(max_uint(bin, splat_uint(FIRST_RADIUS_BIN)) - FIRST_RADIUS_BIN, splat_uint(RADIUS_BINS - 1));
    FOR_LANES (lane, lane_bits(occupied(args, bird->slot)))
        atomic_add_uint(args->counters->radius_histogram + uint_lane_of(bin, lane), 1);
}

// ---- Metric models: all within a radius ----

// A candidate neighbour. It is the same bird in every lane, but its offset and distance differ.
typedef struct {
    uint slot;
    Vector position, offset;
    real distance_squared;
} Candidate;

INLINE Candidate candidate_at(const KernelArgs *args, uint faces, const Bird *bird, uint slot) {
    Candidate other;
    other.slot = slot;
    other.position = broadcast_vector(args, RECORD_POSITION, slot);
    other.offset = minus(other.position, bird->position);
    const float *size = args->params->world.size;
    if (faces & X_FACES) other.offset.x = nearest_image(other.offset.x, size[0]);
    if (faces & Y_FACES) other.offset.y = nearest_image(other.offset.y, size[1]);
    if (faces & Z_FACES) other.offset.z = nearest_image(other.offset.z, size[2]);
    other.distance_squared = length_squared(other.offset);
    return other;
}

INLINE mask is_within(const Candidate *other, float radius) {
    return less(other->distance_squared, splat(radius * radius));
}

INLINE Vector velocity_of(const KernelArgs *args, const Candidate *other) {
    return broadcast_vector(args, RECORD_VELOCITY, other->slot);
}

// clang-format off
#if LANES > 1

// Accumulates every candidate. The loop is software-pipelined: each distance is computed while the previous candidate
// is accumulated. The first one is therefore a dummy that is too far to count.
#define ACCUMULATE_ALL(name, faces) \
    Candidate held = {bird.slot, bird.position, uniform_vector(1e9f, 0.0f, 0.0f), splat(1e18f)}; \
    FOR_CANDIDATES (slot, args, cells, bird.position) { \
        Candidate other = candidate_at(args, faces, &bird, slot); \
        name##_accumulate(args, &rule, &bird, &sums, &held); \
        held = other; \
    } \
    name##_accumulate(args, &rule, &bird, &sums, &held);

#define STEP_WITHIN_RADIUS(name, Rule, Sums) \
    KERNEL(name##_step) { \
        const Rule rule = *RULE_OF(Rule); \
        Bird bird = sorted_bird(args, item); \
        Sums sums = name##_begin(args, &bird); \
        CellIterator cells = iterate_cells(args, bird.position); \
        if (!cells.faces) { ACCUMULATE_ALL(name, 0) } \
        else if (cells.faces <= X_FACES) { ACCUMULATE_ALL(name, X_FACES) } \
        else { ACCUMULATE_ALL(name, cells.faces) } \
        count_pairs(args, bird.slot, (ulong)cells.candidates * LANES, LANES); \
        name##_update(args, &rule, &bird, &sums, is_coincident(args, &bird, &cells)); \
    }

#elif defined(GPU_PATH)

// Accumulates a bird's candidates in one slice, and counts the birds at exactly its position. Only across a periodic face
// can other birds have a distance of zero.
#define ACCUMULATE_SLICE(name, sums, coincident_count, slice) \
    CellIterator cells = iterate_cells(args, bird.position); \
    Slice left = {0, 0}; \
    bool more = next_sliced_run(args, &cells, slice, &left); \
    if (more) do { \
        HitQueue queue = {(uint4)(0), (uint4)(0)}; \
        more = queue_candidates(args, &cells, slice, &left, bird.position, &queue); \
        if (queue.hits.x) do { \
            Candidate other = candidate_at(args, cells.faces ? ~0U : 0, &bird, take_queued_hit(&queue)); \
            coincident_count += cells.faces ? has_position(&bird, other.position) : other.distance_squared == 0.0f; \
            name##_accumulate(args, &rule, &bird, &(sums), &other); \
        } while (queue.hits.x); \
    } while (more);

// Defines NAME_step, and NAME_slice, which does one slice of the same work and passes the sums to the next slice
// through memory. NAME_step reads its bird twice, so that the loops need no registers for what they do not use. It
// adds a zero that the compiler cannot foresee, which would otherwise keep the first copy.
#define STEP_WITHIN_RADIUS(name, Rule, Sums) \
    KERNEL(name##_step) { \
        const Rule rule = *RULE_OF(Rule); \
        Bird bird = sorted_bird(args, item); \
        Sums sums = name##_begin(args, &bird); \
        uint coincident_count = 0; \
        const Slice all = {0, NO_BIRD}; \
        ACCUMULATE_SLICE(name, sums, coincident_count, all) \
        count_pairs(args, item, cells.candidates, 1); \
        bird = sorted_bird(args, item + (coincident_count >> 31)); \
        name##_update(args, &rule, &bird, &sums, coincident_count > 1); \
    } \
    typedef char Sums##_must_fit[sizeof(Sums) < 4 * CARRIED_WORDS ? 1 : -1]; \
    KERNEL(name##_slice) { \
        Slice slice = args->params->slice; \
        const Rule rule = *RULE_OF(Rule); \
        Bird bird = sorted_bird(args, item); \
        GLOBAL uint *carried = args->carried + item % FULL_LAUNCH; \
        uint words = sizeof(Sums) / 4, pitch = min_u32(args->params->stride, FULL_LAUNCH); \
        uint coincident_count = slice.from ? carried[words * pitch] : 0; \
        union { Sums sums; uint word[sizeof(Sums) / 4]; } held = {name##_begin(args, &bird)}; \
        if (slice.from) UNROLL for (uint i = 0; i < words; i++) held.word[i] = carried[i * pitch]; \
        ACCUMULATE_SLICE(name, held.sums, coincident_count, slice) \
        if (slice.to == NO_BIRD) { \
            count_pairs(args, item, cells.candidates, 1); \
            name##_update(args, &rule, &bird, &held.sums, coincident_count > 1); \
            return; \
        } \
        UNROLL for (uint i = 0; i < words; i++) carried[i * pitch] = held.word[i]; \
        carried[words * pitch] = coincident_count; \
    }

#else
#define STEP_WITHIN_RADIUS(name, Rule, Sums)
#endif
// clang-format on

#endif
