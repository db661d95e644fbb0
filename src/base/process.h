// A child process with a pipe. It is started from a list of arguments, and never through a shell.
#ifndef BASE_PROCESS_H
#define BASE_PROCESS_H
#include "base/status.h"

typedef struct Process Process;

typedef struct {
    int code, signal; // Its exit code, or the signal that killed it. At most one is nonzero.
    char errors[600]; // The start of what it wrote to standard error.
} Ending;

// Starts a program that reads from the pipe and writes to `output`. `words` ends with NULL. Neither Ctrl-C
// nor a request to stop reaches the program, so it can finish its work when the pipe closes. It is looked for
// on the PATH, and then beside this one. On failure it returns NULL and sets errno.
Process *start_process(char *const *words, FILE *output);
// Starts a program that writes into the pipe. Ending the process early stops it.
static inline Process *start_source(char *const *words) { return start_process(words, NULL); }
// Returns our end of the pipe.
FILE *input_of(const Process *process);
// Closes the pipe, waits for the program, and frees the process. If `is_error` is not NULL, only the lines of
// standard error that it accepts are kept, unless the program has failed and it accepts none.
Ending end_process(Process *process, bool (*is_error)(const char *line));
// For each system's end_process: reads the file that took standard error, if there is one, and closes it.
void collect_errors(FILE *errors, bool (*is_error)(const char *line), Ending *ending);

#endif
