// Text as people save it, and numbers that read and print the same in every locale.
#ifndef BASE_TEXT_H
#define BASE_TEXT_H
#include "base/status.h"

#define NUMBER_TEXT 32

// Makes a string with '\n' line ends from UTF-8, UTF-16 or a one-byte code page, less any byte-order mark.
// The caller frees *text.
sturnus_status decode_text(const void *bytes, size_t size, const char *origin, char **text,
                           sturnus_error *error);

// Refuses a file that does not start as text. It is a HeadCheck.
sturnus_status starts_as_text(const void *bytes, size_t size, const char *path, sturnus_error *error);

// Returns the length in bytes of the text's first character, or 0 if that is not valid UTF-8.
size_t utf8_length(const char *text);

// Cuts the next line out of *rest. Returns NULL when none is left.
char *next_line(char **rest);
// Drops spaces, tabs and no-break spaces from both ends, in place.
char *trimmed(char *text);
// Replaces the full-width brackets of East Asian keyboards with those of ASCII.
void narrow_brackets(char *text);

#define MAX_WORDS 16
typedef struct {
    char at[MAX_WORDS][256];
    size_t count;
} Words;

// Splits an option's value at its commas. NULL gives no words.
sturnus_status split_list(const char *option, const char *text, Words *words, sturnus_error *error);

// Reads a number. Returns true if the whole text is one finite decimal number.
bool parse_number(const char *text, double *value);
// Writes a float with the fewest digits, from six, that read back as the same value.
void format_float(float value, char text[NUMBER_TEXT]);
// Like fprintf, with a point for the decimal mark in any locale.
PRINTF_LIKE(2, 3) void print_plain(FILE *stream, const char *format, ...);

// Like snprintf, with a point for the decimal mark in any locale.
PRINTF_LIKE(3, 4) void format_plain(char *text, size_t size, const char *format, ...);

// Returns a word's position, from 1, in a list that spaces separate, or 0 if it is not there. It ignores
// case.
int is_among(const char *word, const char *list);

// Folds more bytes into an FNV-1a hash.
#define EMPTY_HASH 0xcbf29ce484222325U
uint64_t hash_with(uint64_t hash, const void *bytes, size_t size);

// Returns the Levenshtein distance between two words, ignoring case.
size_t edit_distance(const char *a, const char *b);

#endif
