// Scenes: reading, refusing, printing and changing in flight.
#include "support.h"

static sturnus_status parse(const char *text, sturnus_scene **scene) {
    return sturnus_scene_parse(text, strlen(text), "test.ini", scene, &last_error);
}

static char *printed(const sturnus_scene *scene) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memory(&text, &size);
    sturnus_scene_print(scene, stream);
    assert_true(close_memory(stream, &text, &size));
    return text;
}

TEST(every_builtin_scene_runs_and_its_printed_form_flies_the_same) {
    const char *name = NULL;
    char summary[200];
    for (size_t i = 0; sturnus_builtin_scene(i, &name, summary, sizeof summary); i++) {
        sturnus_scene *scene = scene_of("%s flock.birds=60", name), *again = NULL;
        char *text = printed(scene);
        OK(parse(text, &again));
        assert_int_equal(hash_after(again, &on_cpu, NULL, 10), hash_after(scene, &on_cpu, NULL, 10));
        free(text);
    }
}

TEST(any_values_in_range_survive_printing) {
    uint64_t chance = 1;
    const char *name = NULL;
    char summary[200], value[100];
    for (size_t i = 0; sturnus_builtin_scene(i, &name, summary, sizeof summary); i++) {
        sturnus_scene *scene = scene_of("%s", name), *again = NULL;
        sturnus_parameter parameter;
        for (size_t row = 0; sturnus_scene_parameter(scene, row, &parameter); row++) {
            if (parameter.type == STURNUS_CHOICE || parameter.type == STURNUS_TEXT) continue;
            // A default that its own table refuses would be left at zero.
            OK(sturnus_scene_set(scene, parameter.key, parameter.text, &last_error));
            double number = uniform(&chance, parameter.lowest, parameter.highest);
            snprintf(value, sizeof value,
                     parameter.type == STURNUS_REAL || parameter.type == STURNUS_VECTOR ? "%.17g" : "%.0f",
                     number);
            OK(sturnus_scene_set(scene, parameter.key, value, &last_error));
        }
        char *text = printed(scene);
        OK(parse(text, &again));
        assert_memory_equal(rule_of(again), rule_of(scene), sizeof scene->rules[0]);
        char *text_again = printed(again);
        assert_string_equal(text_again, text);
        free(text);
        free(text_again);
        sturnus_scene_free(scene);
        sturnus_scene_free(again);
    }
}

TEST(a_scene_reads_as_people_type_it) {
    sturnus_scene *scene = NULL;
    OK(parse("\xef\xbb\xbf; mine\r\n[ World ] # the box\r\n  Size : 10, 20,5 30\r\n\r\n[FLOCK]\r\n\tdt = "
             "0,02 ; s\r\n"
             "   birds=1e3 # many\r\nmodel = \"Boids\"",
             &scene));
    assert_int_equal(scene->flock.model, MODEL_boids);
    assert_int_equal(scene->flock.birds, 1000);
    assert_true(scene->flock.dt == 0.02F);
    assert_memory_equal(scene->world.size, ((float[]){10, 20.5F, 30}), 12);
    assert_int_equal(scene->world.boundary, BOUNDARY_WALLS); // the model's own default, though chosen last
    sturnus_scene_free(scene);
}

