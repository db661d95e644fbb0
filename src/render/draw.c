// Drawing a picture with the backend's own kernels.
#include "render/render.h"

#include <math.h>

#define SKY_ROWS 176 // at most so many rows of sky are computed, whatever the picture's height
#define MOST_OWNERS 16

static sturnus_status check_picture(const sturnus_picture *picture, sturnus_error *error) {
    if (picture->width - 1 < STURNUS_LARGEST_PICTURE && picture->height - 1 < STURNUS_LARGEST_PICTURE)
        return STURNUS_OK;
    return BAD_INPUT(error, "a picture of %ux%u cannot be drawn; each side takes 1 to %u pixels",
                     picture->width, picture->height, STURNUS_LARGEST_PICTURE);
}

static uint32_t sky_rows(const View *view) { return ((view->height - 1) >> view->sky_shift) + 2; }

static void lay_out(sturnus_simulation *simulation, const sturnus_picture *picture) {
    Backend *backend = simulation->backend;
    View *view = &simulation->job.view;
    uint32_t pitch = (picture->width + WIDEST_LANES - 1) / WIDEST_LANES * WIDEST_LANES + 2 * DEPTH_MARGIN;
    // Depth spilled into the margins is never cleared, and another shape would bring it into the picture.
    if (view->width != picture->width || view->height != picture->height) backend->sizes[BUFFER_depth] = 0;
    *view = (View){.width = picture->width, .height = picture->height, .pitch = pitch, .owners = 1};
    while (view->height >> view->sky_shift >= SKY_ROWS) view->sky_shift++;
    view->per_sky_spacing = 1 / (float)(1U << view->sky_shift);
    view->sprite_count =
        first_predator_sprite(simulation->job.birds) + WIDEST_LANES * simulation->job.world.predators;
    view->sprite_stride = view->sprite_count | WIDEST_LANES;
    while (backend->device.lanes > 1 && view->owners < smaller(backend->device.compute_units, MOST_OWNERS))
        view->owners *= 2;

    size_buffer(backend, BUFFER_sprites, (size_t)view->sprite_stride * SPRITE_FIELDS * sizeof(float));
    size_buffer(backend, BUFFER_depth, (size_t)pitch * (view->height + 2) * sizeof(uint32_t));
    size_buffer(backend, BUFFER_sky, (size_t)pitch * sky_rows(view) * 3 * sizeof(float));
    size_buffer(backend, BUFFER_pixels, (size_t)view->width * view->height * sizeof(uint32_t));
}

static void compose(sturnus_simulation *simulation, const sturnus_picture *picture) {
    const sturnus_scene *scene = simulation->scene;
    View *view = &simulation->job.view;
    double lag = picture->lag > 1e-6 * simulation->dt ? fmin(picture->lag, simulation->dt) : 0;
    Flock flock = {0};
    float outline[OUTLINE_TERMS];
    simulation->backend->read(simulation->backend, BUFFER_flock, 0, sizeof flock, &flock);
    for (int i = 0; i < OUTLINE_TERMS; i++)
        outline[i] = blend(flock.shot[i], flock.last_shot[i], (float)(lag / simulation->dt));
    aim_camera(scene, outline, view);
    choose_palette(scene, view);
    view->lag = (float)lag;
    view->seconds = (float)(time_of(simulation) - lag);
    view->wingspan = scene->look.wingspan;
    view->ink = scene->look.ink;
    view->banked = simulation->model->banks;
}

sturnus_status sturnus_draw(sturnus_simulation *simulation, const sturnus_picture *picture, uint8_t *pixels,
                            sturnus_error *error) {
    Backend *backend = simulation->backend;
    const View *view = &simulation->job.view;
    TRY(check_picture(picture, error));
    TRY(sturnus_wait(simulation, error));
    lay_out(simulation, picture);
    compose(simulation, picture);

    uint32_t strips = items_a_row(view->width, backend->device.lanes);
    launch(simulation, KERNEL_project_birds, bird_items(simulation));
    launch(simulation, KERNEL_project_predators,
           items_for(backend, view->sprite_count) - bird_items(simulation));
    launch(simulation, KERNEL_add_sprites, backend->device.lanes == 1 ? view->sprite_count : view->owners);
    launch(simulation, KERNEL_paint_sky, strips * sky_rows(view));
    launch(simulation, KERNEL_develop_picture, strips * view->height);
    backend->read(backend, BUFFER_pixels, 0, backend->sizes[BUFFER_pixels], pixels);
    return backend_status(backend, error);
}
