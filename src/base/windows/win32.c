// See win32.h.
#include "base/windows/win32.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <string.h>

#define SHORT_PATH (MAX_PATH - 12) // Windows takes any path, even a folder's, that is shorter than this.

const wchar_t *widen(const char *text, WideText *wide) {
    if (!MultiByteToWideChar(CP_UTF8, 0, text, -1, wide->text, COUNT_OF(wide->text))) *wide->text = L'\0';
    return wide->text;
}

void narrow(const wchar_t *wide, char *text, size_t size) {
    if (!WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, (int)size, NULL, NULL)) *text = '\0';
}

const wchar_t *widen_path(const char *path, WideText *wide) {
    wchar_t full[LONGEST_PATH + 64];
    DWORD length = GetFullPathNameW(widen(path, wide), COUNT_OF(full), full, NULL);
    if (length < SHORT_PATH || length >= COUNT_OF(full)) return wide->text;
    bool on_server = full[0] == L'\\' && full[1] == L'\\';
    if (on_server && (full[2] == L'?' || full[2] == L'.')) return wide->text;
    wcscpy(wide->text, on_server ? L"\\\\?\\UNC" : L"\\\\?\\");
    return wcscat(wide->text, full + on_server);
}

bool read_variable(const wchar_t *name, char *value, size_t size) {
    WideText wide;
    DWORD length = GetEnvironmentVariableW(name, wide.text, COUNT_OF(wide.text));
    narrow(length && length < COUNT_OF(wide.text) ? wide.text : L"", value, size);
    return *value != '\0';
}

bool fail_with_last_error(void) {
    static const struct {
        DWORD code;
        int number;
    } errors[] = {{ERROR_FILE_NOT_FOUND, ENOENT},    {ERROR_PATH_NOT_FOUND, ENOENT},
                  {ERROR_INVALID_DRIVE, ENOENT},     {ERROR_BAD_NETPATH, ENOENT},
                  {ERROR_BAD_NET_NAME, ENOENT},      {ERROR_DIRECTORY, ENOTDIR},
                  {ERROR_ACCESS_DENIED, EACCES},     {ERROR_SHARING_VIOLATION, EACCES},
                  {ERROR_LOCK_VIOLATION, EACCES},    {ERROR_WRITE_PROTECT, EROFS},
                  {ERROR_FILE_EXISTS, EEXIST},       {ERROR_ALREADY_EXISTS, EEXIST},
                  {ERROR_DISK_FULL, ENOSPC},         {ERROR_HANDLE_DISK_FULL, ENOSPC},
                  {ERROR_BROKEN_PIPE, EPIPE},        {ERROR_NO_DATA, EPIPE},
                  {ERROR_NOT_ENOUGH_MEMORY, ENOMEM}, {ERROR_OUTOFMEMORY, ENOMEM},
                  {ERROR_INVALID_NAME, EINVAL},      {ERROR_FILENAME_EXCED_RANGE, ENAMETOOLONG},
                  {ERROR_BAD_EXE_FORMAT, ENOEXEC}};
    DWORD code = GetLastError();
    errno = EIO;
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        if (errors[i].code == code) errno = errors[i].number;
    return false;
}

HANDLE handle_of(FILE *stream) {
    return (HANDLE)_get_osfhandle(_fileno(stream)); // NOLINT(performance-no-int-to-ptr)
}

FILE *stream_of(HANDLE handle, const char *mode) {
    if (handle == INVALID_HANDLE_VALUE) {
        fail_with_last_error();
        return NULL;
    }
    int descriptor = _open_osfhandle((intptr_t)handle, _O_BINARY | _O_NOINHERIT);
    FILE *stream = descriptor < 0 ? NULL : _fdopen(descriptor, mode);
    if (descriptor < 0)
        CloseHandle(handle);
    else if (!stream)
        _close(descriptor);
    return stream;
}
