// The host's half of the starling model.
#include "kernels/models/starling.cl"
#include "base/clocks.h"
#include "base/text.h"
#include "models/helpers.h"

#include <math.h>

#define FLOCK_REACH_MARGIN 10 // Even a handful of birds may spread this far, in m.
#define EDGE_CELL 2.5F        // The size of the density field's fine cells, in m.

// clang-format off
#define RECORD StarlingRule
static const Parameter parameters[] = {
    REAL(sight, "m", 3, 0.1, 100, "A bird heeds its seven nearest within this"),
    REAL(attention, "s", 0, 0, 10, "It keeps them for this long, to the nearest step, before it chooses anew", USEFUL(0, 1)),
    REAL(blind_angle, "degrees", 75, 0, 300, "A bird neither follows nor copies those in this cone behind it"),
    REAL(separation, "m/s^2", 6, 0, 200, "Push away from neighbours, at half their range", LEADS("Keep apart")),
    REAL(separation_range, "m", 2.4, 0.01, 20, "Separation begins within this"),
    REAL(avoidance, "m/s^2", 7, 0, 200, "Further push away from the single nearest, at half its range"),
    REAL(avoidance_range, "m", 1.4, 0.01, 20, "Avoidance begins within this"),
    REAL(body_radius, "m", 0.2, 0.01, 5, "Neither push grows any further within this"),
    REAL(cohesion, "m/s^2", 4.5, 0, 100, "Pull toward neighbours, felt at the flock's border", LEADS("Stay together")),
    REAL(alignment, "1/s", 6.5, 0, 25, "Rate at which a bird takes its neighbours' velocity", USEFUL(0, 15), LEADS("Fly alike")),
    REAL(centre_pull, "m/s^2", 0.11, 0, 20, "Pull toward the flock's centroid"),
    REAL(straggler_pull, "m/s^2", 4, 0, 50, "Further pull on a bird that is short of neighbours"),
    REAL(flock_reach, "m", 70, 1, 1e5, "A bird this far from the centroid has strayed, for 100,000 birds; it scales"),
    REAL(regrouping, "m/s^2", 4, 0, 50, "Further pull on a stray, reached at twice that distance"),
    REAL(flock_alignment, "1/s", 0.5, 0, 10, "Rate at which a bird takes the whole flock's mean velocity"),
    REAL(flock_alignment_range, "m", 27, 0.1, 1e4, "That rate is reached this far from the centroid"),
    REAL(roost_radius, "m", 60, 0, 1e5, "Birds turn back beyond this, for 100,000 birds; it scales with the flock"),
    REAL(start_aside, "m", 0, -1e5, 1e5, "The flock sets off this far right of the roost's middle, for 100,000 birds; it scales", AT_START, USEFUL(-100, 100)),
    REAL(roost_height, "m", 0, -1e4, 1e4, "Height that the flock keeps to", USEFUL(-50, 100)),
    REAL(roost_turn, "1/s^2", 0.17, 0, 5, "Growth of the turn with distance beyond the roost"),
    REAL(roost_max_turn, "m/s^2", 9, 0, 50, "Hardest turn toward the roost"),
    REAL(height_pull, "1/s^2", 0.115, 0, 5, "Pull toward the roost's height"),
    REAL(ground_clearance, "m", 22, 0, 1e4, "Birds pull up this far below that height, for 100,000 birds; it scales"),
    REAL(ground_push, "1/s^2", 0.22, 0, 5, "Growth of that pull with depth"),
    REAL(climb_damping, "1/s", 0.13, 0, 10, "Reluctance to climb or dive"),
    REAL(gusts, "m/s^2", 2.9, 0, 20, "Strength of the swirling air that folds the flock", LEADS("Gusts")),
    REAL(gust_size, "m", 25, 1, 1e4, "Size of a swirl, for 100,000 birds; it scales with the flock"),
    REAL(gust_carry, "", 0.55, 0, 1, "Share of the flock's own travel with which the swirls move"),
    REAL(gust_pace, "", 1, 0, 10, "Pace at which the swirls change, which is fixed at the start; with sheets it scales", AT_START, USEFUL(0, 2), ADDED),
    REAL(updraughts, "", 1, 0, 10, "The gusts' vertical part is this many times as strong, which bends a sheet without tearing it", USEFUL(0, 4), ADDED),
    INTEGER(falcons, "", 2, 0, MOST_FALCONS, "Falcons, which stoop in turn", LEADS("Falcons")),
    REAL(falcon_speed, "m/s", 24, 1, 100, "Speed of a stoop"),
    REAL(falcon_radius, "m", 16, 0.1, 200, "Birds flee a falcon within this"),
    REAL(falcon_fear, "m/s^2", 18, 0, 200, "Push away from a falcon"),
    REAL(falcon_rest, "s", 7, 0, 600, "Time that a falcon circles between stoops"),
    SWITCH(falcons_fly_in, false, "A falcon that is added in flight comes from far off; else it appears above the roost", ADDED),
    REAL(alarm_radius, "m", 8, 0, 200, "A predator within this sets off a bird's rolling escape"),
    REAL(reaction_time, "s", 0.07, 0, 2, "Delay before a neighbour's roll is copied"),
    REAL(alarm_fading, "", 4, 1, 255, "Loss of alarm at each copying, out of 255"),
    REAL(roll_angle, "degrees", 80, 0, 90, "Roll of a fully alarmed bird"),
    REAL(roll_swerve, "m/s^2", 2, 0, 50, "Sideways push for each radian of roll"),
    REAL(noise, "m/s^2", 4.5, 0, 100, "Random push on each axis"),
    REAL(weave, "m/s^2", 2, 0, 50, "Sideways push of a bird's own slow weaving"),
    REAL(weave_rate, "Hz", 0.5, 0, 5, "Mean pace of that weaving"),
    SWITCH(lasting_weave, false, "It stays smooth however long the flight; else it turns jerky after some days", ADDED),
    REAL(max_acceleration, "m/s^2", 20, 0.1, 200, "All steering together is squashed to this"),
    REAL(lag, "s", 0.12, 0.001, 5, "Time that a bird takes to follow its steering"),
    REAL(cruise_speed, "m/s", 10, 0.1, 100, "Speed that a bird returns to", USEFUL(5, 20), LEADS("Speed")),
    REAL(speed_spread, "", 0.08, 0, 0.9, "Birds' cruising speeds differ by up to this share"),
    REAL(space_spread, "", 0.5, 0, 0.9, "The room that they keep differs by up to this share"),
    REAL(speed_recovery, "s", 1, 0.05, 100, "Time that a bird takes to return to its speed"),
    REAL(climb_cost, "m/s^2", 3, 0, 20, "Loss of speed in a vertical climb, and gain in a dive"),
    REAL(bank_sink, "", 1, 0, 2, "Share of the lift lost by banking that a bird does not make up"),
    REAL(min_speed, "m/s", 2, 0, 100, "Slowest flight"),
    REAL(max_speed, "m/s", 30, 0.1, 200, "Fastest flight"),
    SWITCH(own_turn, false, "A bird has a turn of its own, with inertia, which it copies from its neighbours", AT_START),
    REAL(turn_stiffness, "1/s^2", 135, 0, 1000, "Growth of that turn with the neighbours' velocity to one side"),
    REAL(turn_copying, "1/s", 23, 0, 100, "Rate at which a bird takes its neighbours' turn; keep it under 1/dt", USEFUL(0, 25)),
    REAL(turn_damping, "1/s", 1.5, 0, 25, "Rate at which the turn dies away"),
    REAL(turn_limit, "m/s^2", 15, 0, 100, "Hardest turn of its own"),
    SWITCH(edge, false, "Birds feel the flock's density around them, which gives it a crisp edge", AT_START, ADDED),
    REAL(surface_tension, "m^2/s^2", 110, 0, 1000, "With edge: pull from thin air toward the flock; it is weaker under 60,000 birds", USEFUL(0, 200), ADDED),
    REAL(edge_density, "1/m^3", 0.15, 0.001, 10, "Half of that pull is spent at this density", ADDED),
    REAL(openness, "m^5/s^2", 170, 0, 5000, "With edge: push out of the flock's thick parts", USEFUL(0, 400), ADDED),
    REAL(openness_range, "m", 19, 3, 1000, "Thickness is judged over this distance, for 100,000 birds; it scales", ADDED),
    REAL(crowding, "m^5/s^2", 120, 0, 1000, "With edge: push out of a crush", USEFUL(0, 200), ADDED),
    REAL(crowding_density, "1/m^3", 0.45, 0, 100, "A crush begins at this density", ADDED),
    SWITCH(sheets, false, "With edge: birds gather in thin sheets, and surface_tension, openness and crowding have no effect", AT_START, ADDED),
    REAL(sheet_pull, "1/s^2", 3.6, 0, 30, "With sheets: pull toward a sheet's mid-plane, for 100,000 birds; it scales", USEFUL(0, 8), ADDED),
    REAL(sheet_range, "m", 8.5, 1, 30, "With sheets: a bird judges the sheet over this distance, for 100,000 birds; it scales", USEFUL(4, 14), ADDED),
    REAL(sheet_tension, "1/s^2", 0.7, 0, 30, "With sheets: pull along a sheet, from its rim and its thin parts toward denser ones; it scales", USEFUL(0, 3), ADDED),
    REAL(sheet_pressure, "m^2/s^2", 0.25, 0, 10, "With sheets: the tension falls by this for each bird on a square metre, and so becomes a push; it scales", USEFUL(0, 1), ADDED),
    REAL(anticipation, "s", 0.5, 0, 2, "With sheets: birds judge by where they will be after this, which damps ripples", USEFUL(0, 1), ADDED),
};
// clang-format on

