// What only the GPU path does: its searches, its slices and its large sprites, on the OpenCL device named.
#include "support.h"

static sturnus_options gpu = {.backend = STURNUS_BACKEND_OPENCL, .lanes = 1};
static uint32_t awkward_scenes = 6;
static const sturnus_options all_pairs = {.backend = STURNUS_BACKEND_CPU, .all_pairs = true};

// The launches are watched, and unless `idle`, carried out.
static struct {
    void (*launch)(Backend *, Kernel, const StepParams *, const View *, uint32_t, uint32_t);
    bool idle;
    uint32_t count, sliced, fewest_items;
    double max_pairs; // if every bird were every other's candidate
} watch;

static void watch_launch(Backend *backend, Kernel kernel, const StepParams *params, const View *view,
                         uint32_t first, uint32_t end) {
    watch.count += first < end;
    if (kernel == KERNEL_place_by_id || kernel == KERNEL_boids_step || kernel == KERNEL_boids_slice ||
        kernel == KERNEL_find_nearest_of_all) {
        watch.max_pairs =
            fmax(watch.max_pairs,
                 (double)(end - first) * (min_u32(params->slice.to, params->birds) - params->slice.from));
        if (end < params->birds || first == 0) watch.fewest_items = min_u32(watch.fewest_items, end - first);
    }
    watch.sliced += params->slice.from > 0;
    if (!watch.idle) watch.launch(backend, kernel, params, view, first, end);
}

static void watch_steps(sturnus_simulation *simulation, uint32_t steps, bool idle) {
    memset(&watch, 0, sizeof watch);
    watch.launch = simulation->backend->launch;
    watch.idle = idle;
    watch.fewest_items = UINT32_MAX;
    simulation->backend->launch = watch_launch;
    OK(sturnus_step(simulation, steps, &last_error));
    simulation->backend->launch = watch.launch;
}

TEST(the_searches_give_the_bits_of_all_pairs_on_awkward_flocks) {
    static const char *const scenes[] = {"starling",
                                         "boids",
                                         "leader",
                                         "weighted weighted.nearest=3",
                                         "weighted-3d weighted.nearest=14",
                                         "weighted-3d weighted.nearest=32"};
    uint64_t chance = 7;
    for (uint32_t trial = 0; trial < 6 * awkward_scenes; trial++) {
        const char *name = scenes[trial % awkward_scenes];
        bool wraps = trial / awkward_scenes % 2 && strcmp(name, "leader") != 0;
        sturnus_scene *scene = scene_of("%s world.boundary=%s world.size=%f", name, wraps ? "wrap" : "open",
                                        uniform(&chance, 3, 60));
        sturnus_flock start = awkward_flock(&chance, scene->world.dimensions);
        uint64_t expected = hash_after(sturnus_scene_copy(scene), &all_pairs, &start, 3);
        REQUIRE(hash_after(sturnus_scene_copy(scene), &on_cpu, &start, 3) == expected,
                "trial %u differs on the CPU", trial);
        REQUIRE(hash_after(scene, &gpu, &start, 3) == expected, "trial %u differs", trial);
        sturnus_flock_free(&start);
    }
}

TEST(a_pass_in_slices_gives_the_bits_of_a_whole_one) {
    static const char *const scenes[] = {"boids",    "cones",    "aero",       "vicsek",
                                         "weighted", "starling", "weighted-3d"};
    uint64_t chance = 8;
    for (size_t i = 0; i < 2 * COUNT_OF(scenes); i++) {
        sturnus_scene *scene = scene_of("%s", scenes[i / 2]);
        sturnus_flock start = random_flock(&chance, 401, scene->world.dimensions, 2.5, 5);
        start.birds[7] = start.birds[300];
        gpu.all_pairs = i % 2;
        sturnus_simulation *simulation = simulation_of(sturnus_scene_copy(scene), &gpu, &start);
        simulation->launch_pairs = 401 * 13;
        watch_steps(simulation, 3, false);
        REQUIRE(watch.sliced > 0, "%s was not sliced", scenes[i / 2]);
        REQUIRE(hash_of(simulation) == hash_after(scene, &on_cpu, &start, 3), "%s differs", scenes[i / 2]);
        sturnus_destroy(simulation);
        sturnus_flock_free(&start);
    }
    gpu.all_pairs = false;
}

TEST(launches_stay_short_and_full_after_a_radius_is_raised_and_with_all_pairs) {
    for (int trial = 0; trial < 3; trial++) {
        gpu.all_pairs = trial > 0;
        sturnus_simulation *simulation =
            simulation_of(scene_of("%s flock.birds=%u world.size=120", trial == 2 ? "starling" : "boids",
                                   trial ? 1000000 : 200000),
                          &gpu, NULL);
        if (trial == 0) {
            OK(sturnus_step(simulation, 2, &last_error));
            OK(sturnus_set(simulation, "boids.cohesion_radius", "1000", &last_error));
        }
        simulation->retune_step = UINT32_MAX;
        watch_steps(simulation, 1, true);
        BETWEEN(watch.max_pairs, 1e8, 1e9);
        assert_true(watch.fewest_items >= 100000 && watch.fewest_items != UINT32_MAX);
        sturnus_destroy(simulation);
    }
    gpu.all_pairs = false;
}

// Sorting takes four launches, or three before the two searches for the nearest. Moving takes one, and the
// predators one. The density field takes three.
TEST(a_step_is_few_launches) {
    static const struct {
        const char *scene;
        uint32_t steps, launches;
    } cases[] = {{"boids", 1, 5}, {"starling", 1, 7}, {"murmuration flock.birds=2000", 4, 7 + 3 + 3 * 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_simulation *simulation = simulation_of(scene_of("%s", cases[i].scene), &gpu, NULL);
        simulation->retune_step = UINT32_MAX; // Auto-tuning is rare in a long flight, and adds a launch.
        watch_steps(simulation, cases[i].steps, false);
        REQUIRE(watch.count == cases[i].launches, "%s took %u launches", cases[i].scene, watch.count);
        sturnus_destroy(simulation);
    }
}

TEST(large_sprites_are_shared_out_and_a_picture_is_fetched_after_later_steps) {
    const sturnus_picture picture = {.width = 640, .height = 400, .shutter = 0.01};
    const char *scene = "starling flock.birds=900 camera.mode=ride look.colour=heading";
    sturnus_simulation *reference = simulation_of(scene_of("%s", scene), &on_cpu, NULL),
                       *simulation = simulation_of(scene_of("%s", scene), &gpu, NULL);
    uint8_t *expected = picture_of(reference, picture), *pixels = zeroed((size_t)640 * 400, 4);
    REFUSED(sturnus_end_picture(simulation, pixels, &last_error), "no picture");
    OK(sturnus_begin_picture(simulation, &picture, &last_error));
    OK(sturnus_step(simulation, 3, &last_error));
    OK(sturnus_end_picture(simulation, pixels, &last_error));
    assert_memory_equal(pixels, expected, (size_t)640 * 400 * 4);
    uint32_t large = 0;
    simulation->backend->read(simulation->backend, BUFFER_large_sprites, 0, sizeof large, &large);
    BETWEEN(large, 3, 900);
    free(expected);
    free(pixels);
    sturnus_destroy(reference);
    sturnus_destroy(simulation);
}

int main(int count, char **words) {
    gpu.device = count > 1 ? words[1] : NULL;
    if (count > 2) awkward_scenes = (uint32_t)strtoul(words[2], NULL, 10);
    return RUN_TESTS();
}
