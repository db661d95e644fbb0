// See libc.h.
#include "base/windows/libc.h"

#include <io.h>
#include <stdlib.h>
#include <string.h>

void *memmem(const void *bytes, size_t size, const void *wanted, size_t wanted_size) {
    for (size_t at = 0; at + wanted_size <= size; at++)
        if (memcmp((const char *)bytes + at, wanted, wanted_size) == 0) return (char *)bytes + at;
    return NULL;
}

char *strcasestr(const char *text, const char *wanted) {
    do
        if (_strnicmp(text, wanted, strlen(wanted)) == 0) return (char *)text;
    while (*text++);
    return NULL;
}

char *stpcpy(char *to, const char *from) {
    size_t length = strlen(from);
    return (char *)memcpy(to, from, length + 1) + length;
}

char *strndup(const char *text, size_t limit) {
    size_t length = strnlen(text, limit);
    char *copy = calloc(length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

ssize_t getline(char **line, size_t *capacity, FILE *stream) {
    size_t length = 0;
    for (int c = 0; c != '\n' && (c = getc(stream)) != EOF;) {
        if (length + 2 > *capacity) {
            char *grown = realloc(*line, 2 * length + 128);
            if (!grown) return -1;
            *line = grown;
            *capacity = 2 * length + 128;
        }
        (*line)[length++] = (char)c;
        (*line)[length] = '\0';
    }
    return length ? (ssize_t)length : -1;
}

int whole_vfprintf(FILE *stream, const char *format, va_list values) {
    char text[2048];
    va_list copy;
    va_copy(copy, values);
    int length = vsnprintf(text, sizeof text, format, copy);
    va_end(copy);
    if (length < 0 || length >= (int)sizeof text) return __mingw_vfprintf(stream, format, values);
    // Even fwrite may pass its bytes to an unbuffered stream one at a time.
    if (stream == stderr && fflush(stream) == 0) return _write(_fileno(stream), text, (unsigned)length);
    return fwrite(text, 1, (size_t)length, stream) == (size_t)length ? length : -1;
}

int whole_fprintf(FILE *stream, const char *format, ...) {
    va_list values;
    va_start(values, format);
    int length = whole_vfprintf(stream, format, values);
    va_end(values);
    return length;
}