TEST(a_bad_scene_is_refused_with_its_line_and_the_fix) {
    static const char *const cases[][2] = {
        {"[flock]\n\nbrids = 5", "line 3: unknown key 'flock.brids'; did you mean 'flock.birds'"},
        {"[world]\nseed = 5", "did you mean 'flock.seed'"},
        {"birds = 5", "did you mean 'flock.birds'"},
        {"[flock]\nbirds = 0", "out of range; it takes 1 to"},
        {"[flock]\nbirds = 2.5", "not a whole number"},
        {"[flock]\nbirds = 200,000", "thousands separator"},
        {"[flock]\ndt = nan", "not a finite number"},
        {"[flock]\ndt = 1e999", "not a finite number"},
        {"[flock]\ndt = 1/0", "not a finite number"},
        {"[flock]\ndt =", "not a finite number"},
        {"[flock]\ndt = %s%n", "'%s%n'"},
        {"[flock]\ndt = 1\ndt = 2", "line 3: flock.dt is set a second time"},
        {"[world]\nboundary = torus", "open, wrap or walls"},
        {"[world]\nsize = 1 2 3 4", "more than three"},
        {"[world]\nsize = 10,5", "one number or two"},
        {"[flock\nbirds = 5", "line 1: expected"},
        {"[flock]\nbirds 5", "line 2: expected"},
        {"[boids]\ncohesion = 1", "add 'model = boids'"},
        {"[obstacle]\nradius = 1", "needs a name"},
        {"[obstacle tower]\nradios = 1", "did you mean 'obstacle.tower.radius'"},
        {"# nothing\n", "sets no keys"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_scene *scene = NULL;
        REFUSED(parse(cases[i][0], &scene), cases[i][1]);
        assert_null(scene);
    }
}

TEST(a_key_changed_in_flight_acts_as_if_set_from_the_start) {
    sturnus_simulation *simulation =
        simulation_of(scene_of("boids flock.birds=900 world.size=30"), &on_cpu, NULL);
    OK(sturnus_set(simulation, "boids.cohesion_radius", "6", &last_error));
    REFUSED(sturnus_set(simulation, "boids.min_speed", "50", &last_error), "is above boids.max_speed");
    REFUSED(sturnus_set(simulation, "flock.birds", "50", &last_error), "cannot change in flight");
    OK(sturnus_step(simulation, 5, &last_error));
    assert_int_equal(hash_of(simulation),
                     hash_after(scene_of("boids flock.birds=900 world.size=30 boids.cohesion_radius=6"),
                                &on_cpu, NULL, 5));
    OK(sturnus_set(simulation, "flock.dt", "0.01", &last_error));
    OK(sturnus_step(simulation, 5, &last_error));
    NEAR(sturnus_describe(simulation).time, 0.25, 1e-12);
    sturnus_destroy(simulation);
}

TEST(a_model_that_gives_few_hooks_gets_working_defaults) {
    sturnus_scene *scene = scene_of("vicsek world.size=8");
    Model bare = model_of(scene);
    uint32_t record[RULE_WORDS] = {0};
    bare.derive(scene, record);
    bare.prepare(scene, 1, record);
    assert_true(bare.search_interval(scene) == 1 && bare.initial(scene).half_size[1] == 4);
    assert_false(bare.predator(scene, 0, false, &(Predator){0}, &(float){0}) ||
                 bare.stage(scene, (double[3]){0}, &(double){0}) || bare.decor(scene, 0).marks ||
                 bare.density || bare.sheets || bare.rule || bare.start);
    assert_true(!bare.fields->name && bare.posing.project == KERNEL_plain_project);
    sturnus_scene_free(scene);
}

TEST(an_optional_field_takes_a_place_only_in_a_scene_that_has_it) {
    for (uint32_t turns = 0; turns < 2; turns++) {
        for (uint32_t edge = 0; edge < 2; edge++) {
            sturnus_scene *scene = scene_of("starling starling.own_turn=%u starling.edge=%u", turns, edge);
            FieldTable table = fields_of(scene);
            assert_int_equal(place_of_field(&table, "turn"), turns ? 11 : 0);
            assert_int_equal(table.push, edge ? 11 + turns : 0);
            assert_int_equal(table.words, 11 + turns + edge);
            REFUSED(find_field(scene, "push", &(Field){0}, &last_error), "no field 'push'");
            sturnus_scene_free(scene);
        }
    }
}

TEST(a_rules_fields_are_not_taken_for_the_engines_of_the_same_name) {
    static const char text[] = "NEIGHBOURS_ALL()\nSTATE(push, power, energy, float3 acceleration)\n"
                               "void interact() {}\nvoid update() {}\n";
    sturnus_rule *rule = NULL;
    sturnus_scene *scene = scene_of("boids");
    OK(sturnus_rule_parse(text, strlen(text), "namesakes", &rule, &last_error));
    sturnus_scene_use_rule(scene, rule);
    FieldTable table = fields_of(scene);
    assert_int_equal(table.words, FIELD_OWN + 6);
    assert_false(table.push || table.power || table.energy || table.acceleration);
    Field field;
    OK(find_field(scene, "push", &field, &last_error));
    assert_int_equal(field.first, FIELD_OWN);
    sturnus_rule_free(rule);
    sturnus_scene_free(scene);
}

TEST(every_slider_holds_its_value_and_moves_it_by_small_steps) {
    const char *name = NULL;
    char summary[200];
    for (size_t i = 0; sturnus_builtin_scene(i, &name, summary, sizeof summary); i++) {
        sturnus_scene *scene = scene_of("%s", name);
        sturnus_parameter key;
        sturnus_guide guide;
        int leading = 0;
        for (size_t row = 0; sturnus_scene_parameter(scene, row, &key); row++) {
            assert_true(sturnus_scene_guide(scene, key.key, &guide));
            leading += guide.label != NULL;
            if (key.type != STURNUS_REAL && key.type != STURNUS_INTEGER && key.type != STURNUS_VECTOR)
                continue;
            double value = key.value[0], span = guide.highest - guide.lowest;
            if (is_among(key.text, "auto never")) value = guide.lowest; // A word has no place on a slider.
            bool legal = key.lowest <= guide.lowest && guide.highest <= key.highest;
            bool fine = guide.logarithmic
                            ? guide.highest <= 1e5 * guide.lowest
                            : span <= fmax(8 * fabs(value), strcmp(key.unit, "m") == 0 ? 2400 : 360);
            REQUIRE(legal && fine && span > 0 && guide.lowest <= value && value <= guide.highest,
                    "in %s, %s = %g slides from %g to %g", name, key.key, value, guide.lowest, guide.highest);
        }
        assert_in_range(leading, 7, 10);
        assert_false(sturnus_scene_guide(scene, "flock.colour", &guide));
        sturnus_scene_free(scene);
    }
}

int main(void) { return RUN_TESTS(); }
