// The table of the parts of a bird's state.
#include "base/text.h"
#include "scene/rule.h"
#include "scene/scene.h"

#include <string.h>

static bool has_push(const sturnus_scene *scene) { return model_of(scene).density || model_of(scene).sheets; }

// The engine's fields, which go before and after the model's own. Hashes depend on their order.
static const Field first_fields[] = {{"position", FIELD_POSITION, .width = 3},
                                     {"velocity", FIELD_VELOCITY, .width = 3},
                                     {"id", FIELD_ID, 1, .hidden = true},
                                     {0}};
static const Field last_fields[] = {{"push", .width = 1, .hidden = true, .is_used = has_push},
                                    {"status", .width = 1, .whole = true, .is_used = has_status},
                                    {0}};
_Static_assert(COUNT_OF(first_fields) + MAX_OWN_FIELDS + COUNT_OF(last_fields) - 2 <= MAX_FIELDS,
               "the table must hold every field");

static void add_fields(FieldTable *table, const Field *fields, const sturnus_scene *scene) {
    for (; fields->name; fields++) {
        Field field = *fields;
        if (field.is_used && !field.is_used(scene)) continue;
        if (field.is_used) field.first = table->words;
        if (field.packed) table->packed = field.first;
        table->words += field.width;
        table->at[table->count++] = field;
    }
}

uint32_t place_of_field(const FieldTable *table, const char *name) {
    for (const Field *field = table->at; field < table->at + table->count; field++)
        if (!field->of_rule && strcmp(field->name, name) == 0) return field->first;
    return 0;
}

FieldTable fields_of(const sturnus_scene *scene) {
    FieldTable table = {0};
    add_fields(&table, first_fields, scene);
    add_fields(&table, model_of(scene).fields, scene);
    add_fields(&table, last_fields, scene);
    table.push = place_of_field(&table, "push");
    table.status = place_of_field(&table, "status");
    table.acceleration = place_of_field(&table, "acceleration");
    table.power = place_of_field(&table, "power");
    table.energy = place_of_field(&table, "energy");
    return table;
}

bool named_field(const sturnus_scene *scene, size_t index, Field *field) {
    FieldTable table = fields_of(scene);
    for (uint32_t i = 0; i < table.count; i++) {
        *field = table.at[i];
        if (field->first >= FIELD_OWN && !field->hidden && index-- == 0) return true;
    }
    return false;
}

void name_column(const Field *field, uint32_t part, char name[COLUMN_NAME]) {
    static const char *const endings[] = {"_x", "_y", "_z"};
    snprintf(name, COLUMN_NAME, "%s%s", field->name, field->width == 1 ? "" : endings[part % 3]);
}

sturnus_status find_field(const sturnus_scene *scene, const char *name, Field *field, sturnus_error *error) {
    char known[400] = "", column[COLUMN_NAME];
    for (size_t i = 0; named_field(scene, i, field); i++) {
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
    *field = first_fields[strcmp(name, "velocity") == 0];
    if (strcmp(field->name, name) == 0) return STURNUS_OK;
    return BAD_INPUT(error, "the birds have no field '%.60s'; they have %s", name,
                     *known ? known : "none of their own");
}

bool sturnus_scene_field(const sturnus_scene *scene, size_t index, sturnus_field *field) {
    Field own;
    if (!named_field(scene, index, &own)) return false;
    *field = (sturnus_field){.name = own.name,
                             .width = own.width,
                             .whole = own.whole,
                             .in_files = !own.internal && !is_among(own.name, BIRD_COLUMNS),
                             .in_arrays = own.of_rule && !scene->rule->is_older};
    return true;
}
