// The host's part of an evening: it sends parties off, and takes away the birds that have landed.
//
// Only the birds in the air have slots on the device, so no kernel needs to know of the others. For each of
// the others the host keeps just a position. They have all yet to arrive or have all landed, since the
// landing comes after the last arrival.
#include "kernels/data/evening.h"
#include "engine/simulation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SLOWEST_PARTY 1.4F // The limits on a party's speed, in cruising speeds.
#define FASTEST_PARTY 2.2F
#define USUAL_APPROACH 18   // Within those limits its flight lasts this long, in s.
#define SHORTEST_APPROACH 4 // In s.
// A party flies above the roost by this share of its height. It has then turned with the flock before it
// sinks into it.
#define PARTY_HEIGHT 0.3F
#define MEANDER 0.05F        // A party strays sideways by this share of its way.
#define SETTLING_SECONDS 9   // A bird counts as a newcomer for this long after it joins.
#define LANDING_RAMP 3       // The landing's influence grows over this time, in s.
#define SWAY_PERIOD 17       // The funnel sways round once in this time, in s.
#define LONGEST_PERCHING 0.2 // A bird that has touched down is taken away within this time, in s.

sturnus_status make_perches(sturnus_simulation *simulation, sturnus_error *error) {
    simulation->perches = calloc(all_birds(simulation), sizeof *simulation->perches);
    return simulation->perches ? STURNUS_OK : OUT_OF_MEMORY(error);
}

// ---- Parties ----

// Returns the initial conditions that a party's birds would have as a flock of their own.
static InitialConditions shape_of(const sturnus_scene *scene, const Party *party) {
    sturnus_scene alone = *scene;
    alone.flock.birds = max_u32(party->end - party->first, 1);
    InitialConditions shape = model_of(scene).initial(&alone);
    for (int axis = 0; axis < 3; axis++)
        shape.half_size[axis] += axis == 1 ? 0.8F : 2; // A few birds need room at their rim.
    return shape;
}

// Returns the length of a party's flight, in m.
static float approach_length(const sturnus_scene *scene) { return entry_distance(scene) - roost_edge(scene); }

static float approach_seconds(const sturnus_scene *scene) {
    float at_cruise = approach_length(scene) / cruising_speed(scene);
    return fmaxf(clamped(USUAL_APPROACH, at_cruise / FASTEST_PARTY, at_cruise / SLOWEST_PARTY),
                 SHORTEST_APPROACH);
}

// Plans a party's flight at a time. Its path is a shallow S, which ends at the roost's edge. Parties that
// made for its middle would cross each other there.
static Approach approach_of(const sturnus_scene *scene, const Party *party, double time) {
    const PartySettings *settings = &party->item->party;
    InitialConditions shape = shape_of(scene, party);
    double home[3];
    home_at(scene, settings->time, home);
    home[1] += PARTY_HEIGHT * (shape.centre[1] - ground_of(scene)) + shape.half_size[1];
    float turns = settings->azimuth / 360, seconds = approach_seconds(scene), way = approach_length(scene);
    Vector outward = vector_of(sine_of_turns(turns), 0, sine_of_turns(turns + 0.25F)),
           aside = cross3(upward(), outward);
    float left = (float)fmin(settings->time - time, seconds) / seconds; // The share of the way that is left.
    float bend = way * MEANDER * random_signed(random_key(scene->flock.seed, party->first, 2), STREAM_WORLD);
    Vector centre = mul_add_scalar(vector_of((float)home[0], (float)home[1], (float)home[2]), outward,
                                   roost_edge(scene) + way * left);
    Approach approach = {.first = party->first, .inverse_reach = 1 / (0.7F * shape.half_size[0] + 4)};
    SET_VECTOR(approach.centre, mul_add_scalar(centre, aside, bend * sine_of_turns(left)));
    SET_VECTOR(approach.velocity, scaled(mul_add_scalar(scaled(outward, way), aside,
                                                        bend * FULL_TURN * sine_of_turns(left + 0.25F)),
                                         -1 / seconds));
    return approach;
}

// Returns the n-th of a sequence of places in the cube from -1 to 1, which stands for a flat box. The box is
// tiled with cubes, and each gets its own stretch of Roberts' low-discrepancy sequence. Unlike random points,
// no two of those are much closer than the rest, so a party sets out with no crush.
static Vector evenly_spread(const float half_size[3], uint32_t n) {
    uint32_t columns = (uint32_t)ceilf(half_size[0] / half_size[1]),
             rows = (uint32_t)ceilf(half_size[2] / half_size[1]);
    uint32_t column = n % columns, row = n / columns % rows,
             k = n / (columns * rows) + hash_uint(n % (columns * rows));
    Vector within = scaled(
        vector_of((float)(k * 3518319155U), (float)(k * 2360945575U), (float)(k * 2882110345U)), 0x1p-32F);
    return vector_of(2 * ((float)column + within.x) / (float)columns - 1, 2 * within.y - 1,
                     2 * ((float)row + within.z) / (float)rows - 1);
}

