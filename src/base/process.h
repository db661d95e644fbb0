// Another program, fed through a pipe. It is started from a list of words, and never through a shell.
#ifndef BASE_PROCESS_H
#define BASE_PROCESS_H
#include "base/status.h"

typedef struct Process Process;

typedef struct {
    int code, signal;    // how it ended; one of them at most is not zero
    char complaint[600]; // the start of what it printed as errors
} Ending;

// `words` ends with NULL, and the program prints into `output`. Ctrl-C does not reach it, so that it can
// finish its work. NULL, with errno set, if it cannot be started.
Process *start_process(char *const *words, FILE *output);
// The other way round: the pipe is what it prints, and it is stopped if it is ended early.
Process *start_source(char *const *words);
// Whether a program that opens /dev/stdout gets a place of its own in the file, as on Linux, and not a copy
// of ours.
bool can_reopen_output(void);
// The pipe, either way.
FILE *input_of(const Process *process);
// Closes its input, waits for it, and frees it.
Ending end_process(Process *process);

#endif
