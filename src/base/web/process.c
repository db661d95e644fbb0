// See process.h. A browser cannot start a program.
#include "base/process.h"

#include <errno.h>

Process *start_process(char *const *words, FILE *output) {
    (void)words, (void)output;
    errno = ENOENT;
    return NULL;
}

FILE *input_of(const Process *process) {
    (void)process;
    return NULL;
}

Ending end_process(Process *process, bool (*is_error)(const char *line)) {
    (void)process, (void)is_error;
    return (Ending){0};
}
