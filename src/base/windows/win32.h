// The Windows API, and the helpers that this folder's files share.
#ifndef BASE_WINDOWS_WIN32_H
#define BASE_WINDOWS_WIN32_H
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#undef FAILED // status.h has its own.

#include "base/file_system.h"

typedef struct {
    wchar_t text[LONGEST_PATH + 80];
} WideText;

// These convert between UTF-8 and UTF-16. Text that does not fit becomes empty, which no call accepts as a
// path.
const wchar_t *widen(const char *text, WideText *wide);
void narrow(const wchar_t *wide, char *text, size_t size);
// Like widen, and marks a long path so that Windows' limit of 260 characters does not apply.
const wchar_t *widen_path(const char *path, WideText *wide);
// Reads an environment variable. It is false if that is missing or empty.
bool read_variable(const wchar_t *name, char *value, size_t size);
// Sets errno from Windows' last error. It always returns false.
bool fail_with_last_error(void);
HANDLE handle_of(FILE *stream);
// Wraps a handle, which may be invalid, in a stream that then owns it. It sets errno if it fails.
FILE *stream_of(HANDLE handle, const char *mode);

#endif
