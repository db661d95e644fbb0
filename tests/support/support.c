// See support.h.
#include "support.h"
#include "base/machine.h"

sturnus_error last_error;
const sturnus_options on_cpu = {.backend = STURNUS_BACKEND_CPU};

int run_cases(struct CMUnitTest *tests) {
    const char *only = getenv("ONLY");
    size_t count = 0;
    for (const struct CMUnitTest *test = tests; test->name; test++)
        if (!only || strstr(test->name, only)) tests[count++] = *test;
    if (count) return _cmocka_run_group_tests("tests", tests, count, NULL, NULL);
    fprintf(stderr, "No case has '%s' in its name. Change or unset ONLY.\n", only);
    return 1;
}

void fail_at(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line) {
    if (!(fabs(value - expected) <= tolerance))
        fail_at(file, line, "%s is %.9g, not %.9g +- %.3g", what, value, expected, tolerance);
}

sturnus_scene *scene_of(const char *format, ...) {
    char text[2048], *rest = NULL;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    sturnus_scene *scene = NULL;
    OK(sturnus_scene_open(strtok_r(text, " ", &rest), &scene, &last_error));
    for (char *key; (key = strtok_r(NULL, " ", &rest));) {
        char *equals = strchr(key, '=');
        REQUIRE(equals, "'%s' is not key=value", key);
        *equals = '\0';
        OK(sturnus_scene_set(scene, key, equals + 1, &last_error));
    }
    return scene;
}

static sturnus_context *contexts[64];

sturnus_context *context_for(const sturnus_options *options) {
    size_t i = 0;
    for (; i < COUNT_OF(contexts) && contexts[i]; i++) {
        const sturnus_options *own = &contexts[i]->options;
        if (own->backend != options->backend || own->lanes != options->lanes ||
            own->threads != options->threads ||
            strcmp(contexts[i]->device, options->device ? options->device : "") != 0)
            continue;
        // These three are read anew by each simulation.
        contexts[i]->options.work_group = options->work_group;
        contexts[i]->options.launch_birds = options->launch_birds;
        contexts[i]->options.all_pairs = options->all_pairs;
        return contexts[i];
    }
    REQUIRE(i < COUNT_OF(contexts), "too many contexts");
    return contexts[i] = sturnus_context_new(options);
}

sturnus_simulation *simulation_of(sturnus_scene *scene, const sturnus_options *options,
                                  const sturnus_flock *start) {
    sturnus_simulation *simulation = NULL;
    OK(sturnus_create_in(context_for(options), scene, start, &simulation, &last_error));
    sturnus_scene_free(scene);
    return simulation;
}

uint64_t hash_of(sturnus_simulation *simulation) {
    uint64_t hash = 0;
    OK(sturnus_hash(simulation, &hash, &last_error));
    return hash;
}

sturnus_flock birds_of(sturnus_simulation *simulation) {
    sturnus_flock flock;
    OK(sturnus_read_birds(simulation, &flock, &last_error));
    return flock;
}

uint64_t hash_after(sturnus_scene *scene, const sturnus_options *options, const sturnus_flock *start,
                    uint32_t steps) {
    sturnus_simulation *simulation = simulation_of(scene, options, start);
    OK(sturnus_step(simulation, steps, &last_error));
    uint64_t hash = hash_of(simulation);
    sturnus_destroy(simulation);
    return hash;
}

sturnus_flock flock_after(sturnus_scene *scene, const sturnus_flock *start, uint32_t steps) {
    sturnus_simulation *simulation = simulation_of(scene, &on_cpu, start);
    OK(sturnus_step(simulation, steps, &last_error));
    sturnus_flock flock = birds_of(simulation);
    sturnus_destroy(simulation);
    return flock;
}

void *zeroed(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    REQUIRE(memory, "out of memory");
    return memory;
}

void name_scratch(char name[SCRATCH_NAME]) {
    static unsigned count;
    do snprintf(name, SCRATCH_NAME, "scratch-%u-%u", process_id(), count++);
    while (path_exists(name));
}

uint8_t *picture_of(sturnus_simulation *simulation, sturnus_picture picture) {
    uint8_t *pixels = zeroed((size_t)picture.width * picture.height, 4);
    OK(sturnus_draw(simulation, &picture, pixels, &last_error));
    return pixels;
}

Metrics all_figures_of(const sturnus_flock *flock, size_t max_pairs) {
    Frame frame = {.flock = *flock, .moving = flock->count, .max_pairs = max_pairs, .threads = 1};
    OK(analyze_frame(&frame, &last_error));
    return frame.metrics;
}

double number_of(const sturnus_scene *scene, const char *key) {
    sturnus_parameter parameter;
    REQUIRE(sturnus_scene_get(scene, key, &parameter), "no key %s", key);
    return parameter.value[0];
}

double uniform(uint64_t *chance, double low, double high) {
    *chance = *chance * 6364136223846793005U + 1442695040888963407U;
    uint64_t mixed = (*chance ^ *chance >> 32) * 0x9e3779b97f4a7c15U;
    return low + (high - low) * (double)(mixed >> 11) * 0x1p-53;
}

uint32_t one_of(uint64_t *chance, uint32_t count) { return (uint32_t)uniform(chance, 0, count); }

sturnus_flock random_flock(uint64_t *chance, size_t count, uint32_t dimensions, double edge, double speed) {
    sturnus_flock flock = {.birds = zeroed(count, sizeof(sturnus_bird)), .count = count};
    for (size_t i = 0; i < count; i++) {
        for (uint32_t axis = 0; axis < dimensions; axis++) {
            flock.birds[i].position[axis] = (float)uniform(chance, -edge / 2, edge / 2);
            flock.birds[i].velocity[axis] = (float)uniform(chance, -speed, speed);
        }
    }
    return flock;
}

double gap_between(const float a[3], const float b[3]) {
    return hypot(hypot((double)a[0] - b[0], (double)a[1] - b[1]), (double)a[2] - b[2]);
}

sturnus_flock awkward_flock(uint64_t *chance, uint32_t dimensions) {
    size_t count = 1 + one_of(chance, 1500);
    sturnus_flock flock = random_flock(chance, count, dimensions, uniform(chance, 2, 60), 8);
    float far = (float)pow(10, uniform(chance, 0, 7)), squeeze = (float)pow(10, uniform(chance, -3, 0));
    uint32_t kinds = 1 + one_of(chance, 6);
    for (size_t i = 1; i < flock.count; i++) {
        uint32_t kind = one_of(chance, kinds);
        for (uint32_t axis = 0; axis < dimensions; axis++) {
            float *p = &flock.birds[i].position[axis];
            if (kind == 1) *p = *p * squeeze + 3;
            if (kind == 2) *p += far;
            if (kind == 3) *p = roundf(*p * 0.3F);
            if (kind == 4 && i % 8 == 0) *p *= far * far;
            if (kind == 5) *p = flock.birds[i - 1].position[axis];
            *p = fminf(fmaxf(*p, -1e14F), 1e14F);
        }
    }
    return flock;
}
