// The library's queries and controls that depend on the last picture.
#include "kernels/draw/sight.h"
#include "kernels/draw/tint.h"
#include "render/render.h"

#include <math.h>

#define LURE_RANGE 4 // A lure reaches this many times as far as a fright, and is that much gentler.

sturnus_view sturnus_last_view(const sturnus_simulation *simulation) {
    const View *view = &simulation->drawing->view;
    return (sturnus_view){{view->right[0], view->right[1], view->right[2]},
                          {view->up[0], view->up[1], view->up[2]},
                          (double)view->height * view->per_focal * simulation->drawing->subject_distance};
}

sturnus_camera sturnus_last_camera(const sturnus_simulation *simulation) {
    const View *view = &simulation->drawing->view;
    sturnus_camera camera = {.field_of_view =
                                 view->flat ? 0 : atan(0.5 * view->height * view->per_focal) * 360 / M_PI};
    for (int axis = 0; axis < 3; axis++)
        camera.position[axis] = view->eye[axis], camera.right[axis] = view->right[axis],
        camera.up[axis] = view->up[axis];
    return camera;
}

void sturnus_use_camera(sturnus_simulation *simulation, const sturnus_camera *camera) {
    simulation->drawing->has_camera = camera != NULL;
    if (camera) simulation->drawing->camera = *camera;
}

bool sturnus_last_legend(const sturnus_simulation *simulation, sturnus_legend *legend) {
    const View *view = &simulation->drawing->view;
    bool heading = view->colour == COLOUR_HEADING, density = view->colour == COLOUR_DENSITY;
    if (view->colour == COLOUR_NATURAL) return false;
    legend->unit = view->colour == COLOUR_FIELD ? simulation->scene->look.field
                   : heading                    ? "degrees from +x"
                   : !density                   ? "m/s"
                   : view->flat                 ? "birds/m^2"
                                                : "birds/m^3";
    for (int stop = 0; stop < STURNUS_LEGEND_STOPS; stop++) {
        float share = (float)stop / (STURNUS_LEGEND_STOPS - 1);
        double value = heading ? 360 * share - 180 : view->ramp_start + share / view->ramp_scale;
        legend->values[stop] = density ? exp(value) : value;
        legend->colours[stop] = tint_of(heading ? wheel_colour(share - 0.5F) : ramp_colour(share));
    }
    return true;
}

void sturnus_point_weighted(sturnus_simulation *simulation, double weight, double x, double y) {
    bool present = weight > 0;
    float share = present ? (float)fmin(weight, 1) : 1;
    const sturnus_scene *scene = simulation->scene;
    const View *view = &simulation->drawing->view;
    World *world = &simulation->params.world;
    world->cursor_radius =
        present ? (float)sturnus_last_view(simulation).height * scene->world.cursor_size : 0;
    world->cursor_strength = scene->world.cursor_fear * simulation->model.top_speed(scene);
    // A fright fades by shrinking. A lure weakens instead, since a shrinking ring would crush the birds in
    // it.
    if (scene->world.cursor == CURSOR_LURES) {
        world->cursor_radius *= LURE_RANGE;
        world->cursor_strength *= -share / LURE_RANGE;
    } else {
        world->cursor_radius *= share;
    }
    Vector ray = ray_through(view, (float)(x * view->width), (float)(y * view->height));
    SET_VECTOR(world->cursor_point, plus(VECTOR_AT(view->eye), view->flat ? ray : zero_vector()));
    SET_VECTOR(world->cursor_direction, view->flat ? vector_of(0, 0, -1) : unit(ray));
    if (view->flat) world->cursor_point[2] = 0;
    if (present) add_to_history(simulation, (double[]){x, y, share}, (share < 1 ? 3 : 2) * sizeof x);
}

void sturnus_point(sturnus_simulation *simulation, bool present, double x, double y) {
    sturnus_point_weighted(simulation, present, x, y);
}
