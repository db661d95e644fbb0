// Directing a flight with waypoints, shapes and keyframes. Takes the number of starlings.
#include "base/embedded.h"
#include "reference.h"

static uint32_t starlings = 2000;

static void fly_until(sturnus_simulation *simulation, double time) {
    OK(sturnus_step(simulation, sturnus_steps_until(simulation, time), &last_error));
}

// Random routes, with legs from the fastest that is allowed to a long wait on the spot.
TEST(the_centroid_passes_within_15_m_of_each_waypoint_on_time_and_the_birds_keep_flying) {
    static const char *const scenes[] = {"murmuration",
                                         "wild",
                                         "aero",
                                         "boids world.boundary=open",
                                         "weighted world.size=400",
                                         "cones world.boundary=open"};
    uint64_t chance = 1;
    for (size_t trial = 0; trial < (starlings > 2000 ? 1 : 2 * COUNT_OF(scenes)); trial++) {
        sturnus_scene *scene = scene_of("%s flock.birds=%u", scenes[trial % COUNT_OF(scenes)],
                                        trial % COUNT_OF(scenes) < 2 ? starlings : 500);
        Triple places[5] = {{0}};
        double times[5] = {0}, cruise = cruising_speed(scene), worst = 0, slowest = INFINITY;
        for (int i = 1; i < 5; i++) {
            double x = uniform(&chance, -90, 90), y = uniform(&chance, -30, 30),
                   z = uniform(&chance, -90, 90);
            char key[64], value[100];
            places[i] = scene->world.dimensions == 2 ? (Triple){x, z, 0} : (Triple){x, y, z};
            times[i] = times[i - 1] + 2.1 + norm(add(places[i], -1, places[i - 1])) / cruise +
                       (i % 2 ? 0 : uniform(&chance, 0, 20));
            snprintf(key, sizeof key, "waypoint.w%d.time", i), snprintf(value, sizeof value, "%f", times[i]);
            OK(sturnus_scene_set(scene, key, value, &last_error));
            snprintf(key, sizeof key, "waypoint.w%d.position", i),
                snprintf(value, sizeof value, "%f %f %f", places[i].x, places[i].y, places[i].z);
            OK(sturnus_scene_set(scene, key, value, &last_error));
        }
        sturnus_simulation *simulation = simulation_of(scene, &on_cpu, NULL);
        for (int i = 1; i < 5; i++) {
            sturnus_measures m;
            fly_until(simulation, times[i]);
            OK(sturnus_measure(simulation, false, &m, &last_error));
            worst =
                fmax(worst, norm(add((Triple){m.centroid[0], m.centroid[1], m.centroid[2]}, -1, places[i])));
            slowest = fmin(slowest, m.speed / cruise);
        }
        print_message("%s: missed by %.1f m at worst, at %.2f of the cruising speed or more\n",
                      scenes[trial % COUNT_OF(scenes)], worst, slowest);
        NEAR(worst, 0, 15);
        BETWEEN(slowest, 0.65, 1.6);
        sturnus_destroy(simulation);
    }
}

TEST(the_flock_fills_a_word_at_flying_speed_and_leaves_it_again) {
    enum { COLUMNS = 256 };
    const char *word = embedded_logo->text;
    int rows = (int)strlen(word) / (COLUMNS + 1);
    sturnus_simulation *simulation =
        simulation_of(scene_of("logo flock.birds=%u shape.name.start=2 shape.name.end=20",
                               starlings > 2000 ? starlings : 30000),
                      &on_cpu, NULL);
    for (int second = 14; second <= 26; second += 6) {
        fly_until(simulation, second);
        sturnus_flock flock = birds_of(simulation);
        bool *visited = zeroed(strlen(word), 1);
        double inside = 0, flying = 0, dark = 0, covered = 0, cell = 250.0 / COLUMNS;
        for (const sturnus_bird *bird = flock.birds; bird < flock.birds + flock.count; bird++) {
            int column = (int)floor((bird->position[0] + 125) / cell),
                row = (int)floor((12 - bird->position[1]) / cell + rows / 2.0);
            flying += (norm(triple(bird->velocity)) >= 7) / (double)flock.count;
            if (column < 0 || column >= COLUMNS || row < 0 || row >= rows ||
                word[row * (COLUMNS + 1) + column] != '#')
                continue;
            inside += 1 / (double)flock.count;
            visited[row * (COLUMNS + 1) + column] = true;
        }
        for (size_t i = 0; word[i]; i++) dark += word[i] == '#', covered += visited[i];
        print_message("at %d s: %.1f%% inside, %.1f%% covered, %.1f%% at 7 m/s or more\n", second,
                      100 * inside, 100 * covered / dark, 100 * flying);
        assert_true(second <= 20 ? inside >= 0.9 && covered >= 0.8 * dark && flying > 0.99 : inside < 0.5);
        free(visited);
        sturnus_flock_free(&flock);
    }
    sturnus_destroy(simulation);
}

