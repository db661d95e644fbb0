// The kernels that call a user's rule. The neighbours are found as for the built-in models, in vectors
// on a CPU, and only the rule itself runs one bird at a time. This text follows the rule's own.

#define LARGEST_WHOLE 16777216 // An int of the state is stored as a float, which is exact up to this.

typedef struct {
    usr_Sums sums;
    float count;
} Gathered;

typedef char Sums_may_take_at_most_256_bytes[sizeof(usr_Sums) <= 256 ? 1 : -1];

// The new velocities and positions of an item's birds.
typedef struct {
    RealLanes at[6];
} Motion;

INLINE float3 float3_in_lane(Vector v, uint lane) {
    return (float3)(lane_of(v.x, lane), lane_of(v.y, lane), lane_of(v.z, lane));
}

// Loads a bird's state from the buffer that holds its own fields. The compiler drops any that the rule does
// not read.
INLINE usr_State state_from(const KernelArgs *args, const GLOBAL float *fields, uint slot) {
    usr_State state;
#define WORD(index) fields[(size_t)(index)*args->params->stride + slot]
    LOAD_STATE(state)
    return state;
}

INLINE usr_State sorted_state(const KernelArgs *args, uint slot) {
    return state_from(args, field_of(args, args->sorted, sorted_field(FIELD_OWN)), slot);
}

INLINE void store_word(const KernelArgs *args, uint slot, uint index, float value, bool sound, uint step) {
    field_of(args, args->state, FIELD_OWN + index)[slot] = fabs(value) < SMALLEST_STORED ? 0.0f : value;
    if (!sound && slot < args->params->birds) atomic_min_uint(args->counters->blow_up.fields + index, step);
}

// Stores a bird's state, and reports any number that has blown up at this step.
INLINE void store_state(const KernelArgs *args, uint slot, usr_State state, uint step) {
#define STORE_FLOAT(index, value) store_word(args, slot, index, value, isfinite(value), step);
#define STORE_INT(index, value) \
    store_word(args, slot, index, (float)(value), abs(value) <= LARGEST_WHOLE, step);
    STORE_STATE(state)
}

INLINE usr_Bird rules_bird(const KernelArgs *args, const Bird *bird, uint lane, usr_State state) {
    usr_Bird self = {(int)uint_lane_of(bird->id, lane),
                     float3_in_lane(bird->position, lane),
                     float3_in_lane(bird->velocity, lane),
                     state,
                     args->params->dt,
                     *TIME_PARAMS_OF(float),
                     (int)args->params->world.dimensions,
                     uint_lane_of(step_random_key(args, bird->id), lane),
                     0};
    return self;
}

INLINE void keep_motion(Motion *motion, uint lane, const usr_Bird *self) {
    float words[6] = {self->position.x, self->position.y, self->dimensions == 3 ? self->position.z : 0.0f,
                      self->velocity.x, self->velocity.y, self->dimensions == 3 ? self->velocity.z : 0.0f};
#if LANES == 1
    UNROLL
    for (uint i = 0; i < 6; i++) motion->at[i].all = words[i];
#else
    UNROLL
    for (uint i = 0; i < 6; i++) motion->at[i].at[lane] = words[i];
#endif
}

INLINE Vector vector_in_motion(const Motion *motion, uint first) {
    return vector_of(motion->at[first].all, motion->at[first + 1].all, motion->at[first + 2].all);
}

