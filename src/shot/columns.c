// See columns.h.
#include "shot/columns.h"
#include "scene/scene.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_IN_FILE 1e15F

static bool is_listed(const Words *words, const char *word) {
    for (size_t i = 0; i < words->count; i++)
        if (strcmp(words->at[i], word) == 0) return true;
    return false;
}

sturnus_status choose_columns_of(const sturnus_scene *scene, const char *fields, bool unnamed,
                                 sturnus_columns *columns, sturnus_error *error) {
    static const char *const endings[] = {"_x", "_y", "_z"};
    char known[sizeof columns->names + 64] = "all none";
    sturnus_field field;
    Words wanted;
    *columns = (sturnus_columns){0};
    TRY(split_list("fields", fields, &wanted, error));
    for (size_t i = 0; sturnus_scene_field(scene, i, &field); i++) {
        snprintf(known + strlen(known), sizeof known - strlen(known), " %s", field.name);
        bool chosen = wanted.count ? is_listed(&wanted, "all") || is_listed(&wanted, field.name)
                                   : field.in_files && (field.in_arrays || !unnamed);
        // Without the status, a reader would take birds on the ground for part of the flock.
        chosen |= has_status(scene) && strcmp(field.name, "status") == 0 && !is_listed(&wanted, "none");
        for (uint32_t part = 0; chosen && part < field.width; part++)
            snprintf(columns->names[columns->count++], sizeof *columns->names, "%s%s", field.name,
                     field.width == 1 ? "" : endings[part % 3]);
    }
    for (size_t i = 0; i < wanted.count; i++)
        if (!is_among(wanted.at[i], known))
            return BAD_INPUT(error, "the birds have no field '%s'; --fields takes any of: %s", wanted.at[i],
                             known);
    return STURNUS_OK;
}

sturnus_status sturnus_scene_columns(const sturnus_scene *scene, const char *fields, sturnus_columns *columns,
                                     sturnus_error *error) {
    return choose_columns_of(scene, fields, false, columns, error);
}

bool ends_in_status(const sturnus_scene *scene, const sturnus_columns *columns) {
    return has_status(scene) && columns->count && strcmp(columns->names[columns->count - 1], "status") == 0;
}

sturnus_status read_columns(sturnus_simulation *simulation, sturnus_columns *columns, sturnus_error *error) {
    size_t birds = sturnus_describe(simulation).birds;
    for (size_t i = 0; i < columns->count; i++) {
        if (!(columns->values[i] = malloc(birds * sizeof(float)))) return OUT_OF_MEMORY(error);
        TRY(sturnus_read_field(simulation, columns->names[i], columns->values[i], birds, error));
    }
    return STURNUS_OK;
}

void free_columns(sturnus_columns *columns) {
    for (size_t i = 0; i < columns->count; i++) {
        free(columns->values[i]);
        columns->values[i] = NULL;
    }
}

sturnus_status read_birds_to_save(sturnus_simulation *simulation, sturnus_flock *flock,
                                  sturnus_error *error) {
    TRY(sturnus_read_birds(simulation, flock, error));
    for (size_t i = 0; i < 3 * flock->count; i++) {
        const sturnus_bird *bird = &flock->birds[i / 3];
        if (fmaxf(fabsf(bird->position[i % 3]), fabsf(bird->velocity[i % 3])) <= LARGEST_IN_FILE) continue;
        sturnus_flock_free(flock);
        return BAD_INPUT(error,
                         "the flock blew up: bird %zu is beyond 1e15, which no bird file can hold; choose a "
                         "smaller flock.dt",
                         i / 3);
    }
    return STURNUS_OK;
}
