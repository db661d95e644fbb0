// Keyframes' tracks, against a plain evaluation that searches the keyframes and sets each value as text.
#include "base/text.h"
#include "support.h"

#include <strings.h>

#define SCENES 300
#define MOST_KEYFRAMES 12
#define TIMES 20

// A key of each type, in each kind of section. Two are spelt twice, and look.colour can also set look.field.
static const struct {
    const char *key, *values[4];
} keys[] = {
    {"starling.gusts", {"0", "2.9", "10/49", "1e-19"}},
    {"Starling.GUSTS", {"0.1", "7,25", "3.3333333", "1e-21"}},
    {"world.wind", {"-0", "1 2", "0.1, -0.7, 1e-30", "-999.99"}},
    {"flock.dt", {"0.04", "0.01", "1/30", "0.07"}},
    {"camera.bird", {"0", "7", "1e3", "16777217"}},
    {"world.shapes_recall", {"on", "false", "1", "No"}},
    {"look.sky", {"dusk", "Dawn", "day", "moonlight"}},
    {"look.background", {"", "a.png", " folder\\a.png", "a.png.jpg"}},
    {"look.colour", {"speed", "field", "velocity", "position"}},
    {"look.field", {"", "velocity", "position", "velocity"}},
    {"obstacle.a.centre", {"0", "1e7", "-3.7 0 12.1", "0.3"}},
    {"obstacle.b.radius", {"0.0001", "5", "8.1", "1e6"}},
    {"OBSTACLE.B.radius", {"0.7", "5", "8.3", "99"}},
};

// Times are on a coarse grid, so that many tie, and some lie within the slack of each other.
static double random_time(uint64_t *chance) {
    static const double offsets[] = {0, 0, 0, 0.5 * KEYFRAME_SLACK, 1.5 * KEYFRAME_SLACK};
    double time = 0.3 * one_of(chance, 5);
    return time + offsets[one_of(chance, COUNT_OF(offsets))];
}

static sturnus_scene *random_scene(uint64_t *chance) {
    sturnus_scene *scene = scene_of("starling obstacle.a.radius=2");
    char key[100], time[NUMBER_TEXT];
    for (uint32_t i = 0, count = 1 + one_of(chance, MOST_KEYFRAMES); i < count; i++) {
        snprintf(key, sizeof key, "keyframe.k%u.time", i);
        format_float((float)random_time(chance), time);
        OK(sturnus_scene_set(scene, key, time, &last_error));
        for (uint32_t left = 1 + one_of(chance, 5); left > 0; left--) {
            size_t which = one_of(chance, COUNT_OF(keys));
            snprintf(key, sizeof key, "keyframe.k%u.%s", i, keys[which].key);
            OK(sturnus_scene_set(scene, key, keys[which].values[one_of(chance, 4)], &last_error));
        }
    }
    OK(sturnus_scene_set(scene, "obstacle.b.height", "3", &last_error));
    return scene;
}

static sturnus_parameter set_and_get(sturnus_scene *scene, const char *key, const char *text) {
    sturnus_parameter value;
    OK(sturnus_scene_set(scene, key, text, &last_error));
    assert_true(sturnus_scene_get(scene, key, &value));
    return value;
}

// Sets one key of `now`, and returns whether that changed it.
static bool evaluate_key(const sturnus_scene *scene, const char *key, double time, sturnus_scene *now) {
    sturnus_parameter own, before;
    assert_true(sturnus_scene_get(scene, key, &own) && sturnus_scene_get(now, key, &before));
    const char *earlier = own.text, *later = NULL;
    double start = 0, end = INFINITY;
    for (const Item *item = scene->items; item < scene->items + scene->item_count; item++) {
        for (size_t i = 0; i < item->value_count; i++) {
            double at = item->keyframe.time;
            bool reached = at <= time + KEYFRAME_SLACK;
            if (strcasecmp(item->values[i].key, key) != 0) continue;
            if (reached && at >= start) start = at, earlier = item->values[i].text;
            if (!reached && at < end) end = at, later = item->values[i].text;
        }
    }
    sturnus_parameter value = set_and_get(now, key, earlier);
    if (later && (own.type == STURNUS_REAL || own.type == STURNUS_VECTOR) && strcmp(key, "flock.dt") != 0) {
        sturnus_parameter goal = set_and_get(now, key, later);
        double t = fmax(time - start, 0) / (end - start);
        float mixed[3];
        for (int axis = 0; axis < 3; axis++)
            mixed[axis] =
                (float)(value.value[axis] + (goal.value[axis] - value.value[axis]) * t * t * (3 - 2 * t));
        char text[100];
        if (own.type == STURNUS_REAL)
            snprintf(text, sizeof text, "%.9g", mixed[0]);
        else
            snprintf(text, sizeof text, "%.9g %.9g %.9g", mixed[0], mixed[1], mixed[2]);
        value = set_and_get(now, key, text);
    }
    return strcmp(value.text, before.text) != 0;
}

