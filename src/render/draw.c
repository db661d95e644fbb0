// The launches that draw a picture.
#include "base/image.h"
#include "render/render.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SKY_ROWS 176 // At most this many rows of sky are sampled, whatever the picture's height.
#define BLUR_EXPOSURES 8
#define REFLECTED_BIRDS 60000 // At most this many stand for the flock in its reflection.
#define MAX_OWNERS 16
#define RAYS_PER_LAUNCH 30000000U // The limit on pixels times obstacles in one launch.

_Static_assert(
    REFLECTED_BIRDS < FULL_DEPTH / (uint32_t)DEPTH_UNITS,
    "each bird adds at most DEPTH_UNITS to a sample of the reflection, whose sum must not overflow");

static Drawing *make_drawing(void) { return calloc(1, sizeof(Drawing)); }

static void release_drawing(Drawing *drawing) {
    if (drawing) close_footage(drawing->footage);
    free(drawing);
}

const Renderer renderer = {make_drawing, release_drawing};

static void launch_drawing(sturnus_simulation *simulation, Kernel kernel, uint32_t items) {
    simulation->backend->launch(simulation->backend, kernel, &simulation->params, &simulation->drawing->view,
                                0, items);
}

static double lag_of(const sturnus_simulation *simulation, const sturnus_picture *picture) {
    return picture->lag > 1e-6 * simulation->dt ? fmin(picture->lag, simulation->dt) : 0;
}

sturnus_layers sturnus_layers_of(const sturnus_simulation *simulation, const sturnus_picture *picture) {
    uint32_t count =
        first_predator_sprite(simulation->params.birds) + WIDEST_LANES * simulation->params.world.predators;
    return (sturnus_layers){count, count | WIDEST_LANES,
                            (size_t)(count | WIDEST_LANES) * SPRITE_FIELDS * sizeof(float),
                            (size_t)picture->width * picture->height * sizeof(uint32_t)};
}

static void lay_out(sturnus_simulation *simulation, const sturnus_picture *picture) {
    Backend *backend = simulation->backend;
    View *view = &simulation->drawing->view;
    sturnus_layers layers = sturnus_layers_of(simulation, picture);
    bool resized = view->width != picture->width || view->height != picture->height;
    *view =
        (View){.width = picture->width,
               .height = picture->height,
               .owners = 1,
               .sprite_count = layers.sprite_count,
               .sprite_stride = layers.sprite_stride,
               .pitch = (picture->width + WIDEST_LANES - 1) / WIDEST_LANES * WIDEST_LANES + 2 * DEPTH_MARGIN};
    view->colour = simulation->scene->look.colour;
    choose_glide(simulation, lag_of(simulation, picture), view);
    Decor decor =
        simulation->model.decor(simulation->scene, time_of(simulation) - lag_of(simulation, picture));
    view->food = decor.food;
    view->tinted =
        view->colour != COLOUR_NATURAL || decor.marks || item_at(simulation->scene, ITEM_PREDATOR, 0);
    while (view->height >> view->sky_shift >= SKY_ROWS) view->sky_shift++;
    view->sky_step = view->sky_shift >= 2 && view->width >= 16 * SKY_STEP ? SKY_STEP : 1;
    view->per_sky_spacing = 1 / (float)(1U << view->sky_shift);
    while (backend->device.lanes > 1 && view->owners < min_u32(backend->device.compute_units, MAX_OWNERS))
        view->owners *= 2;

    size_buffer(backend, BUFFER_sprites, layers.sprite_bytes);
    if (on_gpu_path(backend))
        size_buffer(backend, BUFFER_large_sprites, (layers.sprite_count + 1) * sizeof(uint32_t));
    // Reallocate on a resize, even to the same bytes, since the margins hold stale depth.
    (resized ? reset_buffer : size_buffer)(backend, BUFFER_depth,
                                           depth_plane(view) * (view->tinted ? 4 : 1) * sizeof(uint32_t));
    size_buffer(backend, BUFFER_pixels, layers.backdrop_bytes);
}

