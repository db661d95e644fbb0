// An evening at the roost: parties, stoops and the landing.
#include "kernels/data/evening.h"
#include "reference.h"

#define CALM "murmuration starling.falcons=0 "
#define WINGSPAN 0.4

typedef struct {
    sturnus_flock flock;
    float *status;
    size_t counts[3];
} Census;

// Replaces a census, which starts as zeros, with that of the present.
static void count_birds_of(sturnus_simulation *simulation, Census *census) {
    sturnus_flock_free(&census->flock);
    free(census->status);
    *census = (Census){0};
    if (!simulation) return;
    census->flock = birds_of(simulation);
    census->status = zeroed(census->flock.count, sizeof(float));
    OK(sturnus_read_field(simulation, "status", census->status, census->flock.count, &last_error));
    for (size_t id = 0; id < census->flock.count; id++) census->counts[(int)census->status[id]]++;
}

static void fly_until(sturnus_simulation *simulation, double time) {
    OK(sturnus_step(simulation, sturnus_steps_until(simulation, time), &last_error));
    OK(sturnus_wait(simulation, &last_error));
}

static Triple centroid_of(const Census *census, size_t first, size_t end) {
    Triple sum = {0, 0, 0};
    for (size_t id = first; id < end; id++) sum = add(sum, 1, triple(census->flock.birds[id].position));
    return average(sum, (double)(end - first));
}

// Returns the share of the birds in the air that have another within a wingspan.
static double crushed_share(const Census *census) {
    size_t crushed = 0;
    for (size_t id = 0; id < census->flock.count; id++) {
        bool close = false;
        for (size_t other = 0; other < census->flock.count && !close && census->status[id] == STATUS_FLYING;
             other++)
            close =
                other != id && census->status[other] == STATUS_FLYING &&
                gap_between(census->flock.birds[id].position, census->flock.birds[other].position) < WINGSPAN;
        crushed += close;
    }
    return (double)crushed / (double)census->counts[STATUS_FLYING];
}

TEST(a_party_comes_from_its_side_as_a_flock_arrives_on_time_and_merges) {
    sturnus_simulation *simulation = simulation_of(
        scene_of(CALM "flock.birds=2000 party.late.share=0.3 party.late.time=20 party.late.azimuth=-90 "
                      "party.early.share=0.2 party.early.time=16 party.early.azimuth=0"),
        &on_cpu, NULL);
    Census now = {0};
    count_birds_of(simulation, &now);
    assert_int_equal(now.counts[STATUS_YET_TO_ARRIVE], 1000);
    fly_until(simulation, 10);
    count_birds_of(simulation, &now);
    assert_int_equal(now.counts[STATUS_FLYING], 2000);
    BETWEEN(centroid_of(&now, 1000, 1400).z, 115, 145);
    BETWEEN(centroid_of(&now, 1400, 2000).x, -195, -175);
    // The flock's moments are those of the birds at the roost alone.
    BETWEEN(norm(add(centroid_of(&now, 0, 1000), -1, triple(simulation->flock.moments))), 0, 1e-3);

    fly_until(simulation, 16);
    count_birds_of(simulation, &now);
    Triple late = centroid_of(&now, 1400, 2000);
    BETWEEN(norm(centroid_of(&now, 1000, 1400)), 30, 60);
    for (size_t id = 1400; id < 2000; id++)
        BETWEEN(norm(add(late, -1, triple(now.flock.birds[id].position))), 0, 25);

    for (int step = 0; step < 600; step++) {
        Triple before = triple(simulation->flock.moments);
        fly_until(simulation, 16.03 + 0.04 * step);
        BETWEEN(norm(add(before, -1, triple(simulation->flock.moments))), 0, 1);
        if (step % 50) continue;
        count_birds_of(simulation, &now);
        BETWEEN(crushed_share(&now), 0, 0.02);
    }
    count_birds_of(simulation, &now);
    BETWEEN(norm(add(centroid_of(&now, 0, 1000), -1, centroid_of(&now, 1400, 2000))), 0, 20);
    count_birds_of(NULL, &now);
    sturnus_destroy(simulation);
}