#ifdef HAS_START
// Calls `start`. Positions and velocities that the user has given are kept.
KERNEL(user_start) {
    Bird bird = bird_in_state(args, item);
    Motion motion;
    for (uint lane = 0; lane < LANES; lane++) {
        usr_Bird self = rules_bird(
            args, &bird, lane, state_from(args, field_of(args, args->state, FIELD_OWN), bird.slot + lane));
        self.key = hash_word(uint_lane_of(lifetime_random_key(args, bird.id), lane));
        usr_start(*RULE_OF(usr_Rule), &self);
        store_state(args, bird.slot + lane, self.state, 0);
        keep_motion(&motion, lane, &self);
    }
    if (args->params->given_fields <= FIELD_POSITION)
        store_vector(args, args->state, FIELD_POSITION, bird.slot,
                     flush_vector(wrapped(&args->params->world, vector_in_motion(&motion, FIELD_POSITION))));
    if (args->params->given_fields <= FIELD_VELOCITY)
        store_vector(args, args->state, FIELD_VELOCITY, bird.slot,
                     flush_vector(vector_in_motion(&motion, FIELD_VELOCITY)));
}
#endif

// Calls `interact` for one neighbour. The pair has random numbers of its own.
INLINE void interact_with(const KernelArgs *args, const usr_Rule *rule, usr_Bird self, uint slot,
                          float3 offset, Gathered *gathered) {
    float3 velocity = ((GLOBAL float4 *)record_at(args, slot))[1].xyz;
    usr_Neighbour other = {(int)id_at(args, slot), offset, velocity, usr_length(offset),
                           sorted_state(args, slot)};
    self.key = hash_word(self.key ^ hash_word((uint)other.id + GOLDEN_RATIO_BITS));
    usr_interact(*rule, &self, &other, &gathered->sums);
    gathered->count += 1.0f;
}

// Calls `update` for each of an item's birds, and moves them. `gathered` has one entry for each lane.
INLINE void update_birds(const KernelArgs *args, const usr_Rule *rule, const Bird *bird,
                         const Gathered *gathered) {
    Motion motion;
    for (uint lane = 0; lane < LANES; lane++) {
        usr_Bird self = rules_bird(args, bird, lane, sorted_state(args, bird->slot + lane));
        usr_update(*rule, &self, gathered[lane].sums);
        store_state(args, bird->slot + lane, self.state, args->params->step + 1);
        keep_motion(&motion, lane, &self);
    }
    Bird moved = *bird;
    moved.position = vector_in_motion(&motion, FIELD_POSITION);
    moved.velocity = vector_in_motion(&motion, FIELD_VELOCITY);
    Vector velocity = mul_add_scalar(moved.velocity, external_acceleration(args, &moved), args->params->dt);
#ifdef FASTEST_OF
    velocity = clamp_speed(args, &moved, velocity, SLOWEST_OF(*rule), FASTEST_OF(*rule));
#endif
    move_bird(args, &moved, velocity);
}

INLINE real counts_of(const Gathered *gathered) {
#if LANES == 1
    return gathered->count;
#else
    RealLanes counts;
    for (uint lane = 0; lane < LANES; lane++) counts.at[lane] = gathered[lane].count;
    return counts.all;
#endif
}

#if NEAREST
KERNEL(user_nearest_step) {
    const usr_Rule rule = *RULE_OF(usr_Rule);
    Bird bird = sorted_bird(args, item);
    Gathered gathered[LANES] = {0};
    Neighbour neighbour;
    for (uint n = 0; n < NEAREST; n++) {
        neighbour = nth_nearest(args, &bird, n);
        for (uint lane = 0; lane < LANES; lane++)
            if (lane_bits(neighbour.present) >> lane & 1)
                interact_with(args, &rule,
                              rules_bird(args, &bird, lane, sorted_state(args, bird.slot + lane)),
                              uint_lane_of(neighbour.slot, lane), float3_in_lane(neighbour.offset, lane),
                              &gathered[lane]);
    }
    store_nearest_stats(args, &bird, counts_of(gathered), &neighbour, neighbour.distance_squared);
    update_birds(args, &rule, &bird, gathered);
}

#elif LANES == 1
INLINE Gathered user_begin(const KernelArgs *args, const Bird *bird) {
    Gathered gathered = {0};
    return gathered;
}