// Sets the range of the colour ramp. Speed runs from under half the model's top speed to all of it. Density
// starts at a third of what an even flock of this size would have, and spans a factor of 100.
static void scale_colours(const sturnus_scene *scene, const float moments[MOMENT_TERMS], View *view) {
    if (view->colour == COLOUR_FIELD) return;
    if (view->colour == COLOUR_SPEED) {
        float top = model_of(scene).top_speed(scene);
        view->ramp_start = 0.42F * top;
        view->ramp_scale = 2 / top;
        return;
    }
    view->ramp_start = logarithm((float)scene->flock.birds / 3);
    for (uint32_t axis = 0; axis < scene->world.dimensions; axis++)
        view->ramp_start -= 0.5F * logarithm(12 * moments[3 + axis] + 1e-12F);
    view->ramp_scale = 1 / logarithm(100);
}

// Returns the number of birds by which the camera frames the flock.
static uint32_t sampled_count(const sturnus_simulation *simulation) {
    const CameraSettings *camera = &simulation->scene->camera;
    uint32_t birds = simulation->params.birds;
    bool by_outline = camera->whole_flock && camera->fill > 0 && !has_status(simulation->scene);
    return by_outline ? ((birds - 1) >> sample_shift(birds)) + 1 : 0;
}

// Waits for the flock, and reads the camera's sample of it in the same wait.
static sturnus_status watch_flock(sturnus_simulation *simulation, sturnus_error *error) {
    size_t bytes = sampled_count(simulation) * sizeof(Kinematics);
    if (bytes) {
        size_buffer(simulation->backend, BUFFER_sampled, bytes);
        launch_drawing(simulation, KERNEL_sample_birds, bird_items(simulation));
        simulation->backend->queue_read(simulation->backend, BUFFER_sampled, 0, bytes,
                                        simulation->drawing->sampled);
        simulation->is_fetched = false;
    }
    return sturnus_wait(simulation, error);
}

// Sets where parties and falcons fade in. A party is at most as wide as the whole flock, and all of it starts
// unseen. To a camera that rides with a bird, nothing fades.
static void place_entry(const sturnus_scene *scene, double time, bool riding, View *view) {
    if (riding || !(has_status(scene) || item_at(scene, ITEM_STOOP, 0))) return;
    InitialConditions flock = model_of(scene).initial(scene);
    double roost[3];
    home_at(scene, time, roost);
    view->roost_x = (float)roost[0];
    view->roost_z = (float)roost[2];
    view->per_entry = 1 / entry_distance(scene);
    view->unseen_party = fmaxf(UNSEEN_FALCON - length_of(VECTOR_AT(flock.half_size)) * view->per_entry, 0.5F);
}

// Widens the lens, to at most 127 degrees, until the corners of every shape are within camera.fit_shapes of
// the picture. The zoom magnifies the result.
static void fit_shapes(const sturnus_simulation *simulation, double time, View *view) {
    const Item *item = NULL;
    float share = 0.5F * simulation->scene->camera.fit_shapes * viewpoint_at(simulation->scene, time).zoom;
    for (size_t i = 0; i < simulation->shape_count && (item = item_at(simulation->scene, ITEM_SHAPE, i));
         i++) {
        float x = 0.5F * item->shape.width,
              y = x * (float)simulation->shapes[i].rows / (float)simulation->shapes[i].columns;
        for (int corner = 0; corner < 4; corner++) {
            Vector ray = plus(minus(VECTOR_AT(item->shape.centre), VECTOR_AT(view->eye)),
                              vector_of(corner & 1 ? x : -x, corner & 2 ? y : -y, 0));
            float reach = fmaxf(fabsf(dot3(ray, VECTOR_AT(view->right))) / (float)view->width,
                                fabsf(dot3(ray, VECTOR_AT(view->up))) / (float)view->height);
            float room = share * dot3(ray, VECTOR_AT(view->forward));
            if (room > 0 && reach * view->focal > room)
                view->focal = fmaxf(room / reach, fminf(view->focal, 0.25F * (float)view->height));
        }
    }
    view->per_focal = 1 / view->focal;
}

