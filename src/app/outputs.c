// The opening of a command's output files, so that none replaces earlier work unasked.
#include "app/app.h"

#include <inttypes.h>
#include <string.h>

sturnus_status begin_output(const Arguments *arguments, const char *path, sturnus_file **file,
                            sturnus_error *error) {
    *file = NULL;
    return path ? sturnus_file_begin(path, arguments->force, file, error) : STURNUS_OK;
}

void number_path(const char *path, uint64_t number, char numbered[LONGEST_PATH]) {
    const char *dot = strrchr(file_name(path), '.');
    if (!dot) dot = path + strlen(path);
    snprintf(numbered, LONGEST_PATH, "%.*s_%06" PRIu64 "%s", (int)(dot - path), path, number, dot);
}

bool carries_on(const Arguments *arguments, const char *path) {
    return path && arguments->resume && is_plain_file(path);
}

sturnus_status plan_checkpoints(const Arguments *arguments, Checkpoints *checkpoints, sturnus_error *error) {
    const char *path = arguments->checkpoint;
    *checkpoints = (Checkpoints){path, arguments->force || is_same_file(path, arguments->resume)};
    sturnus_file *file = NULL;
    if (path) TRY(sturnus_file_begin(path, checkpoints->replace, &file, error));
    sturnus_file_abandon(file);
    return STURNUS_OK;
}

sturnus_status save_checkpoint(Checkpoints *checkpoints, sturnus_simulation *simulation, const char *note,
                               sturnus_error *error) {
    if (!checkpoints->path) return STURNUS_OK;
    sturnus_file *file = NULL;
    TRY(sturnus_file_begin(checkpoints->path, checkpoints->replace, &file, error));
    checkpoints->replace = true;
    return end_output(&file, sturnus_print_checkpoint(simulation, note, sturnus_file_stream(file), error),
                      error);
}
