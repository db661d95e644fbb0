// The range of the colour ramp for birds that show one of their fields.
#include "render/render.h"

// Rounds a size up to 1, 2 or 5 times a power of ten, so that the range seldom changes.
static float rounded_up(float size) {
    float power = 1e-9F;
    if (size <= 0) return 0;
    for (int decade = -9; 5 * power < size && decade < 30; decade++) power = decade == -1 ? 1 : 10 * power;
    return size <= power ? power : size <= 2 * power ? 2 * power : 5 * power;
}

static void find_range(sturnus_simulation *simulation, bool whole, float *low, float *high) {
    Backend *backend = simulation->backend;
    float extents[2] = {0};
    backend->write(backend, BUFFER_counters, offsetof(Counters, field_extents), sizeof extents, extents);
    backend->launch(backend, KERNEL_find_field_range, &simulation->params, &simulation->drawing->view, 0,
                    (bird_items(simulation) + REDUCTION_SPAN - 1) / REDUCTION_SPAN);
    backend->read(backend, BUFFER_counters, offsetof(Counters, field_extents), sizeof extents, extents);
    *low = 0 - (whole ? extents[0] : rounded_up(extents[0]));
    *high = whole ? extents[1] : rounded_up(extents[1]);
    if (*low == *high) *high = 1;
}

sturnus_status colour_by_field(sturnus_simulation *simulation, sturnus_error *error) {
    const sturnus_scene *scene = simulation->scene;
    View *view = &simulation->drawing->view;
    Field field;
    if (view->colour != COLOUR_FIELD) return STURNUS_OK;
    if (*scene->look.field) {
        TRY(find_field(scene, scene->look.field, &field, error));
    } else if (!named_field(scene, 0, &field)) {
        view->colour = COLOUR_NATURAL;
        return STURNUS_OK;
    }
    float low = scene->look.field_low, high = scene->look.field_high;
    view->field = field.first;
    view->field_width = field.width;
    if (low == high) find_range(simulation, field.whole, &low, &high);
    view->ramp_start = low;
    view->ramp_scale = 1 / (high - low);
    return STURNUS_OK;
}