sturnus_status hold_parties(sturnus_simulation *simulation, sturnus_error *error) {
    const sturnus_scene *scene = simulation->scene;
    Party parties[MAX_ITEMS];
    size_t count = list_parties(scene, parties);
    TRY(make_perches(simulation, error));
    if (count) set_flying(simulation, parties->first);
    for (const Party *party = parties; party < parties + count; party++) {
        InitialConditions shape = shape_of(scene, party);
        Approach approach = approach_of(scene, party, 0);
        memcpy(shape.centre, approach.centre, sizeof shape.centre);
        for (uint32_t id = party->first, n = 0; id < party->end; n++) {
            Vector place = evenly_spread(shape.half_size, n);
            if (length_squared(place) > 1) continue;
            SET_VECTOR(simulation->perches[id],
                       flush_vector(starting_position(scene->flock.seed, &shape, place)));
            id++;
        }
    }
    return backend_status(simulation->backend, error);
}

// Puts a party's birds in the air, after the last slot in use.
static sturnus_status send_off(sturnus_simulation *simulation, const Party *party, sturnus_error *error) {
    const StepParams *params = &simulation->params;
    Backend *backend = simulation->backend;
    InitialConditions shape = shape_of(simulation->scene, party);
    Approach approach = approach_of(simulation->scene, party, time_of(simulation));
    memcpy(shape.velocity, approach.velocity, sizeof shape.velocity);
    // The slots after the last bird get copies of it, as the kernels expect.
    size_t first = params->birds, count = party->end - first + WIDEST_LANES, row = count * sizeof(float);
    float *fields = calloc(params->fields + 1, row), *zeros = fields + params->fields * count;
    if (!fields) return OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        uint32_t id = min_u32((uint32_t)(first + i), party->end - 1);
        Vector velocity = flush_vector(random_bird(params, &shape, id).velocity);
        const float values[FIELD_OWN] = {simulation->perches[id][0],
                                         simulation->perches[id][1],
                                         simulation->perches[id][2],
                                         velocity.x,
                                         velocity.y,
                                         velocity.z};
        for (size_t field = 0; field < FIELD_ID; field++) fields[field * count + i] = values[field];
        memcpy(&fields[FIELD_ID * count + i], &id, sizeof id);
    }
    for (size_t field = 0; field < params->fields; field++)
        backend->write(backend, BUFFER_state, (field * params->stride + first) * sizeof(float), row,
                       fields + field * count);
    for (size_t stat = 0; stat < NEIGHBOUR_STATS; stat++)
        backend->write(backend, BUFFER_neighbour_stats, (stat * params->stride + first) * sizeof(float), row,
                       zeros);
    free(fields);
    set_flying(simulation, party->end);
    return backend_status(backend, error);
}

// ---- The landing ----

static int by_slot(const void *a, const void *b) {
    return (((const Perch *)a)->slot > ((const Perch *)b)->slot) -
           (((const Perch *)a)->slot < ((const Perch *)b)->slot);
}

static void copy_birds(sturnus_simulation *simulation, const uint32_t *pairs, uint32_t count) {
    simulation->backend->write(simulation->backend, BUFFER_neighbours, 0, 2 * sizeof *pairs * count, pairs);
    launch(simulation, KERNEL_copy_bird, count);
}

// Fills the slots of birds that have landed with the last birds in the air. `pairs` has room for each of
// them.
static void close_gaps(sturnus_simulation *simulation, Perch *landed, uint32_t count, uint32_t (*pairs)[2]) {
    uint32_t flying = simulation->params.birds - count, moves = 0, past = count;
    qsort(landed, count, sizeof *landed, by_slot);
    for (uint32_t slot = simulation->params.birds; slot-- > flying;) {
        if (past > 0 && landed[past - 1].slot == slot) {
            past--;
            continue;
        }
        pairs[moves][0] = slot;
        pairs[moves][1] = landed[moves].slot;
        moves++;
    }
    copy_birds(simulation, *pairs, moves);
    uint32_t copies[WIDEST_LANES][2]; // The slots after the last bird hold copies of it.
    for (uint32_t i = 0; i < WIDEST_LANES; i++) {
        copies[i][0] = flying - 1;
        copies[i][1] = flying + i;
    }
    if (flying) copy_birds(simulation, *copies, WIDEST_LANES);
    set_flying(simulation, flying);
}

