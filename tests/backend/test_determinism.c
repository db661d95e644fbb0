// The test that results are bit-for-bit reproducible. With no argument it compares the CPU backend's widths
// and thread counts. With DEVICE LANES BIRDS STEPS [TESTS [SCENES]] it compares that OpenCL device with the
// CPU backend.
#include "support.h"

static sturnus_options variants[8];
static size_t variant_count;
static uint32_t birds = 2003, steps = 300, max_scenes = UINT32_MAX;

#define THINGS                                                                            \
    "obstacle.a.radius=3 obstacle.b.shape=box obstacle.b.centre=8,8,0 obstacle.b.size=4 " \
    "obstacle.c.shape=cylinder "                                                          \
    "obstacle.c.centre=-9,0,0 obstacle.c.radius=2 obstacle.c.height=9 predator.a.hunts=true"

// Every model, boundary and number of dimensions. The falcons are felt from the first step.
static const char *const scenes[] = {
    ("starling starling.attention=0.08 starling.falcon_radius=60 starling.alarm_radius=36 starling.edge=true "
     "look.reflection=1"),
    ("boids world.size=30 " THINGS),
    ("wild starling.edge=true waypoint.a.time=9 waypoint.a.position=20,10,-30 shape.a.width=60 "
     "shape.a.start=0.04 shape.a.end=1 "
     "keyframe.a.time=3 keyframe.a.starling.noise=2 world.keen_predators=true"),
    ("murmuration starling.attention=0.04 starling.sheet_range=3 " THINGS),
    "cones world.size=70",
    "weighted weighted.smooth_wander=true",
    "weighted-3d world.size=40",
    "aero",
    "leader-smelly leader.predator=true",
    "vicsek world.size=25",
};

static void check_variants(const char *scene, uint32_t count, uint32_t length, uint32_t work_group,
                           uint32_t launch_birds) {
    uint64_t expected = hash_after(scene_of("%s flock.birds=%u", scene, count), &on_cpu, NULL, length);
    for (size_t i = 0; i < variant_count; i++) {
        sturnus_options options = variants[i];
        options.work_group = work_group;
        options.launch_birds = launch_birds;
        REQUIRE(hash_after(scene_of("%s flock.birds=%u", scene, count), &options, NULL, length) == expected,
                "'%s' with %u birds differs at %u lanes, %u threads, groups of %u", scene, count,
                options.lanes, options.threads, work_group);
    }
}

// A large leader flock is slow, with four passes a step through dense knots.
TEST(every_model_hashes_alike) {
    for (size_t i = 0; i < COUNT_OF(scenes) && i < max_scenes; i++)
        check_variants(scenes[i], strstr(scenes[i], "leader") ? min_u32(birds, 211) : birds, steps, 0, 0);
}

static void check_pictures(const char *view, sturnus_picture picture) {
    uint8_t *expected = NULL;
    for (size_t i = 0; i <= variant_count; i++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("%s flock.birds=%u", view, birds), i ? &variants[i - 1] : &on_cpu, NULL);
        OK(sturnus_step_for_pictures(simulation, 1, &last_error));
        uint8_t *pixels = picture_of(simulation, picture);
        sturnus_destroy(simulation);
        if (i == 0) {
            expected = pixels;
            continue;
        }
        assert_memory_equal(pixels, expected, (size_t)picture.width * picture.height * 4);
        free(pixels);
    }
    free(expected);
}

// A full run ends in the middle of the landing.
TEST(an_evening_hashes_alike) {
    check_variants(
        "murmuration flock.dt=0.08 party.a.share=0.3 party.a.time=0 party.b.share=0.5 party.b.time=1 "
        "stoop.a.time=3 landing.start=4 landing.duration=14",
        min_u32(birds, 401), steps < 20 ? steps : 150, 0, 0);
}

TEST(every_view_is_alike_to_the_byte) {
    const sturnus_picture picture = {.width = birds < 200 ? 81 : 161, .height = 61, .lag = 0.013};
    static const char *const views[] = {
        "boids world.size=12 camera.zoom=2.5 look.wingspan=0.12 look.colour=heading obstacle.a.radius=1",
        "murmuration camera.pace=0.1",
        "starling camera.zoom=6 camera.roll=20",
        "boids-2d world.size=40 camera.pace=0.1",
        "boids world.size=12 look.colour=field look.field=velocity",
        "starling camera.zoom=0.2 look.wingspan=0.2 look.ink=20 look.colour=speed look.reflection=1"};
    for (size_t view = 0; view < (birds < 200 ? 2 : COUNT_OF(views)); view++)
        check_pictures(views[view], picture);
}