static bool evaluate(const sturnus_scene *scene, double time, sturnus_scene *now) {
    bool changed = false;
    for (const Item *item = scene->items; item < scene->items + scene->item_count; item++)
        for (size_t i = 0; i < item->value_count; i++)
            changed |= evaluate_key(scene, item->values[i].key, time, now);
    return changed;
}

static void require_same_keys(const sturnus_scene *ours, const sturnus_scene *plain, double time) {
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        sturnus_parameter a, b;
        const char *key = keys[i].key;
        assert_true(sturnus_scene_get(ours, key, &a) && sturnus_scene_get(plain, key, &b));
        REQUIRE(strcmp(a.text, b.text) == 0, "at %.9g s, %s is '%s' and not '%s'", time, key, a.text, b.text);
        REQUIRE(is_given(ours, key) == is_given(plain, key), "%s is given in only one scene", key);
    }
}

TEST(tracks_give_the_plain_evaluations_bits_at_any_time_in_any_order) {
    for (uint64_t seed = 1; seed <= SCENES; seed++) {
        uint64_t chance = seed;
        sturnus_scene *scene = random_scene(&chance);
        sturnus_scene *ours = sturnus_scene_copy(scene), *plain = sturnus_scene_copy(scene);
        KeyTracks tracks;
        OK(compile_key_tracks(scene, &tracks, &last_error));
        // Where two tracks set look.field, the plain evaluation also counts changes that it undoes.
        bool rivals = isfinite(next_keyframe(&tracks, "look.colour", -1, NULL)) &&
                      isfinite(next_keyframe(&tracks, "look.field", -1, NULL));
        double time = 0;
        for (int i = 0; i < TIMES; i++) {
            if (i % 4 == 1) time = uniform(&chance, 0, 1.5);
            if (i % 4 > 1) time = fabs(random_time(&chance) - KEYFRAME_SLACK * one_of(&chance, 2));
            bool changed = false, expected = evaluate(scene, time, plain);
            OK(read_key_tracks(&tracks, time, ours, &changed, &last_error));
            require_same_keys(ours, plain, time);
            REQUIRE(changed == expected || rivals, "at %.9g s, `changed` is %d", time, changed);
        }
        free_key_tracks(&tracks);
        sturnus_scene_free(scene);
        sturnus_scene_free(ours);
        sturnus_scene_free(plain);
    }
}

TEST(the_next_keyframe_gives_the_last_value_written_for_its_time) {
    sturnus_scene *scene = scene_of("starling keyframe.a.time=2 keyframe.a.flock.dt=0.01 keyframe.b.time=1 "
                                    "keyframe.b.look.ink=2 keyframe.c.time=2 keyframe.c.flock.dt=0.03");
    KeyTracks tracks;
    const Knot *knot = NULL;
    OK(compile_key_tracks(scene, &tracks, &last_error));
    NEAR(next_keyframe(&tracks, NULL, 0, NULL), 1, 0);
    NEAR(next_keyframe(&tracks, "flock.dt", 0, &knot), 2, 0);
    NEAR(knot->numbers[0], 0.03, 0);
    assert_true(isinf(next_keyframe(&tracks, "flock.dt", 2, NULL)));
    free_key_tracks(&tracks);
    sturnus_scene_free(scene);
}

TEST(a_bad_value_or_a_missing_item_is_refused_with_its_keyframes_name) {
    sturnus_scene *scene =
        scene_of("starling keyframe.a.look.ink=2 keyframe.b.time=2 keyframe.b.obstacle.x.shape=egg");
    REFUSED(check_keyframed_scene(scene, &last_error),
            "at the keyframe 'b': a keyframe holds obstacle.x.shape");
    OK(sturnus_scene_set(scene, "obstacle.x.radius", "1", &last_error));
    REFUSED(check_keyframed_scene(scene, &last_error), "at the keyframe 'b': obstacle.x.shape = 'egg'");
    sturnus_scene_free(scene);
}

TEST(a_change_in_flight_reaches_the_tracks_and_a_refused_one_does_not) {
    sturnus_simulation *simulation = simulation_of(
        scene_of("starling flock.birds=10 keyframe.a.time=0.8 keyframe.a.look.ink=3"), &on_cpu, NULL);
    OK(sturnus_set(simulation, "look.ink", "5", &last_error));
    REFUSED(sturnus_set(simulation, "keyframe.a.look.plumage", "teal", &last_error), "not a colour");
    OK(sturnus_step(simulation, 10, &last_error));
    NEAR(number_of(sturnus_present_scene(simulation), "look.ink"), 4, 1e-6);
    OK(sturnus_set(simulation, "keyframe.a.look.ink", "9", &last_error));
    OK(sturnus_step(simulation, 10, &last_error));
    NEAR(number_of(sturnus_present_scene(simulation), "look.ink"), 9, 0);
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