TEST(a_party_that_has_not_set_out_changes_nothing_in_the_air) {
    sturnus_flock flocks[2];
    for (int side = 0; side < 2; side++)
        flocks[side] = flock_after(
            scene_of("murmuration flock.birds=700 party.a.share=0.5 party.a.time=%d party.a.azimuth=%d",
                     100 + 50 * side, 90 * side),
            NULL, 150);
    assert_memory_equal(flocks[0].birds, flocks[1].birds, 350 * sizeof *flocks->birds);
    assert_memory_not_equal(flocks[0].birds + 350, flocks[1].birds + 350, 350 * sizeof *flocks->birds);
    for (int side = 0; side < 2; side++) sturnus_flock_free(&flocks[side]);
}

// Flies to the end of the landing, and checks each bird on its way down.
static void check_landing(sturnus_scene *scene) {
    float centre[3], radius = 0, end = scene->landing.start + scene->landing.duration;
    assert_true(landing_site(scene, centre, &radius));
    sturnus_simulation *simulation = simulation_of(scene, &on_cpu, NULL);
    Census before = {0}, now = {0};
    count_birds_of(simulation, &before);
    double touchdown = 0;
    while (time_of(simulation) < end) {
        OK(sturnus_step(simulation, 4, &last_error));
        count_birds_of(simulation, &now);
        for (size_t id = 0; id < now.flock.count; id++) {
            const sturnus_bird *was = &before.flock.birds[id], *bird = &now.flock.birds[id];
            REQUIRE(bird->position[1] > centre[1], "bird %zu is under the ground", id);
            REQUIRE(now.status[id] >= before.status[id], "bird %zu took off", id);
            double moved = gap_between(was->position, bird->position);
            REQUIRE(moved <= (before.status[id] == STATUS_LANDED ? 0 : 30 * 0.17), "bird %zu jumped", id);
            if (now.status[id] != STATUS_LANDED) continue;
            BETWEEN(hypot((double)bird->position[0] - centre[0], (double)bird->position[2] - centre[2]), 0,
                    radius + 1e-3);
            BETWEEN(bird->position[1] - centre[1], 0, REED_HEIGHT);
            touchdown += norm(triple(was->velocity));
        }
        Census older = before;
        before = now;
        now = older;
    }
    REQUIRE(before.counts[STATUS_LANDED] == before.flock.count, "%zu birds of %zu are still up after %g s",
            before.counts[STATUS_FLYING], before.flock.count, end);
    BETWEEN(touchdown / (double)before.flock.count, 1, 7);
    count_birds_of(NULL, &before);
    count_birds_of(NULL, &now);
    sturnus_destroy(simulation);
}

TEST(every_bird_slows_and_is_down_in_the_reeds_on_time_and_none_goes_through_the_ground) {
    static const char *const kinds[] = {"murmuration", "starling", "wild", "field"};
    uint64_t chance = 34;
    for (uint32_t seed = 0; seed < 16; seed++) {
        double duration = uniform(&chance, 12, 30), reach = 3 * duration;
        check_landing(
            scene_of("%s flock.birds=%u flock.seed=%u landing.start=%.2f landing.duration=%.1f "
                     "landing.centre=%.0f,0,%.0f landing.radius=%u world.ground=%.0f world.wind=%d,0,0",
                     kinds[seed % 4], seed ? 1 + one_of(&chance, 700) : 1, seed, uniform(&chance, 0, 4),
                     duration, uniform(&chance, -reach, reach), uniform(&chance, -reach, reach),
                     11 * one_of(&chance, 4), uniform(&chance, -70, -10), seed % 3 ? 0 : 9));
    }
}

TEST(even_a_small_flock_drains_with_no_pause) {
    for (uint32_t seed = 1; seed <= 3; seed++) {
        sturnus_simulation *simulation = simulation_of(
            scene_of(CALM "flock.birds=2000 flock.seed=%u landing.start=5", seed), &on_cpu, NULL);
        fly_until(simulation, 14);
        for (int time = 18; time <= 34; time += 4) {
            uint32_t flying = simulation->params.birds;
            fly_until(simulation, time);
            BETWEEN((double)(flying - simulation->params.birds), 60, 600);
        }
        sturnus_destroy(simulation);
    }
}

