// A reader of lines, words and binary numbers from bytes in memory.
#ifndef BASE_CURSOR_H
#define BASE_CURSOR_H
#include "base/status.h"

// The type of a number in a binary file.
typedef struct {
    char kind; // This is 'f' for a float, 'i' for a signed integer or 'u' for an unsigned one.
    size_t size;
    bool big_endian;
} Scalar;

// Returns the type with a name that PLY or VTK uses. Its size is 0 if the name is unknown.
Scalar scalar_named(const char *name, bool big_endian);
double scalar_at(Scalar scalar, const uint8_t *bytes);

// The part of a file that is still to be read.
typedef struct {
    const uint8_t *at, *end;
} Cursor;

Cursor cursor_on(const char *text);
// These read the next line or word, and truncate what does not fit. They return false at the end.
bool take_line(Cursor *cursor, char *line, size_t size);
bool take_word(Cursor *cursor, char *word, size_t size);
// Reads that many words. Those past the end are empty.
void take_words(Cursor cursor, char words[][64], size_t count);
// Moves to the next occurrence of a text. Returns false if there is none.
bool seek_text(Cursor *cursor, const char *text);

#endif
