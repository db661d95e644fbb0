// The starling model, in double precision.
#include "reference.h"

enum { ALARM = 3, TURN };

typedef struct {
    Triple steering, flow;
    double count, alarm_seen, turns;
} Company;

static double share(double x) { return fmin(fmax(x, 0), 1); }
static double age_of(double alarm) { return 4 * (alarm - floor(alarm)); }
static double repelled(double range, double distance) { return pow(fmax(range / distance - 1, 0), 2); }

static Company company_of(const Before *before, size_t id) {
    const Sample *bird = &before->birds[id];
    Other others[7];
    size_t kept = keep_nearest(before, id, COUNT_OF(others), KEY(sight), others);
    Company company = {0};
    Triple crowding = {0}, border = {0}, flow = {0};
    double space = 1 + KEY(space_spread) * random_signed(life_dice(before, id), STREAM_TRAIT), seen = 0;
    for (size_t n = 0; n < kept; n++) {
        const Sample *other = &before->birds[others[n].id];
        Triple toward = direction(others[n].offset);
        double ahead = dot(toward, direction(bird->velocity)),
               distance = fmax(others[n].distance, KEY(body_radius));
        crowding = add(crowding, repelled(KEY(separation_range) * space, distance), toward);
        if (n == 0)
            company.steering =
                scale(-KEY(avoidance) * repelled(KEY(avoidance_range) * space, distance), toward);
        border = add(border, 1, toward);
        company.count++;
        if (acos(fmax(-1, fmin(1, -ahead))) < KEY(blind_angle) * M_PI / 360) continue;
        flow = add(flow, 1, add(other->velocity, -1, bird->velocity));
        seen++;
        company.turns += other->own[TURN] - bird->own[TURN];
        double noticed = age_of(other->own[ALARM]) - KEY(reaction_time);
        if (noticed >= 0 && noticed < 0.2)
            company.alarm_seen = fmax(company.alarm_seen, floor(other->own[ALARM]));
    }
    company.flow = average(flow, fmax(seen, 2));
    company.turns /= fmax(seen, 2);
    border = average(border, company.count);
    company.steering = add(company.steering, -KEY(separation), average(crowding, company.count));
    company.steering = add(company.steering, KEY(cohesion) * norm(border), border);
    company.steering = add(company.steering, KEY(alignment), average(flow, seen));
    return company;
}

static Triple flock_and_roost(const Before *before, const Sample *bird, double neighbours,
                              double *rightward) {
    double size = cbrt((double)before->count / 1e5), roost_size = fmax(size, 0.7);
    Triple to_centre = add(before->centroid, -1, bird->position), f = direction(bird->velocity);
    double strayed = share(norm(to_centre) / (KEY(flock_reach) * size + 10) - 1);
    Triple pull =
        scale(KEY(centre_pull) + KEY(straggler_pull) * (1 - neighbours / 7) + KEY(regrouping) * strayed,
              direction(to_centre));
    pull = add(pull, KEY(flock_alignment) * pow(share(norm(to_centre) / KEY(flock_alignment_range)), 2),
               add(before->mean_velocity, -1, bird->velocity));

    Triple level = {bird->position.x, 0, bird->position.z}, side = direction((Triple){f.z, 0, -f.x});
    double excess = fmax(norm(level) / roost_size - KEY(roost_radius), 0);
    double turn = fmin(KEY(roost_turn) * excess, KEY(roost_max_turn)) * (1 + dot(f, direction(level))) / 2;
    *rightward = dot(side, level) < 0 ? -turn : turn;
    if (!KEY(own_turn)) pull = add(pull, -*rightward, side);
    pull.y -= KEY(height_pull) * (bird->position.y - KEY(roost_height)) / size +
              KEY(climb_damping) * bird->velocity.y;

    pull.y += KEY(ground_push) *
              fmax((KEY(roost_height) - bird->position.y) / roost_size - KEY(ground_clearance), 0);

    static const double drift[6] = {0.31, 0.23, 0.37, 0.20, 0.27, 0.40};
    Triple q =
        scale(1 / (KEY(gust_size) * roost_size), add(bird->position, -KEY(gust_carry), before->centroid));
    double wave[6] = {q.y, q.z, q.z, q.x, q.x, q.y};
    for (uint32_t i = 0; i < 6; i++)
        wave[i] = sin(wave[i] + drift[i] * before->time +
                      2 * M_PI * random_uniform(random_key(before->scene->flock.seed, i, 0), STREAM_WORLD));
    return add(pull, KEY(gusts) * sqrt(fmin(size, 1)),
               (Triple){wave[0] + wave[1], wave[2] + wave[3], wave[4] + wave[5]});
}

Sample reference_starling(const Before *before, size_t id) {
    Sample bird = before->birds[id];
    Company company = company_of(before, id);
    double roost = 0, turn = bird.own[TURN];
    Triple f = direction(bird.velocity),
           wish = add(company.steering, 1, flock_and_roost(before, &bird, company.count, &roost));
    double caught = floor(fmax(company.alarm_seen - KEY(alarm_fading), 0)), alarm = bird.own[ALARM];
    for (uint32_t i = 0; i < before->predator_count; i++) {
        Triple away = add(bird.position, -1, before->predators[i]);
        wish = add(wish, KEY(falcon_fear) * share(1 - norm(away) / KEY(falcon_radius)), direction(away));
        if (norm(away) < KEY(alarm_radius)) caught = 255;
    }
    alarm = alarm == 0 ? caught : age_of(alarm) + before->dt < 4 ? alarm + before->dt / 4 : 0;

    double roll =
        KEY(roll_angle) * M_PI / 180 * sqrt(floor(alarm) / 255) * sin(M_PI * share(age_of(alarm) / 0.8));
    double pace = 0.5 + random_uniform(life_dice(before, id), STREAM_TRAIT + 2);
    double phase = random_uniform(life_dice(before, id), STREAM_TRAIT + 3);
    double swerve = KEY(weave) * sin(2 * M_PI * (pace * KEY(weave_rate) * before->time + phase)) +
                    KEY(roll_swerve) * roll;
    Triple right = {-f.z, 0, f.x};
    wish = add(add(wish, swerve, right), KEY(noise),
               from_lanes(random_in_cube(step_dice(before, id), STREAM_NOISE, 3)));
    wish = scale(KEY(max_acceleration) * tanh(norm(wish) / KEY(max_acceleration)), direction(wish));

    Triple a = {bird.own[0], bird.own[1], bird.own[2]};
    a = add(a, share(before->dt / KEY(lag)), add(wish, -1, a));
    double cruise =
        KEY(cruise_speed) * (1 + KEY(speed_spread) * random_signed(life_dice(before, id), STREAM_TRAIT + 1));
    if (KEY(own_turn))
        turn += before->dt * (KEY(turn_stiffness) * dot(company.flow, direction(right)) +
                              KEY(turn_copying) * company.turns - KEY(turn_damping) * turn + roost);
    turn = fmax(fmin(turn, KEY(turn_limit)), -KEY(turn_limit));
    Triple steering = add(a, turn, direction(right));
    Triple total =
        add(steering, (cruise - norm(bird.velocity)) / KEY(speed_recovery) - KEY(climb_cost) * f.y, f);
    total.y -= KEY(bank_sink) * fmin(pow(dot(steering, right), 2) / (2 * 9.81), 9.81);
    bird = steered(before, id, total);
    memcpy(bird.own, (double[]){a.x, a.y, a.z, alarm, turn}, 5 * sizeof(double));
    return bird;
}