TEST(a_funnel_forms_while_the_rest_wheel_above_it) {
    sturnus_simulation *simulation =
        simulation_of(scene_of(CALM "flock.birds=6000 landing.start=0 landing.duration=40 world.ground=-40"),
                      &on_cpu, NULL);
    while (simulation->grounded < 600 && time_of(simulation) < 25)
        OK(sturnus_step(simulation, 4, &last_error));
    Census now = {0};
    count_birds_of(simulation, &now);
    double counts[2] = {0}, radii[2] = {0},
           climbs[2] = {0}; // These are for the funnel, and for the birds above.
    for (size_t id = 0; id < now.flock.count; id++) {
        const sturnus_bird *bird = &now.flock.birds[id];
        int above = bird->position[1] > -10;
        if (now.status[id] != STATUS_FLYING || (!above && bird->position[1] > -20)) continue;
        counts[above]++;
        radii[above] += hypot((double)bird->position[0], (double)bird->position[2]);
        climbs[above] += bird->velocity[1];
    }
    BETWEEN((double)now.counts[STATUS_LANDED], 600, 900);
    BETWEEN(counts[0], 100, counts[1]);
    BETWEEN(radii[0] / counts[0], 0, 0.7 * radii[1] / counts[1]);
    BETWEEN(climbs[0] / counts[0], -12, -4);
    BETWEEN(fabs(climbs[1] / counts[1]), 0, -0.4 * climbs[0] / counts[0]);
    count_birds_of(NULL, &now);
    sturnus_destroy(simulation);
}

// Returns the distance from a predator to the nearest bird, and gets its position.
static double gap_to_flock(sturnus_simulation *simulation, uint32_t index, float position[3]) {
    PredatorState state;
    simulation->backend->read(simulation->backend, BUFFER_predator_states, index * sizeof state, sizeof state,
                              &state);
    memcpy(position, state.self.position, sizeof state.self.position);
    sturnus_flock flock = birds_of(simulation);
    double gap = INFINITY;
    for (size_t id = 0; id < flock.count; id++)
        gap = fmin(gap, gap_between(position, flock.birds[id].position));
    sturnus_flock_free(&flock);
    return gap;
}

TEST(a_cued_falcon_comes_from_far_off_strikes_on_time_and_leaves) {
    for (uint32_t seed = 1; seed <= 4; seed++) {
        sturnus_simulation *simulation = simulation_of(
            scene_of(CALM "flock.birds=800 flock.seed=%u stoop.b.time=24 stoop.a.time=14", seed), &on_cpu,
            NULL);
        float last[2][3] = {{0}}, position[3];
        double nearest[2] = {INFINITY, INFINITY}, when[2] = {0};
        uint32_t seen = 0;
        assert_int_equal(simulation->params.world.predators, 0);
        while (time_of(simulation) < 45) {
            OK(sturnus_step(simulation, 2, &last_error));
            for (uint32_t i = 0; i < simulation->params.world.predators; i++) {
                uint32_t stoop = simulation->cast.gone + i;
                double gap = gap_to_flock(simulation, i, position);
                if (stoop == seen)
                    BETWEEN(norm(triple(position)), 195, 215);
                else
                    BETWEEN(gap_between(position, last[stoop]), 0, 4);
                seen += stoop == seen;
                memcpy(last[stoop], position, sizeof position);
                if (gap < nearest[stoop]) when[stoop] = time_of(simulation);
                nearest[stoop] = fmin(nearest[stoop], gap);
            }
        }
        assert_int_equal(simulation->params.world.predators, 0);
        for (int stoop = 0; stoop < 2; stoop++) {
            BETWEEN(nearest[stoop], 0, 3);
            NEAR(when[stoop], 14 + 10 * stoop, 0.6);
            BETWEEN(norm(triple(last[stoop])), 200, 500);
        }
        sturnus_destroy(simulation);
    }
}

