// The zonal model of Couzin, Krause, James, Ruxton and Franks (2002), in body lengths and seconds.
//   a swarm:   --set rule.orientation=1.1
//   a mill:    --set rule.orientation=3
//   parallel:  --set rule.orientation=11
// clang-format off
PARAMETER(repulsion, 1, "m", 0.01, 100, "A bird turns away from any within this, and then heeds no others")
PARAMETER(orientation, 3, "m", 0.01, 100, "It aligns with those within this")
PARAMETER(attraction, 16, "m", 0.01, 100, "It turns toward the rest within this")
PARAMETER(perception, 270, "degrees", 0, 360, "The field in which it sees those last two kinds")
PARAMETER(turning, 40, "degrees/s", 0, 1000, "Its hardest turn")
PARAMETER(error, 0.05, "rad", 0, 1, "Standard deviation of its aim, on each axis")
PARAMETER(speed, 3, "m/s", 0.01, 100, "Its constant speed")
HEEDS_WITHIN(repulsion, orientation, attraction)
SPEEDS(speed, speed)
SETTING("flock.birds", "100")
SETTING("flock.dt", "0.1")
SETTING("world.size", "12")
SETTING("look.wingspan", "1")
// clang-format on

struct Sums {
    Vector away, along, toward;
    real too_close, guides;
};

void meet(Rule rule, Self bird, Other other, Sums *sums) {
    Vector direction = unit(other.offset);
    mask close = is_nearer(other, rule.repulsion), near = is_nearer(other, rule.orientation);
    mask seen = at_most(cosine(splat(0.5f * rule.perception * RADIANS_PER_DEGREE)),
                        inner(direction, unit(bird.velocity)));
    sums->away = plus_where(close, sums->away, scaled(direction, -1.0f));
    sums->too_close += one_if(close);
    sums->along = plus_where(seen & near, sums->along, unit(other.velocity));
    sums->guides += one_if(seen & near);
    sums->toward = plus_where(seen & unless(near), sums->toward, direction);
}

Vector act(Rule rule, Self *bird, Sums sums) {
    Vector heading = unit(bird->velocity);
    Vector along = times(unit(plus(sums.along, heading)), one_if(positive(sums.guides)));
    Vector wish = unit(pick_vector(positive(sums.too_close), sums.away, plus(along, unit(sums.toward))));
    wish = pick_vector(positive(length_squared(wish)), wish, heading);
    wish = unit(plus_scaled(wish, chance_vector(*bird, 0), 1.732f * rule.error));
    return scaled(turned_toward(heading, wish, rule.turning * RADIANS_PER_DEGREE * bird->dt), rule.speed);
}
