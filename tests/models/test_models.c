// The kernels against the double-precision references, and against cases worked out from the equations.
#include "reference.h"

TEST(boids_match_the_reference_on_random_flocks) {
    uint64_t chance = 1;
    for (int trial = 0; trial < 24; trial++) {
        uint32_t dimensions = 2 + trial % 2;
        double edge = uniform(&chance, 3, 25);
        sturnus_flock start = random_flock(&chance, 1 + one_of(&chance, 200), dimensions, edge, 7);
        double separation = uniform(&chance, 0.5, 4), alignment = uniform(&chance, 0.5, 4);
        sturnus_scene *scene =
            scene_of("boids world.dimensions=%u world.boundary=%s world.size=%g world.wind=0.5,-1,0 "
                     "boids.separation_radius=%g boids.alignment_radius=%g boids.cohesion_radius=%g",
                     dimensions, trial % 4 < 2 ? "wrap" : "open", edge, separation, alignment,
                     uniform(&chance, 0.5, 4));
        sturnus_simulation *simulation = simulation_of(scene, &on_cpu, &start);
        check_against(reference_boids, simulation, 2, 1e-5);
        sturnus_destroy(simulation);
        sturnus_flock_free(&start);
    }
}

TEST(a_pair_of_boids_feels_each_rule_as_worked_out) {
    sturnus_bird pair[] = {{{0, 0, 0}, {1, 0, 0}}, {{0, 1, 0}, {0, 0, 2}}};
    const struct {
        const char *radii;
        float velocity[3];
    } cases[] = {{"boids.separation_radius=2", {1, -0.3F, 0}},
                 {"boids.alignment_radius=2", {1, 0, 1}},
                 {"boids.cohesion_radius=2", {1, 0.7F, 0}},
                 {"", {1, 0, 0}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_flock after = flock_after(scene_of("boids world.boundary=open flock.dt=0.1 boids.min_speed=0 "
                                                   "boids.separation=3 boids.alignment=5 "
                                                   "boids.cohesion=7 boids.separation_radius=0.5 "
                                                   "boids.alignment_radius=0.5 boids.cohesion_radius=0.5 %s",
                                                   cases[i].radii),
                                          &(sturnus_flock){pair, 2, false}, 1);
        NEAR(gap_between(after.birds[0].velocity, cases[i].velocity), 0, 1e-6);
        sturnus_flock_free(&after);
    }
}

TEST(starlings_match_the_reference_in_calm_flight_and_under_attack) {
    for (uint32_t seed = 1; seed <= 2; seed++) {
        sturnus_simulation *simulation = simulation_of(
            scene_of("starling flock.birds=150 flock.seed=%u starling.roost_radius=%u starling.attention=%g",
                     seed, 30 * seed - 25, 0.16 * (seed - 1)),
            &on_cpu, NULL);
        check_against(reference_starling, simulation, 4, 5e-5);
        // On to the moment when a falcon has alarmed some birds, but not yet all.
        size_t alarmed = 0;
        for (int cycle = 0; cycle < 250 && alarmed < 10; cycle++) {
            float alarms[150];
            OK(sturnus_step(simulation, 4, &last_error));
            OK(read_fields(simulation, STARLING_ALARM, 1, alarms, &last_error));
            alarmed = 0;
            for (size_t id = 0; id < COUNT_OF(alarms); id++) alarmed += alarms[id] > 0;
        }
        assert_in_range(alarmed, 10, 149);
        check_against(reference_starling, simulation, 6, 5e-5);
        sturnus_destroy(simulation);
    }
}

TEST(wild_starlings_match_the_reference_as_the_roost_turns_them) {
    sturnus_simulation *simulation = simulation_of(
        scene_of("wild flock.birds=150 starling.roost_radius=5 starling.turn_limit=4"), &on_cpu, NULL);
    OK(sturnus_step(simulation, 40, &last_error));
    check_against(reference_starling, simulation, 6, 5e-5);
    sturnus_destroy(simulation);
}

TEST(scattered_starlings_match_the_reference) {
    uint64_t chance = 2;
    sturnus_flock start = random_flock(&chance, 200, 3, 22, 8);
    sturnus_simulation *simulation = simulation_of(scene_of("starling"), &on_cpu, &start);
    check_against(reference_starling, simulation, 6, 5e-5); // far enough to lose sight of kept neighbours
    sturnus_destroy(simulation);
    sturnus_flock_free(&start);
}

static void check_random_flock(Reference reference, sturnus_scene *scene, uint64_t *chance, size_t birds,
                               double edge, double tolerance) {
    sturnus_flock start = random_flock(chance, birds, scene->world.dimensions, edge, 7);
    sturnus_simulation *simulation = simulation_of(scene, &on_cpu, &start);
    check_against(reference, simulation, 2, tolerance);
    sturnus_destroy(simulation);
    sturnus_flock_free(&start);
}

TEST(the_classic_models_match_their_references_on_random_flocks) {
    static const int nearest[] = {0, 1, 5, 7, 8, 32};
    uint64_t chance = 3;
    for (int trial = 0; trial < 12; trial++) {
        const char *boundary = trial % 4 < 2 ? "wrap" : "open";
        int dimensions = 2 + trial % 2;
        check_random_flock(
            reference_weighted,
            scene_of("weighted world.size=22 world.boundary=%s world.dimensions=%d weighted.nearest=%d "
                     "weighted.weighted_centre=%d weighted.smooth_wander=%d",
                     boundary, dimensions, nearest[trial / 2], trial % 3 > 0, trial % 5 < 2),
            &chance, 130, 22, 3e-5);
        check_random_flock(reference_cones,
                           scene_of("cones world.size=35 world.boundary=%s cones.cohesion=0.2", boundary),
                           &chance, 90, 35, 3e-5);
        check_random_flock(
            reference_aero,
            scene_of("aero world.size=12 world.boundary=%s aero.field_of_view=%d aero.max_acceleration=%d",
                     boundary, 30 + 30 * trial, trial % 2 ? 15 : 200),
            &chance, 70, 12, 5e-5);
        check_random_flock(reference_vicsek,
                           scene_of("vicsek vicsek.speed=0.5 vicsek.radius=%g", uniform(&chance, 0.5, 3)),
                           &chance, 100, 10, 3e-5);
        check_random_flock(
            reference_leader,
            scene_of("leader world.dimensions=%d leader.smelly=%d leader.predator=%d leader.food_moves=%d",
                     dimensions, trial % 3 == 0, trial % 4 > 1, trial % 5 > 0),
            &chance, 3 + (size_t)trial, trial % 2 ? 2 : 40, 2e-4);
    }
}

#define ONLY_WEIGHTED                                                                                      \
    "weighted world.boundary=open flock.dt=0.1 weighted.min_speed=0 weighted.wander=0 weighted.epsilon=1 " \
    "weighted.centering=0 weighted.matching=0 weighted.collision=0 "
#define ONLY_CONES                                                                   \
    "cones cones.min_speed=0 cones.alignment=0 cones.cohesion=0 cones.separation=0 " \
    "cones.separation_distance=1.5 "
// A bird of 1 kg and no forces. With all its strength it takes the velocity that it wants; with none, it
// drifts.
#define BARE_AERO                                                                                           \
    "aero flock.dt=0.1 aero.bird_density=10 aero.air_density=2 aero.volume=0.1 aero.gravity=0 aero.lift=0 " \
    "aero.drag=0 aero.adventurousness=0 "                                                                   \
    "aero.strength_spread=0 aero.separation=0 aero.cohesion=0 aero.sightedness=0.693147 "
#define STRONG "aero.max_acceleration=1e4 aero.strength=100 "
#define WEAK "aero.max_acceleration=0.001 aero.strength=0.001 "
#define ONLY_LEADER                                                                     \
    "leader flock.dt=1e-6 leader.gamma1=0 leader.gamma2=0 leader.kappa=0 leader.rho=0 " \
    "leader.kappa_smelly=0 leader.rho_smelly=0 leader.delta=1 "

// Bird 0 flies along x, with bird 1 a metre to its left and bird 2 two metres ahead.
TEST(each_force_on_three_birds_is_as_worked_out) {
    sturnus_bird three[] = {{{0, 0, 0}, {2, 0, 0}}, {{0, 1, 0}, {0, 3, 0}}, {{2, 0, 0}, {0, 1, 0}}};
    static const struct {
        const char *scene;
        int bird;
        float velocity[3];
    } cases[] = {
        // w = 1/2 and 1/5
        {ONLY_WEIGHTED "weighted.centering=7", 0, {2.4F, 0.5F}},
        {ONLY_WEIGHTED "weighted.centering=7 weighted.weighted_centre=false", 0, {2.7F, 0.35F}},
        {ONLY_WEIGHTED "weighted.centering=7 weighted.nearest=1", 0, {2, 0.7F}},
        {ONLY_WEIGHTED "weighted.matching=10", 0, {0.6F, 1.7F}},
        {ONLY_WEIGHTED "weighted.collision=10", 0, {2, -0.5F}},
        {ONLY_CONES "cones.alignment=0.5", 0, {1.4142136F, 1.4142136F}},
        {ONLY_CONES "cones.cohesion=0.5", 0, {1.5F, 0.25F}},
        {ONLY_CONES "cones.separation=0.25", 0, {2, -0.5F}},
        {ONLY_CONES "cones.alignment=1 cones.heading=180 cones.sight=1.5",
         1,
         {-3, 0}}, // it leads: bird 0 is behind it
        {BARE_AERO WEAK "aero.gravity=10", 0, {2, -0.8F}},
        {BARE_AERO WEAK "aero.lift=0.5 aero.wing_area=3", 0, {2, 1.2F}},
        {BARE_AERO WEAK "aero.drag=0.5 aero.cross_section=3", 0, {1.4F, 0}},
        // W = 1/2 and 1/4
        {BARE_AERO STRONG "aero.alignment=3", 0, {0, 7}},
        {BARE_AERO STRONG "aero.alignment=3 aero.field_of_view=90", 0, {0, 3}},
        {BARE_AERO STRONG "aero.alignment=3 aero.cutoff_weight=0.3", 0, {0, 9}},
        {BARE_AERO STRONG "aero.alignment=0 aero.cohesion=6", 0, {1, 4}},
        {BARE_AERO STRONG "aero.alignment=0 aero.separation=16", 0, {-1, -8}},
        {BARE_AERO STRONG "aero.adventurousness=1000 aero.adventurousness_spread=0 aero.whim=0", 0, {10, 0}},
        {BARE_AERO "aero.alignment=0 aero.max_acceleration=20", 0, {0.4768117F, 0}}, // 2 - 2 tanh 1
        {ONLY_LEADER "leader.gamma1=2", 0, {0, 2}},
        {ONLY_LEADER "leader.gamma2=8", 2, {-16, 0}},
        {ONLY_LEADER "leader.kappa=3", 2, {-4, 1}},
        {ONLY_LEADER "leader.rho=5", 2, {4, -2.5F}},
        {ONLY_LEADER "leader.smelly=true leader.kappa_smelly=3", 1, {2, -2}},
        {ONLY_LEADER "leader.smelly=true leader.rho_smelly=10", 2, {4, -5}},
        {ONLY_LEADER "leader.predator=true leader.predator_position=1,3,0 leader.rho_predator=10",
         2,
         {5, -3}},
        {"vicsek vicsek.noise=0 vicsek.radius=3 vicsek.speed=1", 0, {0.4472136F, 0.8944272F}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_flock after =
            flock_after(scene_of("%s", cases[i].scene), &(sturnus_flock){three, 3, false}, 1);
        const float *got = after.birds[cases[i].bird].velocity;
        REQUIRE(gap_between(got, cases[i].velocity) < 3e-4, "case %zu gave %g %g %g", i, got[0], got[1],
                got[2]);
        sturnus_flock_free(&after);
    }
}

TEST(a_model_in_the_wrong_world_or_with_an_unstable_step_is_refused) {
    static const char *const cases[][2] = {
        {"cones world.dimensions=3", "only in 2D"},
        {"aero world.dimensions=2", "only in 3D"},
        {"vicsek world.boundary=open", "world.boundary = wrap"},
        {"leader world.boundary=wrap", "world.boundary = open"},
        {"leader obstacle.rock.radius=1", "no velocity"},
        {"leader-smelly flock.dt=10/49", "unstable"},
        {"aero flock.birds=20 flock.dt=30 aero.strength=0.001", "blew up at step"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_scene *scene = scene_of("%s", cases[i][0]);
        sturnus_simulation *simulation = NULL;
        sturnus_status status = sturnus_create(scene, &on_cpu, NULL, &simulation, &last_error);
        REFUSED(status != STURNUS_OK ? status : sturnus_step(simulation, 100, &last_error), cases[i][1]);
        sturnus_destroy(simulation);
        sturnus_scene_free(scene);
    }
}

int main(void) { return RUN_TESTS(); }
