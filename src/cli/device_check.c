// Tries one OpenCL device against the CPU backend, and prints what it finds as it goes, so that a report
// shows where a driver crashed.
#include "cli/device_check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define BIRDS "1009"
#define FLOCK "[flock]\nbirds = " BIRDS "\nmodel = "
#define STEPS 10
#define AUTO_BIRDS "100000"

// Every model, in worlds that are crowded enough for all birds to have neighbours. The first is drawn from so
// near that it has splats, silhouettes and large sprites.
static const struct {
    const char *name; // A built-in scene with the same kernels, which is flown if there is no text.
    const char *text;
    const char *picture; // The name of its picture in the report, or NULL if it is not drawn.
    uint32_t more_steps; // It flies this many steps beyond the usual.
} flights[] = {
    {"starling", FLOCK "starling\n[starling]\nfalcon_radius = 60\nalarm_radius = 36\n[camera]\nmode = ride",
     "picture", 0},
    {"murmuration", NULL, "reflection", 0},
    {"field", NULL, NULL, 0},
    {"evening",
     FLOCK "starling\n[party.a]\ntime = 0\n[landing]\nstart = 3\nduration = 10\n[world]\nground = -10", NULL,
     140},
    {"boids", FLOCK "boids\n[world]\nsize = 25\n[obstacle.a]\nradius = 3", NULL, 0},
    {"weighted", FLOCK "weighted\n[world]\nsize = 60", NULL, 0},
    {"cones", FLOCK "cones\n[world]\nsize = 50", NULL, 0},
    {"aero", FLOCK "aero", NULL, 0},
    {"leader", "[flock]\nbirds = 101\nmodel = leader", NULL, 0},
    {"vicsek", FLOCK "vicsek\n[world]\nsize = 16", NULL, 0},
};

// The CPU backend cannot run a rule, so the reference is a recorded hash. A rule flies the same bits in every
// release, on every device that rounds / and sqrt correctly.
#define RULE_HASH 0x414955723bc1e503U
static const char rule_text[] =
    "PARAMETER(sight, 4, \"m\", 1, 10, \"Its neighbours are those within this\")\n"
    "NEIGHBOURS_WITHIN(sight)\n"
    "STATE(phase)\n"
    "SETTING(\"flock.birds\", \"" BIRDS "\")\n"
    "SETTING(\"world.size\", \"25\")\n"
    "struct Sums { float3 flow; float pull; int count; };\n"
    "void start(Rule rule, Bird *bird) { bird->state.phase = 6 * random_uniform(bird); }\n"
    "void interact(Rule rule, const Bird *bird, const Neighbour *other, Sums *sums) {\n"
    "    sums->flow += (other->velocity - bird->velocity) / (1 + other->distance);\n"
    "    sums->pull += sin(other->state.phase - bird->state.phase);\n"
    "    sums->count++;\n"
    "}\n"
    "void update(Rule rule, Bird *bird, Sums sums) {\n"
    "    if (sums.count) bird->state.phase += bird->dt * sums.pull / sums.count;\n"
    "    bird->velocity += bird->dt * sums.flow + sqrt(bird->dt) * random_normal3(bird);\n"
    "}\n";

static const sturnus_picture picture = {.width = 320, .height = 180, .lag = 0.01};

static void announce(const char *what) {
    printf("     %-11s ", what);
    fflush(stdout);
}

static bool conclude(sturnus_status status, const sturnus_error *outcome) {
    if (status == STURNUS_OK && strncmp(outcome->message, NOT_TRIED, strlen(NOT_TRIED)) == 0)
        puts(outcome->message);
    else
        printf("%s%s%s\n", status == STURNUS_OK ? "ok" : "FAILED", *outcome->message ? ": " : "",
               outcome->message);
    return status == STURNUS_OK;
}

static sturnus_status open_built_in(const char *name, const char *birds, sturnus_scene **scene,
                                    sturnus_error *outcome) {
    TRY(sturnus_scene_open(name, scene, outcome));
    return sturnus_scene_set(*scene, "flock.birds", birds, outcome);
}

static sturnus_status fly(sturnus_context *context, const sturnus_scene *scene, uint32_t steps,
                          sturnus_simulation **simulation, uint64_t *hash, sturnus_error *outcome) {
    TRY(sturnus_create_in(context, scene, NULL, simulation, outcome));
    TRY(sturnus_step(*simulation, steps, outcome));
    return sturnus_hash(*simulation, hash, outcome);
}

// Flies a scene on the device and on the CPU backend, in that order in each pair, and compares the hashes.
static sturnus_status compare_flights(sturnus_context *const contexts[2], size_t index,
                                      sturnus_simulation *pair[2], sturnus_error *outcome) {
    sturnus_scene *scene = NULL;
    uint64_t hashes[2] = {0};
    const char *text = flights[index].text;
    sturnus_status status = text ? sturnus_scene_parse(text, strlen(text), "the check", &scene, outcome)
                                 : open_built_in(flights[index].name, BIRDS, &scene, outcome);
    // A wide view takes in the water, and so the reflection.
    if (status == STURNUS_OK && !text) status = sturnus_scene_set(scene, "camera.zoom", "0.3", outcome);
    for (int side = 0; side < 2 && status == STURNUS_OK; side++)
        status = fly(contexts[side], scene, STEPS + flights[index].more_steps, &pair[side], &hashes[side],
                     outcome);
    sturnus_scene_free(scene);
    TRY(status);
    if (hashes[0] == hashes[1]) return STURNUS_OK;
    return FAILED(outcome, "the hash is %016" PRIx64 ", and the CPU backend's is %016" PRIx64, hashes[0],
                  hashes[1]);
}

