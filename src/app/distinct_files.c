// The check that a command writes no file twice, and writes over none that it reads.
#include "app/app.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

// Returns whether a path is an output's file, or one of its numbered files.
static bool writes_to(const Output *output, const char *path) {
    if (!output->path || !path) return false;
    if (output->first == output->end) return is_same_file(output->path, path);
    char resolved[LONGEST_PATH], numbered[LONGEST_PATH];
    resolve_path(path, resolved);
    const char *digits = strrchr(file_name(resolved), '_');
    if (!digits || !isdigit((unsigned char)digits[1])) return false;
    uint64_t number = strtoull(digits + 1, NULL, 10);
    number_path(output->path, number, numbered);
    return number >= output->first && number < output->end && is_same_file(numbered, path);
}

static bool is_standard_output(const char *path) {
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}

static bool collide(const Output *a, const Output *b) {
    if (!a->path || !b->path) return false;
    if (is_standard_output(a->path) || is_standard_output(b->path))
        return is_standard_output(a->path) && is_standard_output(b->path);
    if (is_null_device(a->path)) return false;
    return (b->first == b->end && writes_to(a, b->path)) || (a->first == a->end && writes_to(b, a->path));
}

// Fails if an output would overwrite this input. `successor` is the one output that may do so, or NULL.
static sturnus_status check_input(const char *input, const char *successor, const Output *outputs,
                                  size_t count, sturnus_error *error) {
    if (!input || !is_plain_file(input)) return STURNUS_OK;
    for (const Output *output = outputs; output < outputs + count; output++) {
        bool succeeds = successor && strcmp(output->option, successor) == 0 && output->first == output->end;
        if (!succeeds && writes_to(output, input))
            return BAD_INPUT(error,
                             "'%s' is to be read, so it cannot be written; choose another name for --%s",
                             input, output->option);
    }
    return STURNUS_OK;
}

// A bird file may be named by a pattern.
static sturnus_status check_bird_files(const char *pattern, const char *successor, const Output *outputs,
                                       size_t count, sturnus_error *error) {
    if (!pattern || path_exists(pattern)) return check_input(pattern, successor, outputs, count, error);
    Paths paths = match_paths(pattern);
    sturnus_status status = STURNUS_OK;
    for (size_t i = 0; i < paths.count && status == STURNUS_OK; i++)
        status = check_input(paths.at[i], NULL, outputs, count, error);
    free_paths(&paths);
    return status;
}

static bool is_builtin_scene(const char *word) {
    const char *name = NULL;
    for (size_t i = 0; word && sturnus_builtin_scene(i, &name, NULL, 0); i++)
        if (strcmp(name, word) == 0) return true;
    return false;
}

sturnus_status check_distinct_files(const Arguments *arguments, const sturnus_scene *scene,
                                    const Output *outputs, size_t count, sturnus_error *error) {
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            if (strcmp(outputs[i].option, outputs[j].option) != 0 && collide(&outputs[i], &outputs[j]))
                return BAD_INPUT(error, "--%s and --%s name the same file; give each its own",
                                 outputs[j].option, outputs[i].option);
    // A flight may be moved on in place: from a checkpoint to the next, or from a file of one frame to the
    // next.
    TRY(check_input(arguments->resume, "checkpoint", outputs, count, error));
    TRY(check_bird_files(arguments->init, arguments->frames ? NULL : "save-birds", outputs, count, error));
    TRY(check_bird_files(arguments->play, NULL, outputs, count, error));
    TRY(check_input(arguments->rule, NULL, outputs, count, error));
    TRY(check_input(arguments->camera, NULL, outputs, count, error));
    if (!is_builtin_scene(arguments->operand))
        TRY(check_bird_files(arguments->operand, NULL, outputs, count, error));
    for (size_t i = 1; i < arguments->operand_count; i++)
        TRY(check_input(arguments->operands[i], NULL, outputs, count, error));
    for (size_t i = 0; scene && sturnus_scene_file(scene, i); i++)
        TRY(check_input(sturnus_scene_file(scene, i), NULL, outputs, count, error));
    return STURNUS_OK;
}
