// Scenes, rules and checkpoints fly the same bits in every later version. The files and the hashes in
// released/ come from the release that each folder names. With the arguments DEVICE LANES it checks that
// OpenCL device, and not the CPU backend. Only OpenCL runs the rules.
#include "base/files.h"
#include "support.h"

#include <inttypes.h>
#include <unistd.h>

static const struct {
    const char *folder;
    size_t flights;
} releases[] = {
    {DATA "../released/0.1.0", 36}, {DATA "../released/0.1.0-ed51bc1", 51}, {DATA "../released/0.2.0", 44}};

static sturnus_options options = {.backend = STURNUS_BACKEND_CPU};

// One line of a release's hashes.txt.
typedef struct {
    const char *name, *birds, *rule; // the rule may be NULL
    uint32_t steps;
    uint64_t hash;
} Flight;

static Flight parse_flight(char *line) {
    char *rest = NULL;
    Flight flight = {.name = strtok_r(line, " ", &rest)};
    flight.birds = strtok_r(NULL, " ", &rest);
    flight.steps = (uint32_t)strtoul(rest, &rest, 10);
    flight.hash = strtoull(rest, &rest, 16);
    flight.rule = strtok_r(rest, " \n", &rest);
    return flight;
}

static sturnus_simulation *start_flight(const Flight *flight, const char *scene_folder) {
    sturnus_rule *rule = NULL;
    sturnus_scene *scene = NULL;
    sturnus_simulation *simulation = NULL;
    char path[256];
    snprintf(path, sizeof path, "%s/%s.ini", scene_folder, flight->name);
    if (flight->rule) OK(sturnus_rule_open(flight->rule, &rule, &last_error));
    if (has_extension(flight->name, ".checkpoint")) {
        OK(sturnus_resume_with(context_for(&options), flight->name, rule, &simulation, NULL, &last_error));
    } else {
        OK(sturnus_scene_open_with(strcmp(flight->name, "-") == 0 ? NULL : path, rule, &scene, &last_error));
        OK(sturnus_scene_set(scene, "flock.birds", flight->birds, &last_error));
        simulation = simulation_of(scene, &options, NULL);
    }
    sturnus_rule_free(rule);
    return simulation;
}

// Flies every recorded flight of at most `max_steps`, with its scene from that folder of the release.
static void check_flights(const char *scene_folder, uint32_t max_steps) {
    for (size_t release = 0; release < COUNT_OF(releases); release++) {
        assert_int_equal(chdir(releases[release].folder),
                         0); // a checkpoint names its image by a relative path
        FILE *records = fopen("hashes.txt", "r");
        REQUIRE(records, "the recorded hashes are missing");
        size_t count = 0;
        for (char line[200]; fgets(line, sizeof line, records);) {
            if (*line == '#') continue;
            Flight flight = parse_flight(line);
            count++;
            if (flight.steps > max_steps || (flight.rule && options.backend == STURNUS_BACKEND_CPU)) continue;
            sturnus_simulation *simulation = start_flight(&flight, scene_folder);
            OK(sturnus_step(simulation, flight.steps, &last_error));
            uint64_t hash = hash_of(simulation);
            REQUIRE(hash == flight.hash,
                    "%s: %s with %s birds gives %016" PRIx64 " after %u steps, and not %016" PRIx64,
                    releases[release].folder, flight.name, flight.birds, hash, flight.steps, flight.hash);
            sturnus_destroy(simulation);
        }
        fclose(records);
        assert_int_equal(count, releases[release].flights);
    }
}

// These files leave most keys out, so they also hold the defaults still.
TEST(the_released_scenes_fly_as_recorded) { check_flights(".", UINT32_MAX); }

TEST(the_released_scenes_as_printed_with_every_key_fly_as_recorded) { check_flights("printed", 5); }

int main(int count, char **words) {
    if (count == 3) {
        options = (sturnus_options){.backend = STURNUS_BACKEND_OPENCL,
                                    .device = words[1],
                                    .lanes = (uint32_t)strtoul(words[2], NULL, 10)};
        cmocka_set_test_filter("the_released_scenes_fly_*");
    }
    return RUN_TESTS();
}