static sturnus_status fly_rule(sturnus_context *context, sturnus_error *outcome) {
    sturnus_rule *rule = NULL;
    sturnus_scene *scene = NULL;
    sturnus_simulation *simulation = NULL;
    uint64_t hash = 0;
    sturnus_status status = sturnus_rule_parse(rule_text, strlen(rule_text), "the check", &rule, outcome);
    if (status == STURNUS_OK) status = sturnus_scene_open_with(NULL, rule, &scene, outcome);
    if (status == STURNUS_OK) status = fly(context, scene, STEPS, &simulation, &hash, outcome);
    if (status == STURNUS_OK && hash != RULE_HASH) {
        // The only warning that this scene can get is of a device that does not promise that rounding.
        const char *warning = sturnus_warnings(simulation);
        if (*warning)
            set_message(outcome, "it flew, with other bits; %.*s", (int)strcspn(warning, "\n"), warning);
        else
            status = FAILED(outcome, "the hash is %016" PRIx64 ", and the recorded one is %016" PRIx64, hash,
                            (uint64_t)RULE_HASH);
    }
    sturnus_destroy(simulation);
    sturnus_scene_free(scene);
    sturnus_rule_free(rule);
    return status;
}

static sturnus_status compare_pictures(sturnus_simulation *const pair[2], sturnus_error *outcome) {
    size_t count = (size_t)picture.width * picture.height, differing = 0;
    uint32_t *pixels = calloc(2 * count, sizeof *pixels);
    sturnus_status status = pixels ? STURNUS_OK : OUT_OF_MEMORY(outcome);
    for (size_t side = 0; side < 2 && status == STURNUS_OK; side++)
        status = sturnus_draw(pair[side], &picture, (uint8_t *)(pixels + side * count), outcome);
    for (size_t i = 0; i < count && status == STURNUS_OK; i++) differing += pixels[i] != pixels[count + i];
    free(pixels);
    return differing ? FAILED(outcome, "%zu of %zu pixels differ from the CPU backend's", differing, count)
                     : status;
}

static bool check_flight(sturnus_context *const contexts[2], size_t index) {
    sturnus_simulation *pair[2] = {NULL, NULL};
    sturnus_error outcome = {""};
    announce(flights[index].name);
    bool passed = conclude(compare_flights(contexts, index, pair, &outcome), &outcome);
    if (index == 0 && pair[1]) {
        announce("arithmetic");
        *outcome.message = '\0';
        passed &= conclude(sturnus_probe(pair[0], &outcome), &outcome);
    }
    if (flights[index].picture && pair[1]) {
        announce(flights[index].picture);
        *outcome.message = '\0';
        passed &= conclude(compare_pictures(pair, &outcome), &outcome);
    }
    sturnus_destroy(pair[0]);
    sturnus_destroy(pair[1]);
    return passed;
}

bool check_device(const char *name, SharingCheck *check_sharing) {
    sturnus_context *const contexts[2] = {
        sturnus_context_new(&(sturnus_options){.backend = STURNUS_BACKEND_OPENCL, .device = name}),
        sturnus_context_new(&(sturnus_options){.backend = STURNUS_BACKEND_CPU})};
    double began = seconds_now();
    bool passed = true;
    for (size_t i = 0; i < COUNT_OF(flights); i++) passed &= check_flight(contexts, i);
    sturnus_error outcome = {""};
    announce("rule");
    passed &= conclude(fly_rule(contexts[0], &outcome), &outcome);
    sturnus_context_free(contexts[0]);
    sturnus_context_free(contexts[1]);
    *outcome.message = '\0';
    announce("sharing");
    passed &= conclude(check_sharing(name, &outcome), &outcome);
    printf("     %s, in %.0f s\n", passed ? "passed" : "FAILED", seconds_now() - began);
    return passed;
}

void renew_trials(void) {
    sturnus_context *context = sturnus_context_new(NULL);
    printf("auto What it now takes for %s birds\n", AUTO_BIRDS);
    for (size_t i = 0; i < COUNT_OF(flights); i++) {
        sturnus_scene *scene = NULL;
        sturnus_simulation *simulation = NULL;
        sturnus_error outcome = {""};
        announce(flights[i].name);
        sturnus_status status = open_built_in(flights[i].name, AUTO_BIRDS, &scene, &outcome);
        if (status == STURNUS_OK) status = sturnus_create_in(context, scene, NULL, &simulation, &outcome);
        if (status != STURNUS_OK) {
            puts(outcome.message);
        } else {
            sturnus_device device = sturnus_describe(simulation).device;
            const char *remark = sturnus_remark(simulation);
            printf("%s, %s%s%.*s\n", device.name, device.platform, *remark ? ": " : "",
                   (int)strcspn(remark, ";\n"), remark);
        }
        sturnus_destroy(simulation);
        sturnus_scene_free(scene);
    }
    sturnus_context_free(context);
}
