// What the host and the kernels share: the buffers, their records, and the constants of a launch.
// Every member is four bytes wide, so all compilers agree on the layout.
#ifndef KERNELS_JOB_H
#define KERNELS_JOB_H
#include "lanes/vector.h"

// A bird's state is one array a field, Job.stride apart. A model's own fields start at FIELD_OWN.
enum { FIELD_POSITION = 0, FIELD_VELOCITY = 3, FIELD_ID = 6, FIELD_OWN = 7, MOST_FIELDS = 16 };
// What a step notes of each bird's neighbours: how many, and within what squared distance. It is no part of
// the state: it colours pictures, and tells the next search where to start.
enum { NOTE_COUNT, NOTE_REACH, NOTES };
enum { BOUNDARY_OPEN, BOUNDARY_WRAP, BOUNDARY_WALLS };

#define ID_BITS 26
#define NO_BIRD 0xffffffffU
#define PREFETCH_AHEAD 48   // slots: a kernel streams more arrays than a processor can follow by itself
#define RULE_WORDS 512      // the most in a model's record of parameters
#define MOMENT_WORDS 16     // and in its record of what changes with time
#define FINE_CELLS 4        // cells are this much finer along x, which trims each run of candidates
#define MOST_NEAREST 32     // that a bird may heed
#define FULL_LAUNCH 131072U // work-items that fill a large GPU
#define CARRIED_WORDS 24    // the most that a bird keeps from one slice of a pass to the next
#define SURVEY_SPAN 64      // birds that one lane sums in 32 bits
#define REACH_BINS 512      // eight to each doubling of distance
#define FIRST_REACH_BIN 256 // the exponent and two mantissa bits of the smallest squared distance told apart

// A bird's key is x + y * stride[1] + z * stride[2] in cell coordinates, modulo the number of keys. The grid
// therefore has no edge to fall off, and adjoining cells are always the same few offsets away.
typedef struct {
    float cells_per_metre[3];
    float centre_cell[3]; // the cell coordinate of the origin
    float lowest_cell[3], highest_cell[3];
    uint stride[3];
    uint key_mask;
    float reach;         // m: the adjoining cells hold every bird within this distance
    uint inner_offsets;  // entries at the head of the offset table, for birds away from any wrapped face
    uint x_face_offsets; // the entries after those, for birds near only the faces along x, as most others are
    uint face_offsets;   // and the entries for the rest
    uint all_pairs;
    uint follows_flock; // cells count from the centroid: birds change cell less often, and cells can be very
                        // small
    uint has_blocks;    // some birds must look much farther than the reach, so occupied blocks are stamped
} Grid;

enum { X_FACES = 3, Y_FACES = 12, Z_FACES = 48 }; // two bits an axis

typedef struct {
    int keys;
    uint faces; // bits of the wrapped faces that a bird must touch for this offset to matter
} Offset;

typedef struct {
    uint dimensions, boundary;
    float size[3]; // m
    float inverse_size[3];
    float wall_margin;    // m
    float wall_stiffness; // 1/s^2
    float wind[3];        // m/s^2
    uint predators, obstacles;
    float look_ahead;  // s
    float body_length; // m
    float avoidance;   // 1/s
    // The cursor is a line through the flock. Its radius is zero when there is none.
    float cursor_point[3], cursor_direction[3], cursor_radius, cursor_strength; // a lure's is negative
    float home[3]; // where waypoints and shapes have moved the roost to
} World;

enum { OBSTACLE_SPHERE, OBSTACLE_CYLINDER, OBSTACLE_BOX };

typedef struct {
    uint shape;
    float centre[3], half_size[3]; // m; a radius is the half size along x
} Obstacle;

enum { PREDATOR_FALCON, PREDATOR_FIXED, PREDATOR_HUNTING };
enum { FALCON_CIRCLES, FALCON_STOOPS, FALCON_CLIMBS };

typedef struct {
    uint kind;
    float start[3]; // m
    float speed;    // m/s
    float radius;   // m: birds flee within this
    float strength; // m/s^2
    float rest;     // s between attacks
} Predator;

typedef struct {
    float position[3], velocity[3];
} Sighting;

typedef struct {
    Sighting self, prey;
    uint prey_id;
    uint nearest; // a distance class above a bird's id; the survey keeps the lowest
    uint phase;
    float timer; // s left in this phase
} Hunt;

