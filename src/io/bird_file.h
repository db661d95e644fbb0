// The parts of a CSV bird file, which trajectories share.
#ifndef IO_BIRD_FILE_H
#define IO_BIRD_FILE_H
#include "base/status.h"

// Writes a header that starts with `start`, and its line end.
void write_csv_header(const char *start, const sturnus_columns *columns, char *header, size_t size);
// Prints a row for each bird, with `start` in front of each.
void print_csv_rows(const char *start, const sturnus_flock *flock, const sturnus_columns *columns,
                    FILE *stream);

#endif
