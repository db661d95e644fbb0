// Steps a flock and reads its birds:  cc flock.c $(pkg-config --cflags --libs sturnus)
#include <sturnus.h>

int main(void) {
    sturnus_error error;
    sturnus_scene *scene = NULL;
    sturnus_simulation *simulation = NULL;
    sturnus_flock flock = {0};

    sturnus_status status = sturnus_scene_open("starling", &scene, &error);
    if (!status) status = sturnus_scene_set(scene, "flock.birds", "1000", &error);
    if (!status) status = sturnus_create(scene, NULL, NULL, &simulation, &error);
    if (!status) status = sturnus_step(simulation, 100, &error);
    if (!status) status = sturnus_read_birds(simulation, &flock, &error);

    if (status) fprintf(stderr, "%s\n", error.message);
    for (size_t id = 0; id < flock.count && id < 3; id++) {
        const float *position = flock.birds[id].position;
        printf("%zu,%.9g,%.9g,%.9g\n", id, position[0], position[1], position[2]);
    }
    sturnus_flock_free(&flock);
    sturnus_destroy(simulation);
    sturnus_scene_free(scene);
    return (int)status;
}