// Where the flock is and how it is spread: the mean, then the covariances xx, yy, zz, xy, yz, zx.
#define OUTLINE_TERMS 9

typedef struct {
    float outline[OUTLINE_TERMS];
    float velocity[3];
    // The outline, smoothed for the camera: half way, fully, and fully as of the step before.
    float eased[OUTLINE_TERMS], shot[OUTLINE_TERMS], last_shot[OUTLINE_TERMS];
    Sighting first_birds[2]; // ids 0 and 1, in a model with stages
} Flock;

enum { SUM_METRES = 0, SUM_FRACTIONS = 3, SUM_VELOCITY = 6, SUM_SPREAD = 9, SUMS = 15 };

// The first step at which a number stopped being finite, or UINT32_MAX.
typedef struct {
    uint motion;                          // a position or a velocity
    uint fields[MOST_FIELDS - FIELD_OWN]; // each field of a user's rule
} BlowUp;

// Counters that kernels add to atomically. A pair is the low and the high half of 64 bits.
typedef struct {
    uint sums[SUMS][2];
    BlowUp blow_up;
    Sighting rider; // the ridden bird, at the time of the picture
    uint deferred;  // birds that the quick search for the nearest has left to the thorough one
    // The rest describes the search, and the host clears it whenever it has looked.
    uint candidates[2], sampled_birds;
    uint most_candidates; // of one bird, on the GPU path
    uint reach_histogram[REACH_BINS];
} Tally;

// How birds find their neighbours.
typedef struct {
    float distance; // m: nobody farther than this counts
    uint nearest;   // only so many count; 0 for all
    uint any_twins; // only offsets are wanted, so any birds on the very same spot will do
} Search;

// A pass with too many pairs for one launch is cut into slices, in which a bird takes only these of its
// candidates, counted in the order that it meets them.
typedef struct {
    uint from, to; // `to` is NO_BIRD in the last slice
} Slice;

// What the scene's waypoints and shapes ask of this step.
typedef struct {
    float cruise, hardest_turn; // m/s and m/s^2
    // In `lead` seconds, the centroid is to be within `slack` of `aim`. A gain of 0 asks for nothing.
    float aim[3], lead, slack, gain;
    // A shape's spots in the buffer, each a cell of its image. A weight of 0 asks for nothing.
    uint first_spot, spots;
    float corner[3], cell, half_depth, weight;
} Direction;

// The constants of a step, which every kernel is handed.
typedef struct {
    uint birds, stride, fields;
    uint shown_field; // the one of the model's own fields that neighbours can read, or 0
    uint seed, step;
    uint stage, stages; // a step is this many passes: one, or the four of Runge-Kutta
    uint pass;          // counts all passes
    uint fresh;         // the flock has just been placed: the camera and the predators start anew
    uint sample_mask;   // the search is tallied for items with none of these bits
    float dt, inverse_dt;
    float per_bird; // 1 / birds
    uint searched;  // this pass seeks the neighbours anew
    float
        reach_growth; // a bird's k-th neighbour seldom lies farther off than this times its last noted reach
    uint tile_cells;  // that one item of the sort takes
    uint survey_span; // birds that one lane of the survey takes
    uint crew;        // items that share out a list which was made on the device
    Slice slice;
    Search search;
    Grid grid;
    World world;
    Direction direction;
    uint moment[MOMENT_WORDS]; // what the model works out for this step's time
} Job;

// The constants of a picture, which only the kernels that draw are handed.
typedef struct View View;

// X(type, name). state holds the birds between steps; records and sorted hold them in cell order during one.
// rule holds the model's parameters, and neighbours the slots of each bird's nearest, one array a rank.
// clang-format off
#define BUFFERS(X) \
    X(GLOBAL float, state) X(GLOBAL float, sorted) X(GLOBAL float, notes) X(CONSTANT uint, rule) \
    X(GLOBAL uint, records) X(GLOBAL uint, neighbours) X(GLOBAL uint, carried) X(GLOBAL uint, cell_count) \
    X(GLOBAL uint, key) X(GLOBAL uint, rank) X(GLOBAL uint, source) X(GLOBAL uint, cell_start) \
    X(GLOBAL Offset, offsets) X(GLOBAL uchar, blocks) X(GLOBAL Flock, flock) X(GLOBAL Tally, tally) \
    X(GLOBAL Predator, predators) X(GLOBAL Hunt, hunts) X(GLOBAL Obstacle, obstacles) X(GLOBAL uint, spots) \
    X(GLOBAL float, sprites) X(GLOBAL uint, large_sprites) X(GLOBAL uint, depth) X(GLOBAL float, sky) X(GLOBAL uint, pixels)
