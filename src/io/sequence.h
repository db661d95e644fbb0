// An image sequence: numbered pictures, named by a pattern such as plate.%04d.png or plate.####.png.
#ifndef IO_SEQUENCE_H
#define IO_SEQUENCE_H
#include "base/file_system.h"

typedef struct {
    uint32_t first, count; // The lowest number, and how many follow it without a gap.
} Sequence;

// It is false for a file that really has such a name, and for a colour such as #102030.
bool is_sequence(const char *pattern);
// Fails if no picture matches, or if one is missing from the middle.
sturnus_status find_sequence(const char *pattern, Sequence *sequence, sturnus_error *error);
void name_in_sequence(const char *pattern, uint32_t number, char path[LONGEST_PATH]);
// Names the first and the last picture of a sequence. Any other path is both its own ends.
void name_ends(const char *path, char ends[2][LONGEST_PATH]);

#endif
