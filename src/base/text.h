// Text as people save it, and numbers that read and print the same in every locale.
#ifndef IO_TEXT_H
#define IO_TEXT_H
#include "base/status.h"

#define NUMBER_TEXT 32

// Makes a string with '\n' line ends from UTF-8, UTF-16 or a one-byte code page, less any byte-order mark.
// The caller frees *text.
sturnus_status decode_text(const void *bytes, size_t size, const char *origin, char **text,
                           sturnus_error *error);

// A HeadCheck, for decode_text.
sturnus_status starts_as_text(const void *bytes, size_t size, const char *path, sturnus_error *error);

// Cuts the next line out of *rest; NULL when none is left.
char *next_line(char **rest);
// Drops spaces, tabs and no-break spaces from both ends, in place.
char *trimmed(char *text);

// True if all of the text is one finite decimal number.
bool parse_number(const char *text, double *value);
// The fewest digits that read back as the same float.
void format_float(float value, char text[NUMBER_TEXT]);
// As fprintf, with a point for the decimal mark.
__attribute__((format(printf, 2, 3))) void print_plain(FILE *stream, const char *format, ...);

// As snprintf, likewise.
__attribute__((format(printf, 3, 4))) void format_plain(char *text, size_t size, const char *format, ...);

// The place, from 1, of a word in a list with spaces between, ignoring case; 0 if it is not there.
int is_among(const char *word, const char *list);

// Folds more bytes into an FNV-1a hash.
#define EMPTY_HASH 0xcbf29ce484222325U
uint64_t hash_with(uint64_t hash, const void *bytes, size_t size);

// The edits, ignoring case, that turn one word into the other.
size_t edit_distance(const char *a, const char *b);

#endif