// clang-format on

// What a kernel can reach. Whatever its row in list.h does not ask for is null.
typedef struct {
    const Job *job;
    const View *view;
#define MEMBER(type, name) type *name;
    BUFFERS(MEMBER)
#undef MEMBER
} Task;

// A GPU's step is built without whichever of these its world lacks, which frees many registers.
#ifndef MAY_WRAP
#define MAY_WRAP 1
#define MAY_HAVE_OBSTACLES 1
#endif
INLINE bool world_wraps(const Task *task) {
    return MAY_WRAP ? task->job->world.boundary == BOUNDARY_WRAP : false;
}
INLINE uint obstacle_count(const Task *task) { return MAY_HAVE_OBSTACLES ? task->job->world.obstacles : 0; }

// A model's two records, by their types.
#define RULE_OF(type) ((CONSTANT type *)task->rule)
#define MOMENT_OF(type) ((const type *)task->job->moment)
#define CHECK_RULE(type) typedef char type##_must_fit[sizeof(type) <= 4 * RULE_WORDS ? 1 : -1]
#define CHECK_MOMENT(type) typedef char type##_must_fit[sizeof(type) <= 4 * MOMENT_WORDS ? 1 : -1]

// A kernel is called once for each item; unless it says otherwise, an item is LANES birds in a row.
#define KERNEL(name) INLINE void name(const Task *task, uint item)

// The last sorted slot holds no bird. Its x is so far off that it can pad a list of candidates.
#define ABSENT_X 3e18f
INLINE uint absent_slot(uint stride) { return stride - 1; }

INLINE GLOBAL float *field_of(const Task *task, GLOBAL float *buffer, uint field) {
    return buffer + (size_t)field * task->job->stride;
}

INLINE real load_field(const Task *task, GLOBAL float *buffer, uint field, uint slot) {
    PREFETCH(field_of(task, buffer, field) + slot + PREFETCH_AHEAD);
    return load(field_of(task, buffer, field) + slot);
}

INLINE void store_field(const Task *task, GLOBAL float *buffer, uint field, uint slot, real value) {
    PREFETCH(field_of(task, buffer, field) + slot + PREFETCH_AHEAD);
    store(field_of(task, buffer, field) + slot, snapped(value));
}

INLINE GLOBAL uint *state_ids(const Task *task) {
    return (GLOBAL uint *)field_of(task, task->state, FIELD_ID);
}

INLINE Vector load_vector(const Task *task, GLOBAL float *buffer, uint field, uint slot) {
    return vector_of(load_field(task, buffer, field, slot), load_field(task, buffer, field + 1, slot),
                     load_field(task, buffer, field + 2, slot));
}

INLINE void store_vector(const Task *task, GLOBAL float *buffer, uint field, uint slot, Vector value) {
    store_field(task, buffer, field, slot, value.x);
    store_field(task, buffer, field + 1, slot, value.y);
    store_field(task, buffer, field + 2, slot, value.z);
}

// The lanes that hold a bird. Those past the last bird hold copies of it, and must not be counted.
INLINE mask occupied(const Task *task, uint first) {
    return whole_below(lane_numbers() + first, splat_whole(task->job->birds));
}

INLINE void add_wide(GLOBAL uint *pair, ulong amount) {
    uint low = (uint)amount, high = (uint)(amount >> 32);
    if (add_atomically(pair, low) > ~low) high++;
    if (high) add_atomically(pair + 1, high);
}

typedef struct {
    uint slot; // of the first lane
    whole id;
    Vector position, velocity;
} Bird;

INLINE Bird bird_in_state(const Task *task, uint item) {
    Bird bird;
    bird.slot = item * LANES;
    bird.id = load_whole(state_ids(task) + bird.slot);
    bird.position = load_vector(task, task->state, FIELD_POSITION, bird.slot);
    bird.velocity = load_vector(task, task->state, FIELD_VELOCITY, bird.slot);
    return bird;
}

#endif