#define DIRECTED                                                                                            \
    "wild flock.birds=90 waypoint.a.time=9 waypoint.a.position=30,5,0 shape.a.start=2 shape.a.end=4 "       \
    "keyframe.a.time=1 "                                                                                    \
    "keyframe.a.flock.dt=0.03 keyframe.b.time=3 keyframe.b.starling.gusts=6 keyframe.b.starling.falcons=4 " \
    "keyframe.b.starling.attention=0.5"

TEST(with_recall_no_bird_flies_away_from_a_shape) {
    for (int recalls = 0; recalls < 2; recalls++) {
        sturnus_flock flock = flock_after(
            scene_of(
                "murmuration flock.birds=2000 starling.falcons=0 world.shapes_recall=%d shape.a.width=200 "
                "shape.a.centre=100,20,0 shape.a.start=10",
                recalls),
            NULL, 800);
        size_t lost = 0;
        for (size_t id = 0; id < flock.count; id++)
            lost += gap_between(flock.birds[id].position, (float[]){100, 20, 0}) > 130;
        REQUIRE(recalls ? lost == 0 : lost > 0, "%zu birds are lost", lost);
        sturnus_flock_free(&flock);
    }
}

TEST(keyframes_glide_numbers_and_step_the_rest_and_all_resumes_at_any_step) {
    sturnus_simulation *simulation = simulation_of(scene_of(DIRECTED), &on_cpu, NULL), *copy = NULL;
    uint64_t expected = hash_after(scene_of(DIRECTED), &on_cpu, NULL, 200);
    for (uint32_t step = 0; step < 200; step += 13) {
        double time = time_of(simulation), t = fmin(time / 3, 1);
        NEAR(number_of(simulation->scene, "starling.gusts"), 6 * t * t * (3 - 2 * t), 1e-5);
        NEAR(simulation->params.world.predators, time < 3 ? 2 : 4, 0);
        NEAR(simulation->dt, time < 1 ? 0.04 : 0.03, 1e-9);
        NEAR(number_of(sturnus_describe(simulation).scene, "starling.gusts"), 0, 0);
        char path[SCRATCH_NAME];
        name_scratch(path);
        FILE *stream = open_file(path, "wb");
        OK(sturnus_print_checkpoint(simulation, NULL, stream, &last_error));
        fclose(stream);
        OK(sturnus_resume(path, &on_cpu, &copy, NULL, &last_error));
        remove(path);
        OK(sturnus_step(copy, 200 - step, &last_error));
        REQUIRE(hash_of(copy) == expected, "from step %u it differs", step);
        sturnus_destroy(copy);
        OK(sturnus_step(simulation, 13, &last_error));
    }
    sturnus_destroy(simulation);
}

TEST(what_cannot_be_flown_is_refused_before_the_flight) {
    static const char *const cases[][2] = {
        {"starling waypoint.far.time=10 waypoint.far.position=300,0,0", "need 32.0 s"},
        {"boids waypoint.a.time=50 waypoint.a.position=300,0,0", "outside the world"},
        {"vicsek waypoint.a.time=5", "wrapped"},
        {"leader waypoint.a.time=5", "no velocity"},
        {"boids-2d shape.a.width=9", "3D"},
        {"starling shape.a.end=9 shape.b.start=5", "overlap"},
        {"starling shape.a.image=" NULL_DEVICE, "is empty"},
        {"starling keyframe.a.boids.cohesion=1", "do not have"},
        {"starling keyframe.a.time=4 keyframe.a.starling.min_speed=50", "at the keyframe 'a'"},
        {"starling look.plumage=teal", "not a colour"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_scene *scene = scene_of("%s", cases[i][0]);
        sturnus_simulation *simulation = NULL;
        REFUSED(sturnus_create(scene, &on_cpu, NULL, &simulation, &last_error), cases[i][1]);
        REFUSED(sturnus_scene_set(scene, "keyframe.z.flock.birds", "5", &last_error),
                "cannot change in flight");
        REFUSED(sturnus_scene_set(scene, "keyframe.z.starling.gusts", "-5", &last_error), "out of range");
        sturnus_scene_free(scene);
    }
}

int main(int count, char **words) {
    if (count == 2) starlings = (uint32_t)strtoul(words[1], NULL, 10);
    return RUN_TESTS();
}
