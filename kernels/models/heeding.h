// How a model meets its neighbours. Each has one kernel, NAME_step, which reads the sorted birds and stores
// their next state.
//
// A model that heeds the nearest calls nth_nearest. They are found beforehand and exactly, nearest first and
// with ties going to the lower id, so they do not depend on the grid, and the host is free to size the cells
// for speed.
//
// A model that heeds all within a radius gives a record of sums and three functions, from which
// STEP_WITHIN_RADIUS makes its kernel:
//   NAME_begin(task, bird)                            the sums before any neighbour
//   NAME_meet(task, rule, bird, sums, other)          takes one candidate, which may be too far, or the bird
//   itself NAME_act(task, rule, bird, sums, coincident)      moves the bird, and calls note_neighbours
#ifndef KERNELS_MODELS_HEEDING_H
#define KERNELS_MODELS_HEEDING_H
#include "../search/nearest_alone.h"
#include "../search/walk.h"
#include "../world/motion.h"

// Of the distance beyond which nobody counts.
INLINE real sight_squared(const Task *task) {
    return splat(task->job->search.distance * task->job->search.distance);
}

// `count` neighbours lay within a squared distance.
INLINE void note_neighbours(const Task *task, const Bird *bird, real count, real reach_squared) {
    store_field(task, task->notes, NOTE_COUNT, bird->slot, count);
    PREFETCH(field_of(task, task->notes, NOTE_REACH) + bird->slot + PREFETCH_AHEAD);
    store(field_of(task, task->notes, NOTE_REACH) + bird->slot, reach_squared);
}

// ---- The nearest ----

typedef struct {
    mask present;
    Vector offset, velocity; // as of the bird itself, where there is no neighbour
    real distance_squared, shown;
    whole slot;
} Neighbour;

INLINE Neighbour nth_nearest(const Task *task, const Bird *bird, uint n) {
    Neighbour neighbour;
    PREFETCH(neighbours_of(task, n, bird->slot + PREFETCH_AHEAD));
    whole slot = load_whole(neighbours_of(task, n, bird->slot));
#if LANES > 1 // the records that the next item will want
    UNROLL
    for (uint lane = 0; lane < LANES; lane += 4)
        PREFETCH(task->records + (size_t)neighbours_of(task, n, bird->slot + LANES)[lane] * RECORD_WORDS);
#endif
    neighbour.present = unless(whole_equal(slot, splat_whole(NO_BIRD)));
    neighbour.slot = pick_whole(neighbour.present, slot, lane_numbers() + bird->slot);
    Record record = gather_records(task, neighbour.slot);
    neighbour.velocity = record.velocity;
    neighbour.shown = record.shown;
    neighbour.offset = offset_between(task, world_wraps(task), bird->position, record.position);
    neighbour.distance_squared = length_squared(neighbour.offset);
    return neighbour;
}

// Any other of the model's own fields, at the cost of a second fetch.
INLINE real neighbours_field(const Task *task, whole slot, uint field) {
    return gather(field_of(task, task->sorted, sorted_field(field)), slot);
}

// As note_neighbours, given the last neighbour and the squared distance of the farthest. It also tells the
// host how far birds must look, from which that sizes the cells.
INLINE void note_nearest(const Task *task, const Bird *bird, real count, const Neighbour *last,
                         real farthest) {
    real reach_squared = pick(last->present, farthest, sight_squared(task));
    note_neighbours(task, bird, count, reach_squared);
    if (!task->job->searched || !is_sampled(task, bird->slot)) return;
    // The cells must not be so small that the bird lies beyond the last of them.
    Vector from_origin =
        vector_of(from_grid_origin(task, 0, bird->position.x), from_grid_origin(task, 1, bird->position.y),
                  from_grid_origin(task, 2, bird->position.z));
    whole bin = bits_of(most(reach_squared, length_squared(from_origin) * 1e-9f)) >> 21;
    bin = least_whole(most_whole(bin, splat_whole(FIRST_REACH_BIN)) - FIRST_REACH_BIN,
                      splat_whole(REACH_BINS - 1));
    FOR_LANES (lane, lane_bits(occupied(task, bird->slot)))
        add_atomically(task->tally->reach_histogram + whole_lane_of(bin, lane), 1);
}

// ---- Within a radius ----

// One candidate, against the bird of every lane.
typedef struct {
    uint slot;
    Vector position, offset;
    real distance_squared;
} Candidate;

INLINE Candidate candidate_at(const Task *task, uint faces, const Bird *bird, uint slot) {
    Candidate other;
    other.slot = slot;
    other.position = broadcast_vector(task, RECORD_POSITION, slot);
    other.offset = minus(other.position, bird->position);
    const float *size = task->job->world.size;
    if (faces & X_FACES) other.offset.x = nearest_image(other.offset.x, size[0]);
    if (faces & Y_FACES) other.offset.y = nearest_image(other.offset.y, size[1]);
    if (faces & Z_FACES) other.offset.z = nearest_image(other.offset.z, size[2]);
    other.distance_squared = length_squared(other.offset);
    return other;
}