// Returns what the camera knows of the flock as it was `lag` seconds ago and moved by `shift`, apart from a
// rider.
static Watched watched_at(const sturnus_simulation *simulation, double lag, Vector shift) {
    const Flock *flock = &simulation->flock;
    Watched watched = {.sampled = simulation->drawing->sampled,
                       .count = sampled_count(simulation),
                       .lag = (float)lag,
                       .shift = shift};
    for (int i = 0; i < MOMENT_TERMS; i++)
        watched.moments[i] =
            blend(flock->smoothed[i], flock->last_smoothed[i], (float)(lag / simulation->dt));
    watched.lens_radius =
        blend(flock->lens[LENS_RADIUS], flock->lens[LENS_LAST_RADIUS], (float)(lag / simulation->dt));
    SET_VECTOR(watched.moments, plus(VECTOR_AT(watched.moments), shift));
    take_moments_of_sample(&watched);
    return watched;
}

// In the blend of a loop, moves the view and the flock's moments toward those of the earlier flight.
static void blend_exposure(const Seam *seam, double picture_time, const Blend *mix,
                           float moments[MOMENT_TERMS], View *view) {
    const sturnus_simulation *earlier = seam->earlier;
    double then = mix->time - seam->period;
    Watched watched = watched_at(earlier, time_of(earlier) - then, mix->detour[0]);
    View other = *view;
    aim_camera(earlier->scene, then, &watched, &other);
    other.food = earlier->model.decor(earlier->scene, then).food;
    view->food = earlier->model.decor(earlier->scene, mix->time).food;
    float weight = mix->weight;
    blend_views(view, &other, weight);
    // Between exposures the birds move by their velocities, which leave out the drift.
    SET_VECTOR(view->eye, mul_add_scalar(VECTOR_AT(view->eye), seam->drift,
                                         blend_at(seam, picture_time).weight - weight));
    for (int i = 0; i < MOMENT_TERMS; i++) moments[i] = blend(moments[i], watched.moments[i], weight);
}

// Sets the camera and the birds' look for one exposure, `earlier` seconds before the picture's time.
static void expose_at(sturnus_simulation *simulation, const sturnus_picture *picture, double earlier) {
    const sturnus_scene *scene = simulation->scene;
    double lag = lag_of(simulation, picture) + earlier;
    Backend *backend = simulation->backend;
    View *view = &simulation->drawing->view;
    view->lag = (float)lag;
    view->wingspan = scene->look.wingspan;
    view->ink = scene->look.ink;
    view->wing_clock = wing_clock_at(scene, time_of(simulation) - lag);
    view->haze = scene->look.haze > 0 ? 1 / fmaxf(scene->look.haze, 1e-6F) : 0;
    view->ridden = scene->camera.bird % max_u32(all_birds(simulation), 1);

    const Seam *seam = simulation->drawing->seam;
    Blend mix = blend_at(seam, time_of(simulation) - lag);
    Watched watched = watched_at(simulation, lag, mix.detour[0]);
    float *moments = watched.moments;
    if (scene->camera.mode == CAMERA_RIDE) {
        backend->write(backend, BUFFER_counters, offsetof(Counters, rider), sizeof watched.rider,
                       &watched.rider);
        launch_drawing(simulation, simulation->model.posing.record_rider, bird_items(simulation));
        backend->read(backend, BUFFER_counters, offsetof(Counters, rider), sizeof watched.rider,
                      &watched.rider);
    }
    double interval = picture->shutter / (scene->look.motion_blur > 0 ? scene->look.motion_blur : 1);
    double time = time_within_take(scene, time_of(simulation) - lag_of(simulation, picture),
                                   time_of(simulation) - lag, interval);
    aim_camera(scene, time, &watched, view);
    if (view->glide == GIVEN_POSES)
        blend_exposure(seam, time_of(simulation) - lag + earlier, &mix, moments, view);
    if (scene->camera.fit_shapes > 0) fit_shapes(simulation, time, view);
    place_entry(scene, time_of(simulation) - lag, is_flying(&watched.rider), view);
    if (simulation->drawing->has_camera && !view->flat) take_camera(&simulation->drawing->camera, view);
    scale_colours(scene, moments, view);
    simulation->drawing->subject_distance =
        view->flat ? 1 : length_of(minus(VECTOR_AT(moments), VECTOR_AT(view->eye)));
    choose_palette(scene, simulation->drawing->subject_distance, view);
    suit_plain_background(&scene->look, view);
    place_scenery(scene, time_of(simulation) - lag, view);
    if (seam) repeat_scenery(seam->period, time_of(simulation) - lag, view);
}