static const Setting settings[] = {{"world.size", "600 200 600"}, {NULL, NULL}};

// With sheets, each of these grows as this power of the number of birds. The width's is nearly 1/2, so a
// sheet is almost as translucent at every size. The others keep its folds in proportion to that width.
#define WIDTH_POWER 0.46F
#define GUST_SIZE_POWER 0.38F
#define GUST_PACE_POWER (-0.3F)
#define RANGE_POWER 0.25F
#define PULL_POWER (-0.2F)
#define TENSION_POWER (-0.15F)
#define PRESSURE_POWER (-0.05F)

static bool has_sheets(const sturnus_scene *scene) {
    const StarlingRule *rule = rule_of(scene);
    return rule->edge && rule->sheets;
}

// Returns the number of birds, in units of 100,000, to a power.
static float size_to_the(const sturnus_scene *scene, float power) {
    return exponential(power * logarithm((float)scene->flock.birds * 1e-5F));
}

// Returns the scale of lengths that belong to the whole flock, which is 1 for 100,000 birds. Without sheets
// it is the cube root of their number.
static float flock_scale(const sturnus_scene *scene) {
    return has_sheets(scene) ? size_to_the(scene, WIDTH_POWER) : cube_root((float)scene->flock.birds * 1e-5F);
}

// Returns the scale of the roost. It stops shrinking where a bird's turning circle would no longer fit.
static float roost_scale(const sturnus_scene *scene) {
    return fmaxf(flock_scale(scene), has_sheets(scene) ? 0.35F : 0.7F);
}

