// See outputs.h.
#include "base/outputs.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void number_path(const char *path, uint64_t number, char numbered[LONGEST_PATH]) {
    const char *dot = strrchr(file_name(path), '.');
    if (!dot) dot = path + strlen(path);
    snprintf(numbered, LONGEST_PATH, "%.*s_%06" PRIu64 "%s", (int)(dot - path), path, number, dot);
}

// Reads the number that number_path has put into a path. Returns false if there is none.
static bool number_of_path(const char *path, uint64_t *number) {
    const char *digits = strrchr(file_name(path), '_');
    if (digits) *number = strtoull(digits + 1, NULL, 10);
    return digits && isdigit((unsigned char)digits[1]);
}

void warn_of_leftovers(Output output, uint32_t every, bool earlier_too, sturnus_error *warnings) {
    char folder[LONGEST_PATH], numbered[LONGEST_PATH], last[LONGEST_PATH];
    uint64_t count = 0, lowest = UINT64_MAX, highest = 0, number = 0;
    snprintf(folder, sizeof folder, "%.*s", folder_length(output.path), output.path);
    Paths found = find_paths(folder, "*_*");
    for (size_t i = 0; i < found.count; i++) {
        if (!number_of_path(found.at[i], &number)) continue;
        number_path(output.path, number, numbered);
        bool stays = number < output.first ? earlier_too : number >= output.end || number % every;
        if (!stays || !is_same_name(file_name(numbered), file_name(found.at[i]))) continue;
        count++;
        if (number < lowest) lowest = number;
        if (number > highest) highest = number;
    }
    free_paths(&found);
    number_path(output.path, lowest, numbered);
    number_path(output.path, highest, last);
    if (count == 1)
        add_remark(warnings,
                   "'%.400s' is left from an earlier run; delete it unless it belongs with this one.",
                   numbered);
    if (count > 1)
        add_remark(warnings,
                   "%" PRIu64 " files from '%.300s' to '%.200s' are left from an earlier run; delete them "
                   "unless they belong with this one.",
                   count, numbered, file_name(last));
}

// Returns whether a path is an output's file, or one of its numbered files.
static bool writes_to(const Output *output, const char *path) {
    if (!output->path || !path) return false;
    if (output->first == output->end) return is_same_file(output->path, path);
    char resolved[LONGEST_PATH], numbered[LONGEST_PATH];
    resolve_path(path, resolved);
    uint64_t number = 0;
    if (!number_of_path(resolved, &number)) return false;
    number_path(output->path, number, numbered);
    return number >= output->first && number < output->end && is_same_file(numbered, path);
}

static bool collide(const Output *a, const Output *b) {
    if (!a->path || !b->path) return false;
    if (is_standard_output(a->path) || is_standard_output(b->path))
        return is_standard_output(a->path) && is_standard_output(b->path);
    if (is_null_device(a->path)) return false;
    return (b->first == b->end && writes_to(a, b->path)) || (a->first == a->end && writes_to(b, a->path));
}

static sturnus_status check_file(const char *input, const char *successor, const Output *outputs,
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

sturnus_status check_input(const char *input, const char *successor, const Output *outputs, size_t count,
                           sturnus_error *error) {
    if (!input || path_exists(input)) return check_file(input, successor, outputs, count, error);
    Paths paths = match_paths(input);
    sturnus_status status = paths.incomplete ? OUT_OF_MEMORY(error) : STURNUS_OK;
    for (size_t i = 0; i < paths.count && status == STURNUS_OK; i++)
        status = check_file(paths.at[i], NULL, outputs, count, error);
    free_paths(&paths);
    return status;
}

sturnus_status check_outputs_differ(const Output *outputs, size_t count, sturnus_error *error) {
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            if (strcmp(outputs[i].option, outputs[j].option) != 0 && collide(&outputs[i], &outputs[j]))
                return BAD_INPUT(error, "--%s and --%s name the same file; give each its own",
                                 outputs[j].option, outputs[i].option);
    return STURNUS_OK;
}