// Gives the scene's gliding numbers, and so the obstacles, their values at `lag` seconds before the present.
static void wind_keys(sturnus_simulation *simulation, double lag) {
    if (!simulation->key_tracks.count) return;
    read_gliding_tracks(&simulation->key_tracks, time_of(simulation) - lag, simulation->scene);
    send_world(simulation);
}

// Ends the drawing that `compose` began, whatever became of it, and returns its status.
static sturnus_status leave_picture(sturnus_simulation *simulation, sturnus_status status) {
    wind_keys(simulation, 0);
    restore_flock(simulation);
    return status;
}

static sturnus_status compose(sturnus_simulation *simulation, const sturnus_picture *picture,
                              sturnus_error *error) {
    simulation->drawing->picture_begun = false;
    TRY(check_picture(picture, error));
    TRY(watch_flock(simulation, error));
    wind_keys(simulation, lag_of(simulation, picture));
    lay_out(simulation, picture);
    const Seam *seam = simulation->drawing->seam;
    if (blend_at(seam, time_of(simulation) - lag_of(simulation, picture)).weight > 0) {
        TRY(watch_flock(seam->earlier, error));
        TRY(upload_blend(simulation, lag_of(simulation, picture), error));
    }
    TRY(colour_by_field(simulation, error));
    TRY(load_backdrop(simulation, picture->transparent, error));
    expose_at(simulation, picture, 0);
    return backend_status(simulation->backend, error);
}

static void project(sturnus_simulation *simulation) {
    bool given = simulation->drawing->view.glide == GIVEN_POSES;
    launch_drawing(simulation, given ? KERNEL_project_given_poses : simulation->model.posing.project,
                   bird_items(simulation));
    launch_drawing(simulation, KERNEL_project_predators,
                   items_for(simulation->backend, simulation->drawing->view.sprite_count) -
                       bird_items(simulation));
}

// Calls the wait callback between the parts of a slow picture. A cancelled picture leaves depth behind, so
// that buffer is cleared.
static sturnus_status call_wait_callback(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    if (backend->context->waiting) backend->finish(backend);
    if (keep_going(backend->context)) return STURNUS_OK;
    reset_buffer(backend, BUFFER_depth, backend->sizes[BUFFER_depth]);
    return FAILED(error, "interrupted while drawing");
}

// Sums the flock's reflection, if the picture has one.
static void reflect(sturnus_simulation *simulation) {
    View *view = &simulation->drawing->view;
    uint32_t samples = (sky_rows(view) + 1) * view->pitch;
    view->reflection = view->flat ? 0 : simulation->scene->look.reflection;
    if (view->reflection == 0) return;
    while (simulation->params.birds / (view->reflection_mask + 1) > REFLECTED_BIRDS)
        view->reflection_mask = 2 * view->reflection_mask + 1;
    size_buffer(simulation->backend, BUFFER_reflection, samples * sizeof(uint32_t));
    launch_drawing(simulation, KERNEL_clear_reflection, items_for(simulation->backend, samples));
    launch_drawing(simulation, KERNEL_reflect_birds, bird_items(simulation));
}

// Paints the backdrop and composites the birds. Every pixel tests every obstacle, so with many of them the
// rows are launched in bands.
static sturnus_status composite_layers(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    const View *view = &simulation->drawing->view;
    uint32_t items = items_per_row(view->width, backend->device.lanes);
    uint32_t band = max_u32(RAYS_PER_LAUNCH / view->width / (simulation->params.world.obstacles + 1),
                            backend->device.is_cpu ? backend->device.compute_units : 1);
    if (view->backdrop == BACKDROP_SKY) {
        reflect(simulation);
        launch_drawing(simulation, KERNEL_paint_sky, items * sky_rows(view));
    }
    for (uint32_t row = 0; row < view->height; row += band) {
        if (row) TRY(call_wait_callback(simulation, error));
        backend->launch(backend, KERNEL_composite_picture, &simulation->params, view, items * row,
                        items * min_u32(row + band, view->height));
    }
    return STURNUS_OK;
}

