// The kernels that are made of a user's rule, on the same walk and search as the built-in models'.

typedef struct {
    Sums sums;
    real count;
} Gathered;

typedef union {
    Gathered all;
    real at[sizeof(Gathered) / sizeof(real)];
} GatheredWords;

typedef union {
    State all;
    real at[sizeof(State) / sizeof(real)];
} StateWords;

// The compiler drops whatever of this the rule does not read.
INLINE Self self_of(const Task *task, const Bird *bird) {
    StateWords state = {{splat(0.0f)}};
    UNROLL
    for (uint i = 0; i < STATE_FIELDS; i++)
        state.at[i] = load(field_of(task, task->sorted, sorted_field(FIELD_OWN + i)) + bird->slot);
    Self self = {bird->position,
                 bird->velocity,
                 state.all,
                 task->job->dt,
                 *MOMENT_OF(float),
                 task->job->world.dimensions,
                 dice_now(task, bird->id),
                 dice_for_life(task, bird->id)};
    return self;
}

INLINE Gathered user_begin(const Task *task, const Bird *bird) {
    (void)task, (void)bird;
    GatheredWords words;
    UNROLL
    for (uint i = 0; i < sizeof(Gathered) / sizeof(real); i++) words.at[i] = splat(0.0f);
    return words.all;
}

// The rule meets every candidate, and what it made of one that is no neighbour is taken back.
INLINE void meet_where(mask is_neighbour, const Rule *rule, Self self, Other other, Gathered *gathered) {
    GatheredWords before = {*gathered}, after = before;
    meet(*rule, self, other, &after.all.sums);
    after.all.count += 1.0f;
    UNROLL
    for (uint i = 0; i < sizeof(Gathered) / sizeof(real); i++)
        after.at[i] = pick(is_neighbour, after.at[i], before.at[i]);
    *gathered = after.all;
}

INLINE void move_by_rule(const Task *task, const Rule *rule, const Bird *bird, const Gathered *gathered,
                         mask coincident) {
    Self self = self_of(task, bird);
    Bird moved = *bird;
    moved.velocity =
        with_parting(task, bird, coincident, act(*rule, &self, gathered->sums), 0.1f * FASTEST_OF(*rule));
    StateWords state = {self.state};
    UNROLL
    for (uint i = 0; i < STATE_FIELDS; i++) {
        store_field(task, task->state, FIELD_OWN + i, bird->slot, state.at[i]);
        if (any_lane(occupied(task, bird->slot) & unless(at_most(magnitude(state.at[i]), splat(FLT_MAX)))))
            lower_atomically(task->tally->blow_up.fields + i, task->job->step + 1);
    }
    steer_and_fly(task, &moved, zero_vector(), SLOWEST_OF(*rule), FASTEST_OF(*rule));
}

#if NEAREST
KERNEL(user_nearest_step) {
    const Rule rule = *RULE_OF(Rule);
    Bird bird = sorted_bird(task, item);
    Gathered gathered = user_begin(task, &bird);
    Neighbour neighbour;
    for (uint n = 0; n < NEAREST; n++) {
        StateWords state = {{splat(0.0f)}};
        neighbour = nth_nearest(task, &bird, n);
        UNROLL
        for (uint i = 0; i < STATE_FIELDS; i++)
            state.at[i] = neighbours_field(task, neighbour.slot, FIELD_OWN + i);
        Other other = {neighbour.offset, neighbour.velocity, neighbour.distance_squared, state.all};
        meet_where(neighbour.present, &rule, self_of(task, &bird), other, &gathered);
    }
    note_nearest(task, &bird, gathered.count, &neighbour, neighbour.distance_squared);
    move_by_rule(task, &rule, &bird, &gathered,
                 neighbour.present & equal(neighbour.distance_squared, splat(0.0f)));
}
#else
INLINE void user_meet(const Task *task, const Rule *rule, const Bird *bird, Gathered *gathered,
                      const Candidate *candidate) {
    StateWords state = {{splat(0.0f)}};
    UNROLL
    for (uint i = 0; i < STATE_FIELDS; i++)
        state.at[i] = splat(field_of(task, task->sorted, sorted_field(FIELD_OWN + i))[candidate->slot]);
    Other other = {candidate->offset, velocity_of(task, candidate), candidate->distance_squared, state.all};
    meet_where(below(candidate->distance_squared, sight_squared(task)) &
                   unless(is_self(bird, candidate->slot)),
               rule, self_of(task, bird), other, gathered);
}

INLINE void user_act(const Task *task, const Rule *rule, const Bird *bird, const Gathered *gathered,
                     mask coincident) {
    note_neighbours(task, bird, gathered->count, sight_squared(task));
    move_by_rule(task, rule, bird, gathered, coincident);
}

STEP_WITHIN_RADIUS(user, Rule, Gathered)
#endif