INLINE void user_accumulate(const KernelArgs *args, const usr_Rule *rule, const Bird *bird,
                            Gathered *gathered, const Candidate *candidate) {
    if (candidate->distance_squared < cutoff_squared(args) && candidate->slot != bird->slot)
        interact_with(args, rule, rules_bird(args, bird, 0, sorted_state(args, bird->slot)), candidate->slot,
                      float3_in_lane(candidate->offset, 0), gathered);
}

INLINE void user_update(const KernelArgs *args, const usr_Rule *rule, const Bird *bird,
                        const Gathered *gathered, mask coincident) {
    store_neighbour_stats(args, bird, gathered->count, cutoff_squared(args));
    Gathered all[1]; // Rusticl 22.3 crashes if a pointer to a lone struct is indexed.
    all[0] = *gathered;
    update_birds(args, rule, bird, all);
}

STEP_WITHIN_RADIUS(user, usr_Rule, Gathered)

#else
#define BLOCK 64 // The candidates are tested this many at a time, with one bit for each.

typedef struct {
    uint slots[BLOCK], count;
    wide_uint low, high; // Each lane's bits, which say which of the candidates are its neighbours.
} Block;

// Calls the rule for the neighbours in a block, in order, and empties it.
INLINE void interact_in_block(const KernelArgs *args, const usr_Rule *rule, const Bird *bird, bool wraps,
                              Block *block, Gathered *gathered) {
    const float *edges = args->params->world.size;
    const float3 size = (float3)(edges[0], edges[1], edges[2]);
    UintLanes low, high;
    low.all = block->low;
    high.all = block->high;
    NO_UNROLL
    for (uint lane = 0; lane < LANES; lane++) {
        usr_Bird self = rules_bird(args, bird, lane, sorted_state(args, bird->slot + lane));
        Gathered own = gathered[lane];
        self.position = ((GLOBAL float4 *)record_at(args, bird->slot + lane))->xyz;
        self.velocity = ((GLOBAL float4 *)record_at(args, bird->slot + lane))[1].xyz;
        for (ulong hits = (ulong)high.at[lane] << 32 | low.at[lane]; hits; hits &= hits - 1) {
            uint slot = block->slots[63 - clz(hits & -hits)];
            float3 offset = ((GLOBAL float4 *)record_at(args, slot))->xyz - self.position;
            if (wraps) offset = 0.5f * size < fabs(offset) ? offset - copysign(size, offset) : offset;
            interact_with(args, rule, self, slot, offset, &own);
        }
        gathered[lane] = own;
    }
    block->count = 0;
    block->low = block->high = splat_uint(0);
}

KERNEL(user_step) {
    const usr_Rule rule = *RULE_OF(usr_Rule);
    Bird bird = sorted_bird(args, item);
    Gathered gathered[LANES] = {0};
    Block block;
    block.count = 0;
    block.low = block.high = splat_uint(0);
    CellIterator cells = iterate_cells(args, bird.position);
    real cutoff = cutoff_squared(args);
    FOR_CANDIDATES (slot, args, cells, bird.position) {
        Candidate other = candidate_at(args, cells.faces ? ~0U : 0, &bird, slot);
        wide_uint bit =
            select_uint_or_zero(less(other.distance_squared, cutoff) & not_mask(is_self(&bird, slot)),
                                splat_uint(1U << (block.count & 31)));
        if (block.count < 32)
            block.low |= bit;
        else
            block.high |= bit;
        block.slots[block.count++] = slot;
        if (block.count == BLOCK) interact_in_block(args, &rule, &bird, cells.faces != 0, &block, gathered);
    }
    if (block.count) interact_in_block(args, &rule, &bird, cells.faces != 0, &block, gathered);
    count_pairs(args, bird.slot, (ulong)cells.candidates * LANES, LANES);
    store_neighbour_stats(args, &bird, counts_of(gathered), cutoff);
    update_birds(args, &rule, &bird, gathered);
}
#endif
