// The shot as a caller of the library makes it. The scripts beside this try its files through the program.
#include "base/image.h"
#include "support.h"

#include <unistd.h>

static sturnus_simulation *small_flock(void) {
    return simulation_of(scene_of("boids flock.birds=30 camera.start=0.2"), &on_cpu, NULL);
}

static sturnus_shot *begun(sturnus_simulation *simulation, sturnus_shot_options options) {
    sturnus_shot *shot = NULL;
    OK(sturnus_shot_begin(simulation, &options, sizeof options, &shot, &last_error));
    return shot;
}

static void take_whole(sturnus_shot *shot) {
    while (!sturnus_shot_describe(shot).ended) OK(sturnus_shot_advance(shot, &last_error));
    OK(sturnus_shot_finish(shot, &last_error));
}

static char *description_of(sturnus_shot *shot) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memory(&text, &size);
    sturnus_shot_print(shot, stream);
    assert_true(close_memory(stream, &text, &size));
    sturnus_shot_abandon(shot);
    return text;
}

TEST(a_shot_describes_its_defaults_its_scene_and_the_content_of_its_inputs) {
    char folder[SCRATCH_NAME], camera[SCRATCH_NAME], *texts[2];
    name_scratch(folder);
    name_scratch(camera);
    sturnus_simulation *simulation = small_flock();
    char *text = description_of(begun(simulation, (sturnus_shot_options){.output = folder}));
    const char *const lines[] = {"\nwidth = 1920\n", "\nfps = 30\n", "\nprogress.end = 120\n",
                                 "\nstart = 0.2", "\nbirds = 30\n"};
    for (size_t i = 0; i < COUNT_OF(lines); i++) REQUIRE(strstr(text, lines[i]), "it lacks%s", lines[i]);
    free(text);
    for (int i = 0; i < 2; i++) {
        FILE *stream = open_file(camera, "wb");
        fprintf(stream, "0 0 0 9%d 0 0 0 40\n", i);
        fclose(stream);
        texts[i] =
            description_of(begun(simulation, (sturnus_shot_options){.output = folder, .camera = camera}));
    }
    assert_string_not_equal(texts[0], texts[1]);
    free(texts[0]), free(texts[1]);
    remove(camera), rmdir(folder);
    sturnus_destroy(simulation);
}

TEST(options_from_a_newer_header_are_read_by_their_size) {
    struct {
        sturnus_shot_options known;
        uint64_t later;
    } options = {{.kind = STURNUS_SHOT_RUN, .steps = 7}, 0};
    sturnus_simulation *simulation = small_flock();
    sturnus_shot *shot = NULL;
    OK(sturnus_shot_begin(simulation, &options.known, sizeof options, &shot, &last_error));
    take_whole(shot);
    assert_int_equal(sturnus_describe(simulation).step, 7);
    REFUSED(sturnus_shot_begin(simulation, &options.known, sizeof(void *), &shot, &last_error),
            "pass sizeof");
    options.later = 1;
    REFUSED(sturnus_shot_begin(simulation, &options.known, sizeof options, &shot, &last_error),
            "a newer Sturnus");
    sturnus_destroy(simulation);
}

TEST(a_live_shot_draws_what_a_planned_one_does) {
    char name[SCRATCH_NAME], paths[2][2 * SCRATCH_NAME];
    uint8_t pixels[2][48 * 27 * 4];
    name_scratch(name);
    for (int live = 0; live < 2; live++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("boids flock.birds=300 look.motion_blur=1 camera.pace=3"), &on_cpu, NULL);
        snprintf(paths[live], sizeof *paths, "%s_%d", name, live);
        sturnus_shot *shot =
            begun(simulation, (sturnus_shot_options){.kind = live ? STURNUS_SHOT_LIVE : STURNUS_SHOT_FILM,
                                                     .output = paths[live],
                                                     .width = 48,
                                                     .height = 27,
                                                     .start = 0.13,
                                                     .frames = !live});
        if (live) {
            OK(sturnus_step(simulation, sturnus_steps_until(simulation, 0.13), &last_error));
            OK(sturnus_shot_add(shot, simulation, 0.13, &last_error));
            OK(sturnus_shot_finish(shot, &last_error));
        } else {
            take_whole(shot);
        }
        sturnus_destroy(simulation);
        char frame[4 * SCRATCH_NAME];
        snprintf(frame, sizeof frame, "%s/frame_000000.png", paths[live]);
        OK(read_image_to_fill(frame, 48, 27, pixels[live], &last_error));
        remove(frame), rmdir(paths[live]);
    }
    assert_memory_equal(pixels[0], pixels[1], sizeof *pixels);
}

TEST(a_shot_that_is_finished_early_keeps_its_files_and_says_so) {
    char table[SCRATCH_NAME];
    name_scratch(table);
    sturnus_simulation *simulation = small_flock();
    sturnus_shot_options options = {.kind = STURNUS_SHOT_RUN, .stats = table};
    sturnus_shot_abandon(begun(simulation, options));
    assert_false(path_exists(table));
    sturnus_shot *shot = begun(simulation, options);
    while (sturnus_shot_describe(shot).done < 3) OK(sturnus_shot_advance(shot, &last_error));
    assert_int_equal(sturnus_shot_finish(shot, &last_error), STURNUS_FAILED);
    assert_non_null(strstr(last_error.message, "interrupted at step 3"));
    assert_int_equal(remove(table), 0);
    sturnus_destroy(simulation);
}

TEST(impossible_options_are_refused) {
    static const struct {
        sturnus_shot_options options;
        const char *words;
    } cases[] = {{{.fps = NAN}, "frames a second"},
                 {{.start = -1}, "cannot start"},
                 {{.width = 5}, "each side"},
                 {{.shard = 3, .shards = 2}, "no shard 3"},
                 {{.shards = 2}, "no shard 0"},
                 {{.sensor_width = 36}, "a sensor has"},
                 {{.frames = UINT32_MAX}, "too large"},
                 {{.rotation_order = "xxz"}, "takes xyz|"},
                 {{.stats = "s.csv"}, "for a run"},
                 {{.kind = STURNUS_SHOT_RUN, .output = "frames"}, "for a film"},
                 {{.kind = STURNUS_SHOT_LIVE, .checkpoint = "c"}, "a live shot"}};
    sturnus_simulation *simulation = small_flock();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_shot *shot = NULL;
        REFUSED(
            sturnus_shot_begin(simulation, &cases[i].options, sizeof cases[i].options, &shot, &last_error),
            cases[i].words);
        assert_null(shot);
    }
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
