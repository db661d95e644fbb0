// The functions of POSIX and GNU that Windows' C library lacks or does badly. The build includes this in
// every file.
#ifndef BASE_WINDOWS_LIBC_H
#define BASE_WINDOWS_LIBC_H
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#ifndef __cplusplus
#define putc_unlocked _putc_nolock
#define EDQUOT ENOSPC

void *memmem(const void *bytes, size_t size, const void *wanted, size_t wanted_size);
char *strcasestr(const char *text, const char *wanted);
char *stpcpy(char *to, const char *from);
char *strndup(const char *text, size_t limit);
ssize_t getline(char **line, size_t *capacity, FILE *stream);

// MinGW's own write one character at a time, which makes a console flicker and splits UTF-8.
__attribute__((format(__MINGW_PRINTF_FORMAT, 2, 0))) int whole_vfprintf(FILE *stream, const char *format,
                                                                        va_list values);
__attribute__((format(__MINGW_PRINTF_FORMAT, 2, 3))) int whole_fprintf(FILE *stream, const char *format, ...);
#define vfprintf whole_vfprintf
#define fprintf whole_fprintf
#define printf(...) whole_fprintf(stdout, __VA_ARGS__)
#endif

#endif
