// The names of the parts of a bird's state.
#include "base/text.h"
#include "scene/rule.h"
#include "scene/scene.h"

#include <string.h>

void name_column(const Field *field, uint32_t part, char name[COLUMN_NAME]) {
    static const char *const endings[] = {"_x", "_y", "_z"};
    snprintf(name, COLUMN_NAME, "%s%s", field->name, field->width == 1 ? "" : endings[part % 3]);
}

sturnus_status find_field(const sturnus_scene *scene, const char *name, Field *field, sturnus_error *error) {
    char known[400] = "", column[COLUMN_NAME];
    for (size_t i = 0; model_of(scene).named_field(scene, i, field); i++) {
        if (strcmp(field->name, name) == 0) return STURNUS_OK;
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", i ? ", " : "", field->name);
        for (uint32_t part = 0; part < field->width; part++) {
            name_column(field, part, column);
            if (strcmp(column, name) != 0) continue;
            field->first += part;
            field->width = 1;
            return STURNUS_OK;
        }
    }
    bool velocity = strcmp(name, "velocity") == 0;
    *field =
        (Field){velocity ? "velocity" : "position", velocity ? FIELD_VELOCITY : FIELD_POSITION, .width = 3};
    if (strcmp(field->name, name) == 0) return STURNUS_OK;
    return BAD_INPUT(error, "the birds have no field '%.60s'; they have %s", name,
                     *known ? known : "none of their own");
}

bool sturnus_scene_field(const sturnus_scene *scene, size_t index, sturnus_field *field) {
    Field own;
    if (!model_of(scene).named_field(scene, index, &own)) return false;
    *field = (sturnus_field){.name = own.name,
                             .width = own.width,
                             .whole = own.whole,
                             .in_files = !own.internal && !is_among(own.name, BIRD_COLUMNS),
                             .in_arrays = scene->flock.model == MODEL_rule && scene->rule->is_plain};
    return true;
}
