// Marks, by which a checkpoint knows its own files again.
#ifndef SHOT_MARKS_H
#define SHOT_MARKS_H
#include "base/files.h"

// The length that a growing file had, and a hash of its last bytes then. Both are 0 if there is no such file.
typedef struct {
    uint64_t length, hash;
    uint32_t span; // The number of bytes that the hash covers.
} Mark;

// Marks the first `length` bytes of a file. A .npy file's header changes as it grows, so `skipped` bytes at
// the start are left out.
static inline Mark mark_of(const char *path, uint64_t length, uint64_t skipped) {
    const uint64_t most = 1 << 16, span = length < skipped          ? 0
                                          : length - skipped < most ? length - skipped
                                                                    : most;
    uint64_t hash = span ? hash_of_file(path, length - span, length) : 0;
    return (Mark){hash ? length : 0, hash, (uint32_t)span};
}

static inline bool has_mark(const char *path, Mark mark) {
    return path && mark.hash && mark.hash == hash_of_file(path, mark.length - mark.span, mark.length);
}

#endif
