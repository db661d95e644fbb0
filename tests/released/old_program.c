// A program as a user of 0.1.0 might have written it. It is built against that release's header and run with
// today's library. Each struct that the library fills in is followed by a fence, which must stay whole.
// It takes a scene file, and prints the hash after four steps and the size of every struct.
#include <sturnus.h>

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define FENCE_BYTES 256
#define FENCE 0xa5

static struct {
    unsigned char *bytes;
    size_t size;
} blocks[32];
static size_t block_count;
static sturnus_error *error;

static void insist(bool holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "failed: %s (%s)\n", what, error ? error->message : "");
    exit(1);
}
#define INSIST(condition) insist(condition, #condition)
#define WORKS(call) INSIST((call) == STURNUS_OK)

static void *fenced(size_t size, const char *name) {
    unsigned char *bytes = calloc(size + FENCE_BYTES, 1);
    if (!bytes) abort();
    memset(bytes + size, FENCE, FENCE_BYTES);
    blocks[block_count].bytes = bytes;
    blocks[block_count++].size = size;
    printf("%s %zu\n", name, size);
    return bytes;
}
#define NEW(type) ((type *)fenced(sizeof(type), #type))

static void use_the_scene(const sturnus_scene *scene) {
    sturnus_parameter *parameter = NEW(sturnus_parameter);
    INSIST(sturnus_scene_get(scene, "boids.max_speed", parameter));
    INSIST(parameter->type == STURNUS_REAL && parameter->value[0] == 8 && !strcmp(parameter->text, "8"));
    INSIST(sturnus_scene_parameter(scene, 0, parameter) && parameter->needs_restart);
    INSIST(sturnus_scene_open("no-such-scene", &(sturnus_scene *){NULL}, error) == STURNUS_BAD_INPUT);
    sturnus_device *device = NEW(sturnus_device);
    sturnus_cpu_device(device);
    INSIST(device->is_cpu && device->lanes >= 4 && device->memory > 0);
}

static void use_the_flock(sturnus_simulation *simulation) {
    sturnus_flock *flock = NEW(sturnus_flock);
    sturnus_measures *measures = NEW(sturnus_measures);
    sturnus_analysis *analysis = NEW(sturnus_analysis);
    sturnus_file *file = NULL;
    WORKS(sturnus_read_birds(simulation, flock, error));
    WORKS(sturnus_measure(simulation, true, measures, error));
    WORKS(sturnus_file_begin("birds.csv", true, &file, error));
    sturnus_flock_print_csv(flock, sturnus_file_stream(file));
    WORKS(sturnus_file_commit(file, error));
    WORKS(sturnus_analyze("birds.csv", 1, 0, analysis, error));
    INSIST(analysis->frames == 1 && analysis->mean.birds == (double)flock->count);
    INSIST(analysis->mean.speed > 0.999 * measures->speed && analysis->mean.speed < 1.001 * measures->speed);
    sturnus_flock_free(flock);
}

static void use_the_pictures(sturnus_simulation *simulation) {
    sturnus_picture *picture = NEW(sturnus_picture);
    picture->width = 16;
    picture->height = 9;
    uint8_t *pixels = fenced((size_t)16 * 9 * 4, "pixels");
    WORKS(sturnus_draw(simulation, picture, pixels, error));
    INSIST(pixels[3] == 255 && (*NEW(sturnus_view) = sturnus_last_view(simulation)).height > 0);
    sturnus_layers layers = *NEW(sturnus_layers) = sturnus_layers_of(simulation, picture);
    INSIST(layers.sprite_bytes >= 11 * sizeof(float) * layers.sprite_stride);
    float *sprites = malloc(layers.sprite_bytes);
    WORKS(sturnus_draw_layers(simulation, picture, sprites, pixels, error));
    free(sprites);
}

int main(int count, char **words) {
    INSIST(count == 2);
    error = NEW(sturnus_error);
    sturnus_options *options = NEW(sturnus_options);
    sturnus_scene *scene = NULL;
    sturnus_simulation *simulation = NULL;
    uint64_t hash = 0;
    options->backend = STURNUS_BACKEND_CPU;
    WORKS(sturnus_scene_open(words[1], &scene, error));
    use_the_scene(scene);
    WORKS(sturnus_create(scene, options, NULL, &simulation, error));
    WORKS(sturnus_step(simulation, 3, error));
    WORKS(sturnus_profile_step(simulation, NEW(sturnus_profile), error));
    sturnus_state state = *NEW(sturnus_state) = sturnus_describe(simulation);
    INSIST(state.step == 4 && state.birds == 5000 && state.dt == 0.04);
    use_the_flock(simulation);
    use_the_pictures(simulation);
    WORKS(sturnus_hash(simulation, &hash, error));
    printf("hash %016" PRIx64 "\n", hash);
    sturnus_destroy(simulation);
    sturnus_scene_free(scene);
    for (size_t i = 0; i < block_count; i++) {
        for (size_t at = 0; at < FENCE_BYTES; at++) INSIST(blocks[i].bytes[blocks[i].size + at] == FENCE);
        free(blocks[i].bytes);
    }
    return 0;
}
