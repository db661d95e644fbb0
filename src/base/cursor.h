// Reading lines, words and binary numbers from bytes in memory.
#ifndef BASE_CURSOR_H
#define BASE_CURSOR_H
#include "base/status.h"

// A number in a binary file.
typedef struct {
    char kind; // 'f', 'i' or 'u'
    size_t size;
    bool big_endian;
} Scalar;

// By any of the names that PLY and VTK use; its size is 0 if there is none such.
Scalar scalar_named(const char *name, bool big_endian);
double scalar_at(Scalar scalar, const uint8_t *bytes);

// The part of a file that is still to be read.
typedef struct {
    const uint8_t *at, *end;
} Cursor;

// These two cut what does not fit, and are false at the end.
bool take_line(Cursor *cursor, char *line, size_t size);
bool take_word(Cursor *cursor, char *word, size_t size);
// Moves to the next place where these letters stand; false if there is none.
bool seek_text(Cursor *cursor, const char *text);

#endif
