// A command's output files, none of which may replace earlier work unasked.
#include "app/app.h"

#include <string.h>

sturnus_status begin_output(const Arguments *arguments, const char *path, sturnus_file **file,
                            sturnus_error *error) {
    *file = NULL;
    return path ? sturnus_file_begin(path, arguments->force, file, error) : STURNUS_OK;
}

const char *scene_file_of(const Arguments *arguments) {
    const char *name = NULL;
    for (size_t i = 0; arguments->operand && sturnus_builtin_scene(i, &name, NULL, 0); i++)
        if (strcmp(name, arguments->operand) == 0) return NULL;
    return arguments->operand;
}

sturnus_status check_distinct_files(const Arguments *arguments, const Output *outputs, size_t count,
                                    sturnus_error *error) {
    TRY(check_outputs_differ(outputs, count, error));
    TRY(check_input(scene_file_of(arguments), NULL, outputs, count, error));
    for (size_t i = 1; i < arguments->operand_count; i++)
        TRY(check_input(arguments->operands[i], NULL, outputs, count, error));
    return check_input(arguments->rule, NULL, outputs, count, error);
}
