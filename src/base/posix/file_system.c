// See file_system.h.
#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

const char *file_name(const char *path) { return strrchr(path, '/') ? strrchr(path, '/') + 1 : path; }
bool is_absolute_path(const char *path) { return *path == '/'; }
void use_forward_slashes(char *path) { (void)path; } // NOLINT(readability-non-const-parameter)
bool is_null_device(const char *path) { return strcmp(path, "/dev/null") == 0; }

void resolve_path(const char *path, char resolved[LONGEST_PATH]) {
    if (*path == '/' || !getcwd(resolved, LONGEST_PATH)) *resolved = '\0';
    for (size_t length; *(path += strspn(path, "/")); path += length) {
        char joined[LONGEST_PATH];
        length = strcspn(path, "/");
        if (snprintf(joined, sizeof joined, "%s/%.*s", resolved, (int)length, path) >= (int)sizeof joined)
            return;
        if (realpath(joined, resolved)) continue;
        char *name = strrchr(joined, '/');
        bool up = strcmp(name, "/..") == 0;
        if (up || strcmp(name, "/.") == 0) *name = '\0';
        if (up && strrchr(joined, '/')) *strrchr(joined, '/') = '\0';
        memcpy(resolved, joined, sizeof joined);
    }
}

PathStatus status_of_path(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) return (PathStatus){.kind = PATH_MISSING};
    return (PathStatus){.kind = S_ISREG(status.st_mode)   ? PATH_FILE
                                : S_ISDIR(status.st_mode) ? PATH_FOLDER
                                                          : PATH_SPECIAL,
                        .size = (uint64_t)status.st_size,
                        .age = difftime(time(NULL), status.st_mtime),
                        .volume = (uint64_t)status.st_dev,
                        .index = status.st_ino};
}

// Wraps a descriptor, which may be -1, in a stream that then owns it.
static FILE *stream_of(int descriptor, const char *mode) {
    FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, mode);
    if (!stream && descriptor >= 0) close(descriptor);
    return stream;
}

FILE *open_file(const char *path, const char *mode) {
    int access = *mode == 'w' ? O_WRONLY | O_CREAT | O_TRUNC : mode[1] == '+' ? O_RDWR : O_RDONLY;
    return stream_of(open(path, access | O_CLOEXEC, 0666), mode);
}

int64_t read_part_of_file(const char *path, uint64_t start, void *bytes, size_t size) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) return -1;
    ssize_t count = pread(descriptor, bytes, size, (off_t)start);
    close(descriptor);
    return count;
}

FILE *open_temporary_file(void) { return tmpfile(); }
FILE *open_standard_output(void) { return stream_of(dup(STDOUT_FILENO), "wb"); }
bool remove_file(const char *path) { return unlink(path) == 0; }
bool truncate_file(const char *path, uint64_t length) { return truncate(path, (off_t)length) == 0; }
bool truncate_stream(FILE *stream, uint64_t length) { return ftruncate(fileno(stream), (off_t)length) == 0; }
bool is_terminal(FILE *stream) { return isatty(fileno(stream)); }

bool flush_file(FILE *stream) {
    if (fflush(stream) != 0) return false;
    int copy = fcntl(fileno(stream), F_DUPFD_CLOEXEC, 0);
    return copy < 0 || close(copy) == 0;
}

// flock is the second choice, since over SMB it keeps readers out of the whole file.
bool lock_file(FILE *stream) {
#ifdef F_OFD_SETLK
    bool writes = (fcntl(fileno(stream), F_GETFL) & O_ACCMODE) != O_RDONLY;
    struct flock lock = {.l_type = writes ? F_WRLCK : F_RDLCK, .l_start = LOCKED_BYTE, .l_len = 1};
    if (fcntl(fileno(stream), F_OFD_SETLK, &lock) == 0) return true;
    if (errno == EACCES) errno = EAGAIN;
    if (errno == EAGAIN) return false;
#endif
    return flock(fileno(stream), LOCK_EX | LOCK_NB) == 0;
}

bool write_directly(FILE *stream, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(fileno(stream), (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR) return false;
        if (written > 0) done += (size_t)written;
    }
    return true;
}

bool close_memory(FILE *stream, char **bytes, size_t *size) { // NOLINT(readability-non-const-parameter)
    (void)bytes, (void)size;
    return stream && !(ferror(stream) | fclose(stream));
}

bool open_draft(Draft *draft) {
    int descriptor = -1;
#ifdef O_TMPFILE
    char folder[sizeof draft->path];
    snprintf(folder, sizeof folder, "%.*s.", folder_length(draft->path), draft->path);
    if (access("/proc/self/fd", X_OK) == 0) descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
#endif
    draft->unnamed = descriptor >= 0;
    if (!draft->unnamed) descriptor = open(draft->path, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    draft->stream = stream_of(descriptor, "w+b");
    if (!draft->stream && descriptor >= 0 && !draft->unnamed) unlink(draft->path);
    return draft->stream != NULL;
}

// It links, because that fails if the name is taken, which a test before a rename could miss.
bool publish_draft(Draft *draft, const char *path, bool replace) {
    if (draft->unnamed) {
        char handle[64];
        snprintf(handle, sizeof handle, "/proc/self/fd/%d", fileno(draft->stream));
        if (linkat(AT_FDCWD, handle, AT_FDCWD, replace ? draft->path : path, AT_SYMLINK_FOLLOW) != 0)
            return false;
        if (!replace) return true;
        draft->unnamed = false;
    }
    if (!replace && link(draft->path, path) == 0) {
        unlink(draft->path);
        return true;
    }
    if (!replace &&
        status_of_path(path).kind != PATH_MISSING) { // This also covers file systems that have no links.
        errno = EEXIST;
        return false;
    }
    return rename(draft->path, path) == 0;
}

static int stops_search(const char *folder, int failure) {
    (void)folder;
    return failure == ENOMEM;
}

Paths find_paths(const char *folder, const char *pattern) {
    char escaped[3 * LONGEST_PATH], *end = escaped;
    for (; *folder && end < escaped + sizeof escaped - LONGEST_PATH; *end++ = *folder++)
        if (strchr("*?[\\", *folder)) *end++ = '\\';
    snprintf(end, LONGEST_PATH - 1, "%s", pattern);
    glob_t found;
    int result = glob(escaped, GLOB_NOSORT, stops_search, &found);
    bool matched = result == 0;
    Paths paths = {.incomplete = result == GLOB_NOSPACE || result == GLOB_ABORTED};
    for (size_t i = 0; matched && i < found.gl_pathc; i++) matched = add_path(&paths, found.gl_pathv[i]);
    globfree(&found);
    return paths;
}

bool make_one_folder(const char *path) { return mkdir(path, 0777) == 0; }

void temporary_folder(char folder[LONGEST_PATH]) {
    const char *named = getenv("TMPDIR");
    bool usable = named && access(named, W_OK | X_OK) == 0;
    snprintf(folder, LONGEST_PATH, "%s", usable ? named : "/tmp");
}