// A picture this tall samples the ground on every fourth column.
TEST(the_marsh_is_alike_to_the_byte) {
    static const char *const cameras[] = {"position=9,1.8,40 camera.roll=35 look.sun=3", "position=0,7,45",
                                          "position=23,90,150 camera.field_of_view=100 look.exposure=1"};
    for (size_t i = 0; i < (birds < 200 ? 1 : COUNT_OF(cameras)); i++) {
        char view[200];
        snprintf(view, sizeof view,
                 "murmuration world.ground=0 starling.roost_height=20 landing.start=60 landing.radius=15 "
                 "camera.%s",
                 cameras[i]);
        check_pictures(view,
                       (sturnus_picture){.width = birds < 200 ? 21 : 150, .height = birds < 200 ? 31 : 710});
    }
}

TEST(split_launches_agree_with_whole_ones) {
    check_variants(scenes[0], birds, 2, 0, 37);
    check_variants(scenes[1], birds, 2, 0, 64);
    check_variants(scenes[3], birds, 2, 0, 37);
}

// Nearly every bird has a cell to itself, so the table is full of collisions, in an order that varies.
TEST(sheets_hash_alike_in_a_crowded_table) {
    check_variants("murmuration starling.sheet_range=1 starling.sheet_pull=30", birds, min_u32(steps, 20), 0,
                   0);
}

// A work-item then stands for several birds, and for several lookups of a cell's stencil.
TEST(sheets_hash_alike_in_a_small_work_group) {
    check_variants("murmuration starling.sheet_range=3", birds, 5, 32, 0);
}

TEST(the_nearest_are_alike_across_a_wrapped_face) {
    check_variants("starling world.boundary=wrap world.size=14", birds, steps, 0, 0);
}

TEST(any_work_group_limit_takes_any_number_of_birds) {
    static const uint32_t limits[] = {1, 32, 64};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        const uint32_t counts[] = {1, 97, limits[i] + 1, max_u32(limits[i] - 1, 15)};
        for (size_t j = 0; j < COUNT_OF(counts); j++)
            check_variants("boids world.size=9", counts[j], 2, limits[i], 0);
    }
}

TEST(a_rule_hashes_alike_in_any_work_group) {
    if (variants[0].backend != STURNUS_BACKEND_OPENCL) skip(); // Only a driver can build a rule.
    static const char text[] = "PARAMETER(sight, 9, \"m\", 1, 99, "
                               "\"Range\")\nNEIGHBOURS_WITHIN(sight)\nstruct Sums { float3 push; };\n"
                               "void interact(Rule r, const Bird *b, const Neighbour *o, Sums *s) { s->push "
                               "+= o->offset * random_normal(b); }\n"
                               "void update(Rule r, Bird *b, Sums s) { b->velocity += s.push / 7; }\n";
    sturnus_rule *rule = NULL;
    OK(sturnus_rule_parse(text, sizeof text - 1, "own.cl", &rule, &last_error));
    uint64_t hashes[2];
    for (size_t i = 0; i < 2; i++) {
        sturnus_scene *scene = scene_of("boids world.size=30 flock.birds=97");
        sturnus_options options = variants[0];
        options.work_group = i ? 32 : 1;
        options.launch_birds = i ? 64 : 0;
        sturnus_scene_use_rule(scene, rule);
        hashes[i] = hash_after(scene, &options, NULL, 3);
    }
    sturnus_rule_free(rule);
    assert_int_equal(hashes[0], hashes[1]);
}

TEST(a_flock_whose_tiles_take_several_rounds_hashes_alike) {
    check_variants("boids world.size=400", 250007, 2, 0, 0);
}

TEST(every_device_passes_the_probe) {
    for (size_t i = 0; i < variant_count; i++) {
        sturnus_simulation *simulation = simulation_of(scene_of("boids flock.birds=1"), &variants[i], NULL);
        OK(sturnus_probe(simulation, &last_error));
        sturnus_destroy(simulation);
    }
}

TEST(another_seed_gives_another_hash) {
    assert_int_not_equal(hash_after(scene_of("starling flock.birds=50 flock.seed=1"), &variants[0], NULL, 1),
                         hash_after(scene_of("starling flock.birds=50 flock.seed=2"), &variants[0], NULL, 1));
}

int main(int count, char **words) {
    if (count >= 5) {
        variants[variant_count++] = (sturnus_options){.backend = STURNUS_BACKEND_OPENCL,
                                                      .device = words[1],
                                                      .lanes = (uint32_t)strtoul(words[2], NULL, 10)};
        birds = (uint32_t)strtoul(words[3], NULL, 10);
        steps = (uint32_t)strtoul(words[4], NULL, 10);
        if (count > 5) cmocka_set_test_filter(words[5]);
        if (count > 6) max_scenes = (uint32_t)strtoul(words[6], NULL, 10);
    } else {
        sturnus_device cpu;
        sturnus_cpu_device(&cpu);
        for (uint32_t lanes = 4; lanes <= cpu.lanes; lanes *= 2)
            for (uint32_t threads = 1; threads <= 2; threads++)
                variants[variant_count++] =
                    (sturnus_options){.backend = STURNUS_BACKEND_CPU, .lanes = lanes, .threads = threads};
        if (count == 2) steps = (uint32_t)strtoul(words[1], NULL, 10);
    }
    return RUN_TESTS();
}
