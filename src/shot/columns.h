// The birds' own fields, as the columns of files.
#ifndef SHOT_COLUMNS_H
#define SHOT_COLUMNS_H
#include "base/text.h"

// Like sturnus_scene_columns. `unnamed` is for a file whose columns have no names.
sturnus_status choose_columns_of(const sturnus_scene *scene, const char *fields, bool unnamed,
                                 sturnus_columns *columns, sturnus_error *error);
// Returns whether the last of a scene's columns is the status, and not a rule's field of that name.
bool ends_in_status(const sturnus_scene *scene, const sturnus_columns *columns);
// Reads the values of named columns. Free them even after a failure.
sturnus_status read_columns(sturnus_simulation *simulation, sturnus_columns *columns, sturnus_error *error);
void free_columns(sturnus_columns *columns);
// Reads the birds, and fails if a bird file could not hold them.
sturnus_status read_birds_to_save(sturnus_simulation *simulation, sturnus_flock *flock, sturnus_error *error);

#endif