// Takes away the birds that have touched down. It waits for the device, to learn their number.
static sturnus_status take_landed(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    uint32_t count = 0;
    backend->write(backend, BUFFER_counters, offsetof(Counters, landed), sizeof count, &count);
    launch(simulation, KERNEL_list_landed, bird_items(simulation));
    backend->read(backend, BUFFER_counters, offsetof(Counters, landed), sizeof count, &count);
    TRY(backend_status(backend, error));
    if (!count) return STURNUS_OK;
    Perch *landed = calloc(count, sizeof *landed + 2 * sizeof(uint32_t));
    if (!landed) return OUT_OF_MEMORY(error);
    backend->read(backend, BUFFER_neighbours, 0, count * sizeof *landed, landed);
    for (uint32_t i = 0; i < count; i++)
        memcpy(simulation->perches[landed[i].id % all_birds(simulation)], landed[i].position,
               sizeof landed->position);
    close_gaps(simulation, landed, count, (uint32_t(*)[2])(landed + count));
    free(landed);
    return backend_status(backend, error);
}

// ---- Each step ----

static Evening plan_landing(const sturnus_simulation *simulation, double time) {
    const sturnus_scene *scene = simulation->scene;
    Evening evening = {.ground = ground_of(scene)};
    double since = time - scene->landing.start;
    if (!landing_site(scene, evening.centre, &evening.radius) || since <= 0) return evening;
    Funnel funnel = funnel_of(scene);
    evening.weight = (float)fmin(since / LANDING_RAMP, 1);
    evening.neck = funnel.neck;
    evening.inverse_height = 1 / funnel.height;
    evening.descent = funnel.descent;
    evening.draining = (float)(1 / fmax(funnel.draining - since, 1.5));
    evening.landing = (float)(1 / fmax(0.85 * scene->landing.duration - since, 2));
    evening.last_call = (float)fmin(fmax((since - funnel.draining) / 2, 0), 1);
    evening.sway = (float)fmod(since / SWAY_PERIOD, 1);
    double due = fmin(fmax((since - funnel.height / funnel.descent - 1) / funnel.draining, 0), 1);
    double surplus = (1 - due) * all_birds(simulation) / (simulation->params.birds + 1e-9) - 1;
    evening.earliness = (float)fmin(fmax(surplus, 0), 1);
    evening.peeling = (float)(0.5 * since / funnel.draining);
    return evening;
}

void send_evening(sturnus_simulation *simulation) {
    const sturnus_scene *scene = simulation->scene;
    StepParams *params = &simulation->params;
    if (!simulation->perches) return;
    double time = time_of(simulation);
    struct {
        Evening evening;
        Approach approaches[MAX_ITEMS];
    } plan;
    plan.evening = plan_landing(simulation, time);
    Party parties[MAX_ITEMS];
    size_t count = list_parties(scene, parties);
    set_joined(simulation, joined_at(scene, time));
    plan.evening.settled = joined_at(scene, time - SETTLING_SECONDS);
    for (const Party *party = parties; party < parties + count && party->first < params->birds; party++)
        if (party->end > params->joined)
            plan.approaches[plan.evening.approaches++] = approach_of(scene, party, time);
    simulation->backend->write(simulation->backend, BUFFER_rule, RULE_WORDS * sizeof(uint32_t),
                               sizeof(Evening) + plan.evening.approaches * sizeof(Approach), &plan);
}

sturnus_status change_statuses(sturnus_simulation *simulation, sturnus_error *error) {
    const sturnus_scene *scene = simulation->scene;
    if (is_landing(simulation)) {
        uint32_t patience = (uint32_t)fmin(LONGEST_PERCHING / simulation->dt, 1e6);
        if (simulation->steps_until_search > patience) simulation->steps_until_search = patience;
        return simulation->steps_until_search || !simulation->params.birds ? STURNUS_OK
                                                                           : take_landed(simulation, error);
    }
    Party parties[MAX_ITEMS];
    size_t count = list_parties(scene, parties);
    double arriving = time_of(simulation) + approach_seconds(scene);
    for (const Party *party = parties; party < parties + count && party->item->party.time <= arriving;
         party++)
        if (party->end > simulation->params.birds) TRY(send_off(simulation, party, error));
    return STURNUS_OK;
}