INLINE mask is_within(const Candidate *other, float radius) {
    return below(other->distance_squared, splat(radius * radius));
}

INLINE Vector velocity_of(const Task *task, const Candidate *other) {
    return broadcast_vector(task, RECORD_VELOCITY, other->slot);
}

// clang-format off
#if LANES > 1

// Each candidate's distance is worked out while the one before is met, or the processor would stand waiting for
// it. The first to be met is therefore a stand-in, who is too far to count.
#define MEET_ALL(name, faces) \
    Candidate held = {bird.slot, bird.position, uniform_vector(1e9f, 0.0f, 0.0f), splat(1e18f)}; \
    FOR_CANDIDATES (slot, task, walk, bird.position) { \
        Candidate other = candidate_at(task, faces, &bird, slot); \
        name##_meet(task, &rule, &bird, &sums, &held); \
        held = other; \
    } \
    name##_meet(task, &rule, &bird, &sums, &held);

#define STEP_WITHIN_RADIUS(name, Rule, Sums) \
    KERNEL(name##_step) { \
        const Rule rule = *RULE_OF(Rule); \
        Bird bird = sorted_bird(task, item); \
        Sums sums = name##_begin(task, &bird); \
        Walk walk = start_walk(task, bird.position); \
        if (!walk.faces) { MEET_ALL(name, 0) } \
        else if (walk.faces <= X_FACES) { MEET_ALL(name, X_FACES) } \
        else { MEET_ALL(name, walk.faces) } \
        tally_pairs(task, bird.slot, (ulong)walk.candidates * LANES, LANES); \
        name##_act(task, &rule, &bird, &sums, is_coincident(task, &bird, &walk)); \
    }

#elif defined(GPU_PATH)

// Meets those of a bird's candidates that are counted from `from` up to `to`, and counts the birds on its very spot.
#define MEET_SLICE(name, sums, on_spot, from, to) \
    Walk walk = start_walk(task, bird.position); \
    float reach_squared = task->job->grid.reach * task->job->grid.reach; \
    if (next_run(task, &walk)) do { \
        uint begin = slot_counted(&walk, from), end = slot_counted(&walk, to); \
        WITH_CLOSE(slot, task, walk.faces != 0, bird.position, reach_squared, begin, end, { \
            Candidate other = candidate_at(task, walk.faces ? ~0U : 0, &bird, slot); \
            on_spot += is_on_spot(&bird, other.position); \
            name##_meet(task, &rule, &bird, &(sums), &other); \
        }) \
        walk.candidates += walk.end - walk.begin; \
    } while (next_run(task, &walk));

// NAME_slice does one slice of the same work, and carries the sums to the next through memory.
#define STEP_WITHIN_RADIUS(name, Rule, Sums) \
    KERNEL(name##_step) { \
        const Rule rule = *RULE_OF(Rule); \
        Bird bird = sorted_bird(task, item); \
        Sums sums = name##_begin(task, &bird); \
        uint on_spot = 0; \
        MEET_SLICE(name, sums, on_spot, 0, NO_BIRD) \
        tally_pairs(task, item, walk.candidates, 1); \
        name##_act(task, &rule, &bird, &sums, on_spot > 1); \
    } \
    typedef char Sums##_must_fit[sizeof(Sums) < 4 * CARRIED_WORDS ? 1 : -1]; \
    KERNEL(name##_slice) { \
        Slice slice = task->job->slice; \
        const Rule rule = *RULE_OF(Rule); \
        Bird bird = sorted_bird(task, item); \
        GLOBAL uint *carried = task->carried + item % FULL_LAUNCH; \
        uint words = sizeof(Sums) / 4, pitch = smaller(task->job->stride, FULL_LAUNCH); \
        uint on_spot = slice.from ? carried[words * pitch] : 0; \
        union { Sums sums; uint word[sizeof(Sums) / 4]; } held = {name##_begin(task, &bird)}; \
        if (slice.from) UNROLL for (uint i = 0; i < words; i++) held.word[i] = carried[i * pitch]; \
        MEET_SLICE(name, held.sums, on_spot, slice.from, slice.to) \
        if (slice.to == NO_BIRD) { \
            tally_pairs(task, item, walk.candidates, 1); \
            name##_act(task, &rule, &bird, &held.sums, on_spot > 1); \
            return; \
        } \
        UNROLL for (uint i = 0; i < words; i++) carried[i * pitch] = held.word[i]; \
        carried[words * pitch] = on_spot; \
    }

#else
#define STEP_WITHIN_RADIUS(name, Rule, Sums)
#endif
// clang-format on

#endif
