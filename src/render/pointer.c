// From the last picture back into the world: the cursor, and the camera's axes.
#include "kernels/draw/scenery.h"
#include "render/render.h"

sturnus_view sturnus_last_view(const sturnus_simulation *simulation) {
    const View *view = &simulation->view;
    return (sturnus_view){{view->right[0], view->right[1], view->right[2]},
                          {view->up[0], view->up[1], view->up[2]},
                          (double)view->height * view->per_focal * simulation->subject_distance};
}

void sturnus_point(sturnus_simulation *simulation, bool present, double x, double y) {
    const sturnus_scene *scene = simulation->scene;
    const View *view = &simulation->view;
    World *world = &simulation->job.world;
    world->cursor_radius =
        present ? (float)sturnus_last_view(simulation).height * scene->world.cursor_size : 0;
    world->cursor_strength = scene->world.cursor_fear * simulation->model.top_speed(scene);
    Vector ray = ray_through(view, (float)(x * view->width), (float)(y * view->height));
    SET_VECTOR(world->cursor_point, plus(VECTOR_AT(view->eye), view->flat ? ray : zero_vector()));
    SET_VECTOR(world->cursor_direction, view->flat ? vector_of(0, 0, -1) : unit(ray));
    if (view->flat) world->cursor_point[2] = 0;
}