// Returns the standard deviation of the sheets' Gaussian, in m.
static float sheet_range(const sturnus_scene *scene) {
    return ((const StarlingRule *)rule_of(scene))->sheet_range * size_to_the(scene, RANGE_POWER);
}

static sturnus_status check(const sturnus_scene *scene, sturnus_error *error) {
    const StarlingRule *rule = rule_of(scene);
    TRY(check_dimensions(scene, 3, error));
    return check_speeds(scene, rule->min_speed, rule->max_speed, error);
}

// A printed scene gives every key, so a key of the edge counts as set only if it differs from its default.
static void warn(const sturnus_scene *scene, sturnus_error *warnings) {
    const StarlingRule *rule = rule_of(scene);
    if (rule->sheets && !rule->edge && !is_given(scene, "starling.edge"))
        add_remark(warnings, "starling.sheets has no effect until starling.edge is true.");
    for (const Parameter *key = parameters; has_sheets(scene) && key < parameters + COUNT_OF(parameters);
         key++) {
        if (!is_among(key->key,
                      "surface_tension edge_density openness openness_range crowding crowding_density"))
            continue;
        StarlingRule usual = *rule;
        parse_parameter(key, "", key->value, &usual, NULL);
        if (memcmp((const char *)&usual + key->offset, (const char *)rule + key->offset, sizeof(float)) != 0)
            add_remark(warnings, "starling.%s has no effect while starling.sheets is true.", key->key);
    }
}

static Search search(const sturnus_scene *scene) {
    return (Search){.distance = ((const StarlingRule *)rule_of(scene))->sight,
                    .nearest = STARLING_NEIGHBOURS};
}

