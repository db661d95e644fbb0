// The files and the drafts of file_system.h, on Windows.
#include "base/windows/win32.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define TICKS_PER_SECOND 1e7 // This is the unit of a FILETIME.
// A virus scanner may hold a new file for a moment, so a rename that is refused is tried again.
#define RENAME_TRIES 20
#define RENAME_PAUSE 100 // In ms.
#define LARGEST_WRITE ((size_t)1 << 24)

// Others may read, write and rename what we have open, as on other systems.
static HANDLE open_handle(const char *path, DWORD access, DWORD creation, DWORD flags) {
    WideText wide;
    return CreateFileW(widen_path(path, &wide), access,
                       FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL, creation, flags, NULL);
}

static uint64_t joined(DWORD high, DWORD low) { return (uint64_t)high << 32 | low; }
static double seconds_of(FILETIME time) {
    return (double)joined(time.dwHighDateTime, time.dwLowDateTime) / TICKS_PER_SECOND;
}

PathStatus status_of_path(const char *path) {
    // To open a named pipe only to look at it would use up its connection.
    if (_strnicmp(path, "\\\\.\\pipe\\", strlen("\\\\.\\pipe\\")) == 0 || _stricmp(path, "CON") == 0)
        return (PathStatus){.kind = PATH_SPECIAL};
    HANDLE handle = open_handle(path, 0, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
    if (handle == INVALID_HANDLE_VALUE) return (PathStatus){.kind = PATH_MISSING};
    PathStatus status = {.kind = PATH_SPECIAL};
    BY_HANDLE_FILE_INFORMATION file;
    FILETIME now;
    GetSystemTimeAsFileTime(&now);
    if (GetFileType(handle) == FILE_TYPE_DISK && GetFileInformationByHandle(handle, &file))
        status =
            (PathStatus){.kind = file.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY ? PATH_FOLDER : PATH_FILE,
                         .size = joined(file.nFileSizeHigh, file.nFileSizeLow),
                         .age = seconds_of(now) - seconds_of(file.ftLastWriteTime),
                         .volume = file.dwVolumeSerialNumber,
                         .index = joined(file.nFileIndexHigh, file.nFileIndexLow)};
    if (status.index == UINT64_MAX) status.index = 0; // ReFS gives this for an index that needs 128 bits.
    CloseHandle(handle);
    return status;
}

FILE *open_file(const char *path, const char *mode) {
    DWORD access = *mode == 'w'     ? GENERIC_WRITE
                   : mode[1] == '+' ? GENERIC_READ | GENERIC_WRITE
                                    : GENERIC_READ;
    PathStatus status = status_of_path(path);
    if (status.kind == PATH_FOLDER) {
        errno = EISDIR;
        return NULL;
    }
    bool creates = *mode == 'w' && status.kind != PATH_SPECIAL;
    return stream_of(open_handle(path, access, creates ? CREATE_ALWAYS : OPEN_EXISTING, 0), mode);
}

int64_t read_part_of_file(const char *path, uint64_t start, void *bytes, size_t size) {
    HANDLE handle = open_handle(path, GENERIC_READ, OPEN_EXISTING, 0);
    OVERLAPPED place = {.Offset = (DWORD)start, .OffsetHigh = (DWORD)(start >> 32)};
    DWORD count = 0;
    bool done = (handle != INVALID_HANDLE_VALUE && (ReadFile(handle, bytes, (DWORD)size, &count, &place) ||
                                                    GetLastError() == ERROR_HANDLE_EOF)) ||
                fail_with_last_error();
    if (handle != INVALID_HANDLE_VALUE) CloseHandle(handle);
    return done ? (int64_t)count : -1;
}

// The C library's tmpfile may choose the root of a drive, where a user cannot write.
FILE *open_temporary_file(void) {
    static atomic_uint count;
    char folder[LONGEST_PATH], path[LONGEST_PATH];
    HANDLE handle = INVALID_HANDLE_VALUE;
    temporary_folder(folder);
    do {
        snprintf(path, sizeof path, "%.4000s/sturnus-%lu-%u.tmp", folder, GetCurrentProcessId(), count++);
        handle = open_handle(path, GENERIC_READ | GENERIC_WRITE, CREATE_NEW,
                             FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE);
    } while (handle == INVALID_HANDLE_VALUE && GetLastError() == ERROR_FILE_EXISTS);
    return stream_of(handle, "w+b");
}

FILE *open_standard_output(void) {
    HANDLE self = GetCurrentProcess(), copy = INVALID_HANDLE_VALUE;
    bool copied = DuplicateHandle(self, handle_of(stdout), self, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS);
    return stream_of(copied ? copy : INVALID_HANDLE_VALUE, "wb");
}

bool remove_file(const char *path) {
    WideText wide;
    return DeleteFileW(widen_path(path, &wide)) || fail_with_last_error();
}

static bool truncate_handle(HANDLE handle, uint64_t length) {
    FILE_END_OF_FILE_INFO end = {.EndOfFile.QuadPart = (LONGLONG)length};
    return SetFileInformationByHandle(handle, FileEndOfFileInfo, &end, sizeof end) || fail_with_last_error();
}

bool truncate_file(const char *path, uint64_t length) {
    HANDLE handle = open_handle(path, GENERIC_WRITE, OPEN_EXISTING, 0);
    if (handle == INVALID_HANDLE_VALUE) return fail_with_last_error();
    bool done = truncate_handle(handle, length);
    CloseHandle(handle);
    return done;
}

bool truncate_stream(FILE *stream, uint64_t length) { return truncate_handle(handle_of(stream), length); }

bool is_terminal(FILE *stream) {
    DWORD mode = 0;
    return GetConsoleMode(handle_of(stream), &mode);
}

bool write_directly(FILE *stream, const void *bytes, size_t size) {
    for (DWORD written = 0; size > 0; size -= written, bytes = (const char *)bytes + written)
        if (!WriteFile(handle_of(stream), bytes, (DWORD)(size < LARGEST_WRITE ? size : LARGEST_WRITE),
                       &written, NULL))
            return fail_with_last_error();
    return true;
}

bool flush_file(FILE *stream) { return fflush(stream) == 0; }
void discard_buffer(FILE *stream) { fflush(stream); } // This empties it even if it fails.

bool sync_file(FILE *stream) {
    return FlushFileBuffers(handle_of(stream)) || GetLastError() == ERROR_INVALID_FUNCTION ||
           fail_with_last_error();
}

bool lock_file(FILE *stream) {
    OVERLAPPED place = {.OffsetHigh = LOCKED_BYTE >> 32};
    if (LockFileEx(handle_of(stream), LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, &place))
        return true;
    errno = GetLastError() == ERROR_LOCK_VIOLATION ? EAGAIN : ENOLCK;
    return false;
}

// Windows has no stream into memory. It keeps a temporary file in its cache, which comes to much the same.
FILE *open_memory(char **bytes, size_t *size) {
    *bytes = NULL;
    *size = 0;
    return open_temporary_file();
}

bool close_memory(FILE *stream, char **bytes, size_t *size) {
    if (!stream) return false;
    int64_t length = fflush(stream) == 0 && !ferror(stream) ? ftello(stream) : -1;
    *bytes = length < 0 ? NULL : calloc((size_t)length + 1, 1);
    rewind(stream);
    *size = *bytes ? fread(*bytes, 1, (size_t)length, stream) : 0;
    fclose(stream);
    return (int64_t)*size == length && *bytes;
}

bool open_draft(Draft *draft) {
    draft->unnamed = false;
    draft->stream = stream_of(open_handle(draft->path, GENERIC_READ | GENERIC_WRITE, CREATE_NEW, 0), "w+b");
    return draft->stream != NULL;
}

// Windows replaces no file that is open. That also protects a writer that takes the earlier file as we let it
// go.
bool publish_draft(Draft *draft, const char *path, bool replace) {
    WideText from, to;
    if (draft->earlier) fclose(draft->earlier);
    draft->earlier = NULL;
    widen_path(draft->path, &from);
    widen_path(path, &to);
    for (int tries = 1; !MoveFileExW(from.text, to.text, replace ? MOVEFILE_REPLACE_EXISTING : 0); tries++) {
        fail_with_last_error();
        if (errno != EACCES || tries == RENAME_TRIES) return false;
        Sleep(RENAME_PAUSE);
    }
    return true;
}