static sturnus_status draw_picture(sturnus_simulation *simulation, const sturnus_picture *picture,
                                   sturnus_error *error) {
    Backend *backend = simulation->backend;
    const View *view = &simulation->drawing->view;
    // Motion blur is several faint exposures around the picture's time, with each bird moved along its
    // velocity.
    int exposures = picture->shutter > 0 ? BLUR_EXPOSURES : 1;
    for (int i = 0; i < exposures; i++) {
        if (i) TRY(call_wait_callback(simulation, error));
        if (exposures > 1) expose_at(simulation, picture, picture->shutter * ((i + 0.5) / exposures - 0.5));
        simulation->drawing->view.ink /= (float)exposures;
        project(simulation);
        launch_drawing(simulation, KERNEL_add_sprites,
                       on_gpu_path(backend) ? view->sprite_count : view->owners);
        if (on_gpu_path(backend))
            launch_drawing(simulation, KERNEL_add_large_sprites, simulation->params.grid_stride);
    }
    if (exposures > 1) expose_at(simulation, picture, 0);
    TRY(composite_layers(simulation, error));
    return backend_status(backend, error);
}

sturnus_status sturnus_begin_picture(sturnus_simulation *simulation, const sturnus_picture *picture,
                                     sturnus_error *error) {
    sturnus_status status = compose(simulation, picture, error);
    TRY(leave_picture(simulation, status == STURNUS_OK ? draw_picture(simulation, picture, error) : status));
    simulation->backend->mark(simulation->backend);
    simulation->drawing->picture_begun = true;
    return STURNUS_OK;
}

sturnus_status sturnus_end_picture(sturnus_simulation *simulation, uint8_t *pixels, sturnus_error *error) {
    if (!simulation->drawing->picture_begun) return BAD_INPUT(error, "no picture has been begun");
    simulation->drawing->picture_begun = false;
    simulation->backend->read_marked(simulation->backend, BUFFER_pixels, pixels);
    return backend_status(simulation->backend, error);
}

sturnus_status sturnus_draw(sturnus_simulation *simulation, const sturnus_picture *picture, uint8_t *pixels,
                            sturnus_error *error) {
    Backend *backend = simulation->backend;
    if (!backend->exchange || (uintptr_t)pixels % sizeof(uint32_t)) {
        TRY(sturnus_begin_picture(simulation, picture, error));
        return sturnus_end_picture(simulation, pixels, error);
    }
    sturnus_status status = compose(simulation, picture, error);
    if (status != STURNUS_OK) return leave_picture(simulation, status);
    void *own = backend->exchange(backend, BUFFER_pixels, pixels);
    status = draw_picture(simulation, picture, error);
    backend->exchange(backend, BUFFER_pixels, own);
    return leave_picture(simulation, status);
}

sturnus_status sturnus_share(sturnus_simulation *simulation, uint32_t sprites, uint32_t backdrop,
                             sturnus_error *error) {
    Backend *backend = simulation->backend;
    if (!backend->share)
        return sprites ? FAILED(error, "the CPU backend keeps its birds in main memory") : STURNUS_OK;
    return backend->share(backend, sprites ? (const uint32_t[]){sprites, backdrop} : NULL, error);
}

static sturnus_status draw_layers(sturnus_simulation *simulation, const sturnus_picture *picture,
                                  float *sprites, uint8_t *backdrop, sturnus_error *error) {
    Backend *backend = simulation->backend;
    bool shared = !sprites;
    if (shared && !backend->borrow) return BAD_INPUT(error, "no buffers are shared");
    TRY(compose(simulation, picture, error));
    simulation->drawing->view.layer_ink = simulation->drawing->view.ink / simulation->scene->look.ink;
    if (shared) TRY(backend->borrow(backend, true, error));
    project(simulation);
    sturnus_status status = composite_layers(simulation, error);
    if (shared) {
        TRY(backend->borrow(backend, false, error));
    } else {
        backend->queue_read(backend, BUFFER_sprites, 0, backend->sizes[BUFFER_sprites], sprites);
        backend->read(backend, BUFFER_pixels, 0, backend->sizes[BUFFER_pixels], backdrop);
    }
    return status == STURNUS_OK ? backend_status(backend, error) : status;
}

sturnus_status sturnus_draw_layers(sturnus_simulation *simulation, const sturnus_picture *picture,
                                   float *sprites, uint8_t *backdrop, sturnus_error *error) {
    return leave_picture(simulation, draw_layers(simulation, picture, sprites, backdrop, error));
}