static uint32_t search_interval(const sturnus_scene *scene) {
    return max_u32((uint32_t)(((const StarlingRule *)rule_of(scene))->attention / scene->flock.dt + 0.5F), 1);
}

static bool has_own_turn(const sturnus_scene *scene) {
    return ((const StarlingRule *)rule_of(scene))->own_turn;
}

static const Field fields[] = {
    {"acceleration", STARLING_ACCELERATION, 3, .internal = true},
    {"alarm", STARLING_ALARM, 1, .internal = true, .packed = true, .highest = FULL_ALARM + 1},
    {"turn", .width = 1, .internal = true, .is_used = has_own_turn},
    {0}};

static InitialConditions initial(const sturnus_scene *scene) {
    const StarlingRule *rule = rule_of(scene);
    float scale = flock_scale(scene), speed = rule->cruise_speed;
    InitialConditions start = {.centre = {0, rule->roost_height, 0},
                               .half_size = {90 * scale, 16 * scale, 45 * scale},
                               .round = true,
                               .velocity = {0.8F * speed, 0, 0.6F * speed},
                               .scatter = 0.1F * speed,
                               .aside = rule->start_aside * scale};
    if (!has_sheets(scene)) return start;
    // It starts as one wavy sheet.
    start.half_size[0] = 100 * scale;
    start.half_size[1] = 0.6F * sheet_range(scene);
    start.half_size[2] = 72 * scale;
    start.waves = 20 * scale;
    return start;
}

static float top_speed(const sturnus_scene *scene) {
    return 1.5F * ((const StarlingRule *)rule_of(scene))->cruise_speed;
}

// Returns a shallow copy of the scene with only the birds that have joined the flock, whose lengths grow with
// it.
static sturnus_scene as_gathered(const sturnus_scene *scene) {
    sturnus_scene gathered = *scene;
    if (scene->gathered) gathered.flock.birds = scene->gathered;
    return gathered;
}

static void derive(const sturnus_scene *whole, void *record) {
    const sturnus_scene gathered = as_gathered(whole), *scene = &gathered;
    StarlingRule *rule = record;
    float scale = roost_scale(scene);
    FieldTable table = fields_of(scene);
    rule->turn_field = place_of_field(&table, "turn");
    rule->knows_flock =
        rule->centre_pull + rule->straggler_pull + rule->regrouping + rule->flock_alignment > 0;
    rule->inverse_scale = 1 / scale;
    rule->inverse_reach = 1 / (rule->flock_reach * flock_scale(scene) + FLOCK_REACH_MARGIN);
    rule->inverse_flock_alignment_range = 1 / rule->flock_alignment_range;
    rule->height_stiffness = rule->height_pull / flock_scale(scene);
    // Full gusts would shred a small flock. A small sheet still needs enough of them to bend it.
    float gust_share = sqrtf(fminf(flock_scale(scene), 1));
    rule->gust_strength = rule->gusts * (has_sheets(scene) ? fmaxf(gust_share, 0.48F) : gust_share);
    rule->blind_cosine = rule->blind_angle > 0 ? -cosine(0.5F * rule->blind_angle * RADIANS_PER_DEGREE) : -2;
    float gust_scale = has_sheets(scene) ? size_to_the(scene, GUST_SIZE_POWER) : scale;
    rule->inverse_gust_wavelength = 1 / (FULL_TURN * rule->gust_size * gust_scale);
    rule->follow_share = fminf(scene->flock.dt / rule->lag, 1);
    rule->inverse_speed_recovery = 1 / rule->speed_recovery;
    rule->inverse_max_acceleration = 1 / rule->max_acceleration;
}

// A periodic face would count as an edge, so a wrapped world has none.
static Density density(const sturnus_scene *scene) {
    const StarlingRule *rule = rule_of(scene);
    // Full surface tension would round a small flock into drops, and so would too short a range of openness.
    float strength = scene->world.boundary == BOUNDARY_WRAP ? 0 : fminf(1.2F * flock_scale(scene), 1);
    float scale = fmaxf(flock_scale(scene), fminf(2 * flock_scale(scene) - 0.3F, 1));
    return (Density){.fine.inverse_cell = 1 / EDGE_CELL,
                     .coarse.inverse_cell = 1 / fmaxf(scale * rule->openness_range, EDGE_CELL),
                     .surface_tension = strength * rule->surface_tension,
                     .edge_density = rule->edge_density,
                     .openness = strength * rule->openness,
                     .crowding = strength * rule->crowding,
                     .crowding_density = rule->crowding_density};
}

