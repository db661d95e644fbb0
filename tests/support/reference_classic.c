// The classic models, in double precision.
#include "reference.h"

// The mean offset, or mean velocity, of the neighbours within a radius.
static Triple mean_within(const Before *before, const Other *others, const char *radius_key,
                          bool of_velocity) {
    Triple sum = {0};
    size_t n = 0;
    for (double radius = rule(before, radius_key); n + 1 < before->count && others[n].distance < radius; n++)
        sum = add(sum, 1, of_velocity ? before->birds[others[n].id].velocity : others[n].offset);
    return average(sum, (double)n);
}

Sample reference_boids(const Before *before, size_t id) {
    Other *others = others_of(before, id);
    Triple force =
        scale(-rule(before, "separation"), mean_within(before, others, "separation_radius", false));
    force = add(force, rule(before, "alignment"), mean_within(before, others, "alignment_radius", true));
    force = add(force, rule(before, "cohesion"), mean_within(before, others, "cohesion_radius", false));
    free(others);
    return steered(before, id, force);
}

static Triple step_noise(const Before *before, size_t id, uint32_t step) {
    return from_lanes(random_in_cube(random_key(before->scene->flock.seed, (uint32_t)id, step), STREAM_NOISE,
                                     before->scene->world.dimensions));
}

static Triple wander_of(const Before *before, size_t id) {
    if (KEY(smooth_wander) == 0) return step_noise(before, id, before->step);
    double knots = before->time * KEY(wander_rate) + random_uniform(life_dice(before, id), STREAM_TRAIT),
           t = knots - floor(knots);
    double fade = 6 * pow(t, 5) - 15 * pow(t, 4) + 10 * pow(t, 3);
    return add(scale(2 * t * (1 - fade), step_noise(before, id, (uint32_t)knots)), 2 * (t - 1) * fade,
               step_noise(before, id, (uint32_t)knots + 1));
}

Sample reference_weighted(const Before *before, size_t id) {
    Other *others = others_of(before, id);
    Triple centre = {0}, force = scale(KEY(wander), wander_of(before, id));
    double weights = 0, most = KEY(nearest) > 0 ? KEY(nearest) : INFINITY, epsilon = KEY(epsilon);
    double radii[3] = {KEY(centering_radius), KEY(matching_radius), KEY(collision_radius)};
    for (size_t n = 0; n + 1 < before->count && (double)n < most; n++) {
        double d = others[n].distance, w = 1 / (d * d + epsilon);
        if (d < radii[0]) {
            centre = add(centre, KEY(weighted_centre) != 0 ? w : 1, others[n].offset);
            weights += KEY(weighted_centre) != 0 ? w : 1;
        }
        if (d < radii[1])
            force = add(force, KEY(matching) * w,
                        add(before->birds[others[n].id].velocity, -1, before->birds[id].velocity));
        if (d < radii[2]) force = add(force, -KEY(collision) * w, others[n].offset);
    }
    free(others);
    return steered(before, id, add(force, KEY(centering), average(centre, weights)));
}

Sample reference_cones(const Before *before, size_t id) {
    Sample bird = before->birds[id];
    Other *others = others_of(before, id), closest = {.distance = INFINITY};
    Triple headings = {0}, offsets = {0}, v = bird.velocity;
    bool taken[3] = {false};
    double count = 0;
    for (size_t n = 0; n + 1 < before->count && others[n].distance < KEY(sight); n++) {
        double bearing =
            remainder(atan2(others[n].offset.y, others[n].offset.x) - atan2(v.y, v.x), 2 * M_PI) * 180 / M_PI;
        int cone = fabs(bearing) <= 45 ? 0 : bearing > 0 ? 1 : 2;
        if (fabs(bearing) >= 135 || taken[cone]) continue;
        taken[cone] = true;
        if (count++ == 0) closest = others[n];
        headings = add(headings, 1, direction(before->birds[others[n].id].velocity));
        offsets = add(offsets, 1, others[n].offset);
    }
    free(others);
    Triple goal = count > 0 ? direction(headings)
                            : (Triple){cos(KEY(heading) * M_PI / 180), sin(KEY(heading) * M_PI / 180), 0};
    v = scale(norm(v), direction(add(scale(1 - KEY(alignment), direction(v)), KEY(alignment), goal)));
    if (count > 0) v = add(scale(1 - KEY(cohesion), v), KEY(cohesion), average(offsets, count));
    if (closest.distance < KEY(separation_distance))
        v = add(v, -KEY(separation) * norm(v), direction(closest.offset));
    bird.velocity = within_limits(before, v);
    bird.position = add(bird.position, before->dt, bird.velocity);
    bird.own[0] = count == 0;
    return bird;
}