TEST(a_falcon_that_a_keyframe_adds_can_fly_in_and_all_leave_at_the_landing) {
    sturnus_simulation *simulation =
        simulation_of(scene_of(CALM "flock.birds=300 starling.falcons_fly_in=true keyframe.a.time=1 "
                                    "keyframe.a.starling.falcons=1 landing.start=20"),
                      &on_cpu, NULL);
    float position[3];
    fly_until(simulation, 1.1);
    BETWEEN(gap_to_flock(simulation, 0, position), 170, 230);
    fly_until(simulation, 14);
    BETWEEN(gap_to_flock(simulation, 0, position), 0, 70);
    fly_until(simulation, 40);
    assert_int_equal(simulation->params.world.predators, 0);
    sturnus_destroy(simulation);
}

TEST(a_checkpoint_from_any_moment_flies_on_alike) {
    sturnus_simulation *whole = simulation_of(
        scene_of(
            "murmuration flock.birds=333 party.a.share=0.4 party.a.time=15 party.b.share=0.6 party.b.time=17 "
            "stoop.a.time=12 stoop.b.time=19 landing.start=20 landing.duration=12"),
        &on_cpu, NULL);
    char name[SCRATCH_NAME];
    name_scratch(name);
    uint64_t chance = 7;
    while (time_of(whole) < 34) {
        sturnus_simulation *resumed = NULL;
        FILE *file = fopen(name, "wb");
        OK(sturnus_print_checkpoint(whole, "", file, &last_error));
        fclose(file);
        OK(sturnus_resume_with(context_for(&on_cpu), name, NULL, &resumed, NULL, &last_error));
        uint32_t steps = time_of(whole) < 1 ? 7 : 1 + one_of(&chance, 60);
        OK(sturnus_step(whole, steps, &last_error));
        OK(sturnus_step(resumed, steps, &last_error));
        REQUIRE(hash_of(whole) == hash_of(resumed), "they differ at %g s", time_of(whole));
        assert_memory_equal(&whole->flock, &resumed->flock, sizeof whole->flock);
        sturnus_destroy(resumed);
    }
    assert_int_equal(whole->params.birds, 0);
    remove(name);
    sturnus_destroy(whole);
}

TEST(an_impossible_evening_is_refused_with_the_fix) {
    static const char *const cases[][2] = {
        {"murmuration party.a.share=0.7 party.b.share=0.4", "add up to 1.1"},
        {"murmuration party.a.time=50 landing.start=40", "set landing.start to 53 or later"},
        {"evening landing.start=30", "set landing.start to 68 or later"},
        {"evening landing.radius=2", "set landing.radius to 8 or more"},
        {"evening world.ground=-20 waypoint.a.time=60 waypoint.a.position=0,-15,0", "leaves no room"},
        {"murmuration stoop.a.time=50 landing.start=40", "before the stoop 'a' has struck"},
        {"murmuration landing.start=1 landing.duration=20 world.ground=-400", "set landing.duration to 41"},
        {"murmuration landing.start=1 landing.duration=20 landing.centre=900,0,0", "set landing.duration to"},
        {"murmuration landing.start=1 world.ground=5", "leaves no room"},
        {"murmuration landing.start=1 look.colour=status", "status cannot colour"},
        {"murmuration keyframe.a.party.b.share=0.2 party.b.time=9", "cannot change in flight"},
        {"boids stoop.a.time=5", "need starlings"},
        {"starling world.boundary=wrap landing.start=5", "world.boundary = open"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_scene *scene = scene_of("%s flock.birds=50", cases[i][0]);
        sturnus_simulation *simulation = NULL;
        REFUSED(sturnus_create(scene, &on_cpu, NULL, &simulation, &last_error), cases[i][1]);
        sturnus_scene_free(scene);
    }
    sturnus_simulation *simulation = simulation_of(scene_of("evening flock.birds=1"), &on_cpu, NULL);
    REFUSED(sturnus_set(simulation, "party.new.share", "0", &last_error), "cannot change in flight");
    REFUSED(sturnus_write_field(simulation, "status", (float[]){1}, 1, &last_error), "cannot be set");
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
