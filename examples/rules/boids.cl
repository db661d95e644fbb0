// The built-in boids, written as a rule.
// clang-format off
PARAMETER(separation, 14, "1/s^2", 0, 1e4, "Push away from the mean offset of close neighbours")
PARAMETER(separation_radius, 1.8, "m", 1e-6, 1e6, "Neighbours within this are close")
PARAMETER(alignment, 3, "1/s", 0, 1e4, "Push along the neighbours' mean velocity")
PARAMETER(cohesion, 1.6, "1/s^2", 0, 1e4, "Pull toward their mean offset")
PARAMETER(radius, 3.5, "m", 1e-6, 1e6, "A bird heeds those within this")
PARAMETER(min_speed, 4, "m/s", 0, 1e6, "Slowest flight")
PARAMETER(max_speed, 8, "m/s", 1e-6, 1e6, "Fastest flight")
HEEDS_WITHIN(radius)
SPEEDS(min_speed, max_speed)
SETTING("world.boundary", "walls")
SETTING("world.size", "120 50 80")
SETTING("look.wingspan", "1")
// clang-format on

struct Sums {
    Vector crowding, flow, pull;
    real crowders, count;
};

void meet(Rule rule, Self bird, Other other, Sums *sums) {
    mask close = is_nearer(other, rule.separation_radius);
    sums->crowding = plus_where(close, sums->crowding, other.offset);
    sums->crowders = added_where(close, sums->crowders, splat(1.0f));
    sums->flow = plus(sums->flow, other.velocity);
    sums->pull = plus(sums->pull, other.offset);
    sums->count += 1.0f;
}

Vector act(Rule rule, Self *bird, Sums sums) {
    Vector steering = scaled(mean_of(sums.crowding, sums.crowders), -rule.separation);
    steering = plus_scaled(steering, mean_of(sums.flow, sums.count), rule.alignment);
    steering = plus_scaled(steering, mean_of(sums.pull, sums.count), rule.cohesion);
    return plus_scaled(bird->velocity, steering, bird->dt);
}
