// The checks that a command writes no file twice, and writes over none that it reads.
#ifndef BASE_OUTPUTS_H
#define BASE_OUTPUTS_H
#include "base/files.h"

// A file that a command writes. With `end` above `first`, it stands for the numbered files from `first` up to
// `end`.
typedef struct {
    const char *option, *path; // The path is NULL if the option was not given.
    uint64_t first, end;
} Output;

// Puts a number into a path: birds.ply becomes birds_000100.ply.
void number_path(const char *path, uint64_t number, char numbered[LONGEST_PATH]);
// Fails if two outputs are one file.
sturnus_status check_outputs_differ(const Output *outputs, size_t count, sturnus_error *error);
// Fails if an output would overwrite an input, which is a path, a pattern or NULL. `successor` is the option
// of the one output that may do so, or NULL.
sturnus_status check_input(const char *input, const char *successor, const Output *outputs, size_t count,
                           sturnus_error *error);
// Warns of the numbered files of this output's name that it will not write: those from its end on, and those
// from its first whose numbers are not multiples of `every`. With `earlier_too`, so are those before its
// first.
void warn_of_leftovers(Output output, uint32_t every, bool earlier_too, sturnus_error *warnings);

#endif