Sample reference_aero(const Before *before, size_t id) {
    Sample bird = before->birds[id];
    Triple v = bird.velocity, apart = {0}, social = {0};
    double mass = KEY(bird_density) * KEY(volume), dt = before->dt, weights = 0;
    Triple force = scale(-0.5 * KEY(drag) * KEY(air_density) * dot(v, v) * KEY(cross_section), direction(v));
    force.y += KEY(lift) * KEY(air_density) * dot(v, v) * KEY(wing_area) -
               (KEY(bird_density) - KEY(air_density)) * KEY(volume) * KEY(gravity);

    Other *others = others_of(before, id);
    for (size_t n = 0; n + 1 < before->count; n++) {
        double d = others[n].distance, w = exp(-KEY(sightedness) * d);
        Triple toward = direction(others[n].offset);
        if (w < KEY(cutoff_weight)) break;
        if (acos(dot(toward, direction(v))) * 360 / M_PI > KEY(field_of_view)) continue;
        apart = add(apart, -KEY(separation) * w / (d * d), toward);
        social = add(add(social, KEY(cohesion) * w / d, toward), KEY(alignment) * w,
                     before->birds[others[n].id].velocity);
        weights += w;
    }
    free(others);
    social = weights > 0 ? average(social, weights) : v;

    double share =
        fmin(KEY(adventurousness) / 1000 *
                 (1 + KEY(adventurousness_spread) * random_signed(life_dice(before, id), STREAM_TRAIT)),
             1);
    double bound = KEY(max_acceleration) * KEY(strength) *
                   (1 + KEY(strength_spread) * random_signed(life_dice(before, id), STREAM_TRAIT + 1));
    Triple whim = scale(KEY(flying_speed), add(direction((Triple){v.x, 0, v.z}), KEY(whim),
                                               step_noise(before, id, before->step)));
    Triple want = add(add(apart, 1 - share, social), share, whim), drift = add(v, dt / mass, force),
           a = scale(1 / dt, add(want, -1, drift));
    a = scale(bound * tanh(norm(a) / bound), direction(a));
    bird.velocity = add(drift, dt, a);
    bird.position = add(bird.position, dt, bird.velocity);
    bird.own[0] = mass * dot(a, bird.velocity);
    bird.own[1] += bird.own[0] * dt;
    return bird;
}

Sample reference_vicsek(const Before *before, size_t id) {
    Sample bird = before->birds[id];
    Other *others = others_of(before, id);
    Triple sum = direction(bird.velocity);
    for (size_t n = 0; n + 1 < before->count && others[n].distance < KEY(radius); n++)
        sum = add(sum, 1, direction(before->birds[others[n].id].velocity));
    free(others);
    double angle = atan2(sum.y, sum.x) + KEY(noise) / 2 * random_signed(step_dice(before, id), STREAM_NOISE);
    bird.velocity = (Triple){KEY(speed) * cos(angle), KEY(speed) * sin(angle), 0};
    bird.position = add(bird.position, before->dt, bird.velocity);
    return bird;
}

static Triple pushed(Triple x, double delta) {
    return (Triple){x.x / (x.x * x.x + delta), x.y / (x.y * x.y + delta), x.z / (x.z * x.z + delta)};
}

static Triple leader_slope(const Before *before, size_t id, double time) {
    Triple b = before->birds[id].position, mean = {0}, slope = {0};
    double delta = KEY(delta), angle = KEY(alpha) * time;
    for (size_t j = 0; j < before->count; j++)
        mean = add(mean, 1 / (double)before->count, before->birds[j].position);
    if (id == 0) {
        slope = scale(KEY(gamma1), add(scale(KEY(food_moves), (Triple){sin(angle), cos(angle), 0}), -1, b));
    } else {
        Other *others = others_of(before, id);
        slope = add(scale(KEY(gamma2), add(before->birds[0].position, -1, b)), KEY(kappa), add(mean, -1, b));
        for (size_t n = 0; n < 5 && n + 1 < before->count; n++)
            slope = add(slope, KEY(rho), pushed(scale(-1, others[n].offset), delta));
        free(others);
    }
    if (KEY(smelly) != 0 && id == 1) slope = add(slope, KEY(kappa_smelly), add(mean, -1, b));
    if (KEY(smelly) != 0 && id != 1)
        slope = add(slope, KEY(rho_smelly), pushed(add(b, -1, before->birds[1].position), delta));
    if (KEY(predator) != 0)
        slope = add(slope, KEY(rho_predator), pushed(add(b, -1, before->predators[0]), delta));
    return slope;
}

// The whole flock's Runge-Kutta step is worked out again for each bird: slow, but plain.
Sample reference_leader(const Before *before, size_t id) {
    static const double times[4] = {0, 0.5, 0.5, 1}, weights[4] = {1, 2, 2, 1};
    Before trial = *before;
    Triple *slopes = zeroed(before->count, sizeof *slopes);
    Sample bird = {.position = before->birds[id].position};
    trial.birds = zeroed(before->count, sizeof *trial.birds);
    for (int stage = 0; stage < 4; stage++) {
        for (size_t j = 0; j < before->count; j++)
            trial.birds[j].position = add(before->birds[j].position, times[stage] * before->dt, slopes[j]);
        for (size_t j = 0; j < before->count; j++)
            slopes[j] = leader_slope(&trial, j, before->time + times[stage] * before->dt);
        bird.velocity = add(bird.velocity, weights[stage] / 6, slopes[id]);
    }
    bird.position = add(bird.position, before->dt, bird.velocity);
    free(trial.birds);
    free(slopes);
    return bird;
}
