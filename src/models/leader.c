// The host's half of the leader model.
#include "kernels/models/leader.cl"
#include "models/helpers.h"

#include <math.h>

#define RK4_LIMIT 2.785   // RK4 integrates a decay at rate r stably while r dt is below this.
#define FOOD_RADIUS 0.06F // The food's radius in the picture, in m.

// clang-format off
#define RECORD LeaderRule
static const Parameter parameters[] = {
    REAL(gamma1, "1/s", 2, 0, 1000, "Pull of the food on the leader", LEADS("Hunger")),
    REAL(gamma2, "1/s", 8, 0, 1000, "Pull of the leader on the others", LEADS("Follow the leader")),
    REAL(alpha, "rad/s", 0.4, -100, 100, "Pace at which the food circles"),
    REAL(kappa, "1/s", 4, 0, 1000, "Pull of the flock's mean", LEADS("Stay together")),
    REAL(rho, "m^2/s", 2, 0, 1000, "Push of each of the five nearest", LEADS("Keep apart")),
    REAL(delta, "m^2", 0.5, 1e-6, 1000, "Softens every push at close range"),
    SWITCH(food_moves, true, "The food circles; else it stays at the origin"),
    SWITCH(smelly, false, "Bird 1 seeks the middle, and the rest shun it", LEADS("A smelly bird")),
    REAL(kappa_smelly, "1/s", 4, 0, 1000, "Further pull of the mean on the smelly bird"),
    REAL(rho_smelly, "m^2/s", 3, 0, 1000, "Push of the smelly bird"),
    SWITCH(predator, false, "A fixed predator pushes every bird", LEADS("A predator")),
    SWITCH(predator_random, false, "The seed places it, within 1 m of the origin on each axis"),
    VECTOR(predator_position, "m", 0.4 -0.6 0, -1e4, 1e4, "Where it is otherwise"),
    REAL(rho_predator, "m^2/s", 4, 0, 1000, "Push of the predator"),
};
// clang-format on

static const Setting settings[] = {{"flock.birds", "30"}, {"flock.dt", "0.02"},     {"world.dimensions", "2"},
                                   {"world.size", "4.2"}, {"camera.mode", "fixed"}, {"look.wingspan", "0.09"},
                                   {NULL, NULL}};

static sturnus_status check(const sturnus_scene *scene, sturnus_error *error) {
    const LeaderRule *rule = rule_of(scene);
    const float *wind = scene->world.wind;
    TRY(check_boundary(scene, BOUNDARY_OPEN, "open", error));
    if (item_at(scene, ITEM_OBSTACLE, 0) || item_at(scene, ITEM_PREDATOR, 0) || wind[0] != 0 ||
        wind[1] != 0 || wind[2] != 0)
        return BAD_INPUT(error, "the leader model has no velocity for obstacles, wind or [predator] sections "
                                "to steer; remove them, and see leader.predator");
    double rate = fmaxf(rule->gamma1, scene->flock.birds > 1 ? rule->gamma2 + rule->kappa +
                                                                   (rule->smelly ? rule->kappa_smelly : 0)
                                                             : 0);
    if (rate * scene->flock.dt < RK4_LIMIT) return STURNUS_OK;
    return BAD_INPUT(
        error,
        "flock.dt = %g is unstable: with pulls of %g a second%s, RK4 blows up unless flock.dt is below %.4g",
        scene->flock.dt, rate, rule->smelly ? " on the smelly bird" : "", RK4_LIMIT / rate);
}

static Search search(const sturnus_scene *scene) {
    (void)scene;
    // A large flock draws into knots, in which breaking ties would cost all pairs.
    return (Search){.distance = ANY_DISTANCE, .nearest = LEADER_NEIGHBOURS, .any_coincident = true};
}

static InitialConditions initial(const sturnus_scene *scene) {
    return (InitialConditions){.centre = {0.5F, 0.5F, scene->world.dimensions == 3 ? 0.5F : 0},
                               .half_size = {0.5F, 0.5F, 0.5F}};
}

static float top_speed(const sturnus_scene *scene) {
    return fabsf(((const LeaderRule *)rule_of(scene))->alpha) * 2 + 0.1F;
}

static Vector food_at(const LeaderRule *rule, double time) {
    float turns = (float)remainder(rule->alpha * time / (2 * M_PI), 1);
    return rule->food_moves ? vector_of(sine_of_turns(turns), sine_of_turns(turns + 0.25F), 0)
                            : zero_vector();
}

static Vector threat_of(const sturnus_scene *scene) {
    const LeaderRule *rule = rule_of(scene);
    Vector threat = rule->predator_random
                        ? random_in_cube(random_key(scene->flock.seed, 0, 0), STREAM_WORLD, 3)
                        : VECTOR_AT(rule->predator_position);
    if (scene->world.dimensions == 2) threat.z = 0;
    return threat;
}

static void derive(const sturnus_scene *scene, void *rule) {
    SET_VECTOR(((LeaderRule *)rule)->threat, threat_of(scene));
}

static void prepare(const sturnus_scene *scene, double time, void *time_params) {
    SET_VECTOR(((LeaderTimeParams *)time_params)->food, food_at(rule_of(scene), time));
}

// Gets the predator for the picture only. The model's own equation does the pushing.
static bool fixed_predator(const sturnus_scene *scene, uint32_t index, bool is_added, Predator *predator,
                           float *delay) {
    (void)is_added;
    *predator = (Predator){.kind = PREDATOR_FIXED, .radius = 1};
    *delay = 0;
    SET_VECTOR(predator->start, threat_of(scene));
    return index == 0 && ((const LeaderRule *)rule_of(scene))->predator;
}

static Decor decor(const sturnus_scene *scene, double time) {
    Decor shown = {.marks = true, .food = {.shape = OBSTACLE_SPHERE, .half_size = {FOOD_RADIUS}}};
    SET_VECTOR(shown.food.centre, food_at(rule_of(scene), time));
    return shown;
}

static const Field fields[] = {
    {"start", LEADER_START, 3, .hidden = true}, {"slopes", LEADER_SLOPES, 3, .hidden = true}, {0}};

const Model leader_model = {
    .section = {"leader", "A first-order system that follows food", parameters, COUNT_OF(parameters)},
    .settings = settings,
    .fields = fields,
    .nearest_step = KERNEL_leader_step,
    POSING(leader),
    .runge_kutta = true,
    .check = check,
    .search = search,
    .initial = initial,
    .top_speed = top_speed,
    .derive = derive,
    .prepare = prepare,
    .predator = fixed_predator,
    .decor = decor,
};
