// The kernels that call an older rule. They use the same neighbour search as the built-in models. This text
// follows the rule's own.

typedef struct {
    Sums sums;
    real count;
} Gathered;

typedef char Sums_may_hold_at_most_4096_numbers[sizeof(Sums) <= 4096 * sizeof(real) ? 1 : -1];

typedef union {
    Gathered all;
    real at[sizeof(Gathered) / sizeof(real)];
} GatheredWords;

typedef union {
    State all;
    real at[sizeof(State) / sizeof(real)];
} StateWords;

// Returns the bird as the rule sees it. The compiler drops any member that the rule does not read.
INLINE Self self_of(const KernelArgs *args, const Bird *bird) {
    StateWords state = {{splat(0.0f)}};
    UNROLL
    for (uint i = 0; i < STATE_FIELDS; i++)
        state.at[i] = load(field_of(args, args->sorted, sorted_field(FIELD_OWN + i)) + bird->slot);
    Self self = {bird->position,
                 bird->velocity,
                 state.all,
                 args->params->dt,
                 *TIME_PARAMS_OF(float),
                 args->params->world.dimensions,
                 step_random_key(args, bird->id),
                 lifetime_random_key(args, bird->id)};
    return self;
}

INLINE Gathered user_begin(const KernelArgs *args, const Bird *bird) {
    (void)args, (void)bird;
    GatheredWords words;
    UNROLL
    for (uint i = 0; i < sizeof(Gathered) / sizeof(real); i++) words.at[i] = splat(0.0f);
    return words.all;
}

// Calls the rule for a candidate, and undoes the result in the lanes where the candidate is not a neighbour.
INLINE void accumulate_where(mask is_neighbour, const Rule *rule, Self self, Other other,
                             Gathered *gathered) {
#if LANES == 1
    if (!is_neighbour) return;
    meet(*rule, self, other, &gathered->sums);
    gathered->count += 1.0f;
#else
    GatheredWords before = {*gathered}, after = before;
    meet(*rule, self, other, &after.all.sums);
    after.all.count += 1.0f;
    UNROLL
    for (uint i = 0; i < sizeof(Gathered) / sizeof(real); i++)
        after.at[i] = select_real(is_neighbour, after.at[i], before.at[i]);
    *gathered = after.all;
#endif
}

INLINE void move_by_rule(const KernelArgs *args, const Rule *rule, const Bird *bird, const Gathered *gathered,
                         mask coincident) {
    Self self = self_of(args, bird);
    Bird moved = *bird;
    moved.velocity = separate_coincident(args, bird, coincident, act(*rule, &self, gathered->sums),
                                         0.1f * FASTEST_OF(*rule));
    StateWords state = {self.state};
    UNROLL
    for (uint i = 0; i < STATE_FIELDS; i++) {
        store_own_field(args, FIELD_OWN + i, bird->slot, state.at[i]);
        if (any_lane(occupied(args, bird->slot) &
                     not_mask(less_equal(abs_real(state.at[i]), splat(FLT_MAX)))))
            atomic_min_uint(args->counters->blow_up.fields + i, args->params->step + 1);
    }
    integrate_semi_implicit_euler(args, &moved, zero_vector(), SLOWEST_OF(*rule), FASTEST_OF(*rule));
}

#if NEAREST
KERNEL(user_nearest_step) {
    const Rule rule = *RULE_OF(Rule);
    Bird bird = sorted_bird(args, item);
    Gathered gathered = user_begin(args, &bird);
    Neighbour neighbour;
    for (uint n = 0; n < NEAREST; n++) {
        StateWords state = {{splat(0.0f)}};
        neighbour = nth_nearest(args, &bird, n);
        UNROLL
        for (uint i = 0; i < STATE_FIELDS; i++)
            state.at[i] = neighbours_field(args, neighbour.slot, FIELD_OWN + i);
        Other other = {neighbour.offset, neighbour.velocity, neighbour.distance_squared, state.all};
        accumulate_where(neighbour.present, &rule, self_of(args, &bird), other, &gathered);
    }
    store_nearest_stats(args, &bird, gathered.count, &neighbour, neighbour.distance_squared);
    move_by_rule(args, &rule, &bird, &gathered,
                 neighbour.present & equal(neighbour.distance_squared, splat(0.0f)));
}
#else
INLINE void user_accumulate(const KernelArgs *args, const Rule *rule, const Bird *bird, Gathered *gathered,
                            const Candidate *candidate) {
    StateWords state = {{splat(0.0f)}};
    UNROLL
    for (uint i = 0; i < STATE_FIELDS; i++)
        state.at[i] = splat(field_of(args, args->sorted, sorted_field(FIELD_OWN + i))[candidate->slot]);
    Other other = {candidate->offset, velocity_of(args, candidate), candidate->distance_squared, state.all};
    accumulate_where(less(candidate->distance_squared, cutoff_squared(args)) &
                         not_mask(is_self(bird, candidate->slot)),
                     rule, self_of(args, bird), other, gathered);
}

INLINE void user_update(const KernelArgs *args, const Rule *rule, const Bird *bird, const Gathered *gathered,
                        mask coincident) {
    store_neighbour_stats(args, bird, gathered->count, cutoff_squared(args));
    move_by_rule(args, rule, bird, gathered, coincident);
}

STEP_WITHIN_RADIUS(user, Rule, Gathered)
#endif
