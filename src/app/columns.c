// The birds' own fields, as the columns of files.
#include "app/app.h"

#include <stdlib.h>
#include <string.h>

static bool is_listed(const Words *words, const char *word) {
    for (size_t i = 0; i < words->count; i++)
        if (strcmp(words->at[i], word) == 0) return true;
    return false;
}

sturnus_status choose_columns_of(const sturnus_scene *scene, const Words *wanted, bool unnamed,
                                 sturnus_columns *columns, sturnus_error *error) {
    static const char *const endings[] = {"_x", "_y", "_z"};
    char known[sizeof columns->names + 64] = "all none";
    sturnus_field field;
    *columns = (sturnus_columns){0};
    for (size_t i = 0; sturnus_scene_field(scene, i, &field); i++) {
        snprintf(known + strlen(known), sizeof known - strlen(known), " %s", field.name);
        bool chosen = wanted->count ? is_listed(wanted, "all") || is_listed(wanted, field.name)
                                    : field.in_files && (field.in_arrays || !unnamed);
        for (uint32_t part = 0; chosen && part < field.width; part++)
            snprintf(columns->names[columns->count++], sizeof *columns->names, "%s%s", field.name,
                     field.width == 1 ? "" : endings[part % 3]);
    }
    for (size_t i = 0; i < wanted->count; i++)
        if (!is_among(wanted->at[i], known))
            return BAD_INPUT(error, "the birds have no field '%s'; --fields takes any of: %s", wanted->at[i],
                             known);
    return STURNUS_OK;
}

sturnus_status read_columns(sturnus_simulation *simulation, sturnus_columns *columns, sturnus_error *error) {
    size_t birds = sturnus_describe(simulation).birds;
    for (size_t i = 0; i < columns->count; i++) {
        if (!(columns->values[i] = malloc(birds * sizeof(float)))) return OUT_OF_MEMORY(error);
        TRY(sturnus_read_field(simulation, columns->names[i], columns->values[i], birds, error));
    }
    return STURNUS_OK;
}

sturnus_status write_columns(sturnus_simulation *simulation, const sturnus_columns *columns,
                             sturnus_error *error) {
    for (size_t i = 0; i < columns->count; i++)
        if (columns->values[i])
            TRY(sturnus_write_field(simulation, columns->names[i], columns->values[i],
                                    sturnus_describe(simulation).birds, error));
    return STURNUS_OK;
}

void free_columns(sturnus_columns *columns) {
    for (size_t i = 0; i < columns->count; i++) {
        free(columns->values[i]);
        columns->values[i] = NULL;
    }
}