static Sheets sheets(const sturnus_scene *whole) {
    const sturnus_scene gathered = as_gathered(whole), *scene = &gathered;
    const StarlingRule *rule = rule_of(scene);
    float range = sheet_range(scene), cell = SHEET_CELL * range;
    float strength = scene->world.boundary == BOUNDARY_WRAP ? 0 : cell;
    float area = FULL_TURN * range * range; // The Gaussian's integral over a plane, in m^2.
    return (Sheets){.inverse_cell = 1 / cell,
                    .anticipation = rule->anticipation,
                    .pull = strength * rule->sheet_pull * size_to_the(scene, PULL_POWER),
                    .tension = strength * rule->sheet_tension * size_to_the(scene, TENSION_POWER),
                    .pressure = strength * rule->sheet_pressure * size_to_the(scene, PRESSURE_POWER) / area};
}

static void adapt(const sturnus_scene *scene, Model *model) {
    const StarlingRule *rule = rule_of(scene);
    model->reads_neighbours_fields = rule->own_turn;
    if (has_status(scene)) model->nearest_step = KERNEL_starling_evening_step;
    if (!rule->edge) return;
    model->density = rule->sheets ? NULL : density;
    model->sheets = rule->sheets ? sheets : NULL;
    model->trial = rule->sheets ? "murmuration" : "field";
}

static void prepare(const sturnus_scene *scene, double time, void *time_params) {
    static const double drift[6] = {0.31, 0.23, 0.37, 0.20, 0.27, 0.40}; // In rad/s.
    StarlingTimeParams *now = time_params;
    const StarlingRule *rule = rule_of(scene);
    now->seconds = rule->lasting_weave ? folded_time(time) : (float)time;
    double pace = rule->gust_pace;
    if (has_sheets(scene)) pace *= size_to_the(scene, GUST_PACE_POWER);
    for (uint32_t i = 0; i < 6; i++) {
        double turns = random_uniform(random_key(scene->flock.seed, i, 0), STREAM_WORLD) +
                       time * pace * drift[i] / FULL_TURN;
        now->gust_phase[i] = (float)(turns - floor(turns));
    }
}

static Predator falcon(const sturnus_scene *scene) {
    const StarlingRule *rule = rule_of(scene);
    return (Predator){.kind = PREDATOR_FALCON,
                      .speed = rule->falcon_speed,
                      .radius = rule->falcon_radius,
                      .strength = rule->falcon_fear,
                      .rest = rule->falcon_rest};
}

static bool resident_falcon(const sturnus_scene *scene, uint32_t index, bool is_added, Predator *predator,
                            float *delay) {
    const StarlingRule *rule = rule_of(scene);
    *predator = falcon(scene);
    if (index >= rule->falcons) return false;
    bool flies_in = is_added && rule->falcons_fly_in;
    float scale = flock_scale(scene), turns = (float)index / (float)rule->falcons + 0.1F,
          ring = flies_in ? entry_distance(scene) : 60 * scale + 20;
    SET_VECTOR(predator->start, vector_of(ring * sine_of_turns(turns), rule->roost_height + 16 * scale + 25,
                                          ring * sine_of_turns(turns + 0.25F)));
    *delay = 3 + (rule->falcon_rest + 6) * (float)index / (float)rule->falcons +
             (flies_in ? ring / rule->falcon_speed : 0);
    return true;
}

static bool stage(const sturnus_scene *scene, double centre[3], double *distance) {
    const StarlingRule *rule = rule_of(scene);
    centre[0] = centre[2] = 0;
    centre[1] = rule->roost_height;
    *distance = has_sheets(scene) ? (2 * rule->roost_radius + 140) * flock_scale(scene) + 15
                                  : (3 * rule->roost_radius + 280) * roost_scale(scene);
    return true;
}

const Model starling_model = {
    .section = {"starling", "The murmuration", parameters, COUNT_OF(parameters)},
    .settings = settings,
    .fields = fields,
    .nearest_step = KERNEL_starling_step,
    POSING(starling),
    .adapt = adapt,
    .check = check,
    .warn = warn,
    .search = search,
    .search_interval = search_interval,
    .initial = initial,
    .top_speed = top_speed,
    .derive = derive,
    .prepare = prepare,
    .predator = resident_falcon,
    .stage = stage,
};
