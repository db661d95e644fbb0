// A scene file flies the same bits in every later version. The scenes and the hashes in released/ come from
// the release that each folder names. With DEVICE LANES it checks that OpenCL device, and not the CPU
// backend.
#include "support.h"

#include <inttypes.h>

#define RELEASE DATA "../released/0.1.0/"
#define RECORDED_FLIGHTS 36

static sturnus_options options = {.backend = STURNUS_BACKEND_CPU};

// `folder` holds the scenes, which fly only for records of at most `most_steps`.
static void check_flights(const char *folder, uint32_t most_steps) {
    FILE *records = fopen(RELEASE "hashes.txt", "r");
    REQUIRE(records, "the recorded hashes are missing");
    size_t count = 0;
    for (char line[200], *rest = NULL; fgets(line, sizeof line, records);) {
        if (*line == '#') continue;
        const char *name = strtok_r(line, " ", &rest);
        uint32_t birds = (uint32_t)strtoul(rest, &rest, 10), steps = (uint32_t)strtoul(rest, &rest, 10);
        uint64_t recorded = strtoull(rest, NULL, 16);
        count++;
        if (steps > most_steps) continue;
        char path[1024], number[16];
        sturnus_scene *scene = NULL;
        snprintf(path, sizeof path, "%s%s.ini", folder, name);
        snprintf(number, sizeof number, "%u", birds);
        OK(sturnus_scene_open(path, &scene, &last_error));
        OK(sturnus_scene_set(scene, "flock.birds", number, &last_error));
        uint64_t hash = hash_after(scene, &options, NULL, steps);
        REQUIRE(hash == recorded, "%s with %u birds gives %016" PRIx64 " after %u steps, and not %016" PRIx64,
                path, birds, hash, steps, recorded);
    }
    fclose(records);
    assert_int_equal(count, RECORDED_FLIGHTS);
}

// These files leave most keys out, so they also hold the defaults still.
TEST(the_released_scenes_fly_as_recorded) { check_flights(RELEASE, UINT32_MAX); }

TEST(the_released_scenes_as_printed_with_every_key_fly_as_recorded) { check_flights(RELEASE "printed/", 4); }

int main(int count, char **words) {
    if (count == 3) {
        options = (sturnus_options){.backend = STURNUS_BACKEND_OPENCL,
                                    .device = words[1],
                                    .lanes = (uint32_t)strtoul(words[2], NULL, 10)};
        cmocka_set_test_filter("the_released_scenes_fly_*");
    }
    const struct CMUnitTest tests[] = {TESTS};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
