// The range of the colour ramp for birds that show one of their fields.
#include "render/render.h"

#include <math.h>
#include <stdlib.h>

// Rounds a size up to 1, 2 or 5 times a power of ten, so that the range seldom changes.
static float rounded_up(float size) {
    float power = 1e-9F;
    if (size <= 0) return 0;
    for (int decade = -9; 5 * power < size && decade < 30; decade++) power = decade == -1 ? 1 : 10 * power;
    return size <= power ? power : size <= 2 * power ? 2 * power : 5 * power;
}

static sturnus_status find_range(sturnus_simulation *simulation, const Field *field, float *low, float *high,
                                 sturnus_error *error) {
    size_t birds = simulation->params.birds;
    float *values = malloc(birds * field->width * sizeof *values);
    sturnus_status status =
        values ? read_fields(simulation, field->first, field->width, values, error) : OUT_OF_MEMORY(error);
    *low = *high = 0;
    for (size_t id = 0; status == STURNUS_OK && id < birds; id++) {
        float value = field->width == 1 ? values[id] : length_of(VECTOR_AT(values + 3 * id));
        *low = fminf(*low, value);
        *high = fmaxf(*high, value);
    }
    free(values);
    if (!field->whole) *low = -rounded_up(-*low), *high = rounded_up(*high);
    if (*low == *high) *high = 1;
    return status;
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
    if (low == high) TRY(find_range(simulation, &field, &low, &high, error));
    view->field = field.first;
    view->field_width = field.width;
    view->ramp_start = low;
    view->ramp_scale = 1 / (high - low);
    return STURNUS_OK;
}
