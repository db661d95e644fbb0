// Atomic output files. Each is written without its name, and gets the name in one step when it is complete.
#include "base/status.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct sturnus_file {
    FILE *stream;
    bool replace;
    bool direct;  // If true, it is a pipe or a device, which is written directly.
    bool unnamed; // If true, the draft has no name at all, so not even kill -9 can leave it behind.
    bool named;   // If true, it has been committed with `length` bytes.
    off_t length;
    char path[PATH_MAX], draft[PATH_MAX + 64];
};

static sturnus_status refuse_existing(const char *path, sturnus_error *error) {
    return BAD_INPUT(error, "'%s' already exists; choose another name, or pass --force to replace it", path);
}

static int open_draft(sturnus_file *file) {
    const char *slash = strrchr(file->path, '/');
    int folder_length = slash ? (int)(slash - file->path) + 1 : 0;
    int descriptor = -1;
#ifdef O_TMPFILE
    snprintf(file->draft, sizeof file->draft, "%.*s.", folder_length, file->path);
    if (access("/proc/self/fd", X_OK) == 0)
        descriptor = open(file->draft, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    file->unnamed = descriptor >= 0;
#endif
    snprintf(file->draft, sizeof file->draft, "%.*s.%.100s.%ld-%lx.part", folder_length, file->path,
             file->path + folder_length, (long)getpid(), (unsigned long)(uintptr_t)file);
    return file->unnamed ? descriptor : open(file->draft, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
}

static sturnus_status open_stream(sturnus_file *file, const char *path, sturnus_error *error) {
    if (!*path || strlen(path) >= sizeof file->path)
        return BAD_INPUT(error, "an output's name is empty or too long");
    snprintf(file->path, sizeof file->path, "%s", path);
    struct stat status;
    bool to_output = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    bool exists = !to_output && stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode))
        return BAD_INPUT(error, "'%s' is a folder; give a file name", path);
    file->direct = to_output || (exists && !S_ISREG(status.st_mode));
    if (exists && !file->direct && !file->replace) return refuse_existing(path, error);
    // Replace the file that a link points to, and keep the link.
    if (exists && !file->direct && !realpath(path, file->path))
        snprintf(file->path, sizeof file->path, "%s", path);

    if (to_output) fflush(stdout);
    int descriptor = to_output      ? dup(STDOUT_FILENO)
                     : file->direct ? open(path, O_WRONLY | O_CLOEXEC)
                                    : open_draft(file);
    if (descriptor < 0) {
        bool full = errno == ENOSPC || errno == EDQUOT;
        set_message(error, "cannot write '%s': %s; %s", path, strerror(errno),
                    full ? "free some space" : "choose a folder that exists and is writable");
        return full ? STURNUS_FAILED : STURNUS_BAD_INPUT;
    }
    file->stream = fdopen(descriptor, "wb");
    if (file->stream) return STURNUS_OK;
    close(descriptor);
    return OUT_OF_MEMORY(error);
}

sturnus_status sturnus_file_begin(const char *path, bool replace, sturnus_file **file, sturnus_error *error) {
    *file = calloc(1, sizeof **file);
    if (!*file) return OUT_OF_MEMORY(error);
    (*file)->replace = replace;
    sturnus_status status = open_stream(*file, path, error);
    if (status != STURNUS_OK) {
        sturnus_file_abandon(*file);
        *file = NULL;
    }
    return status;
}

FILE *sturnus_file_stream(sturnus_file *file) { return file->stream; }

// Gives the draft its final name. On failure it returns false and sets errno. It links, because that fails if
// the name is taken, which a test before a rename could miss.
static bool give_name(sturnus_file *file) {
    if (file->unnamed) {
        char handle[64];
        snprintf(handle, sizeof handle, "/proc/self/fd/%d", fileno(file->stream));
        if (linkat(AT_FDCWD, handle, AT_FDCWD, file->replace ? file->draft : file->path, AT_SYMLINK_FOLLOW) !=
            0)
            return false;
        if (!file->replace) return true;
        file->unnamed = false;
    }
    if (!file->replace) {
        if (link(file->draft, file->path) == 0) return true;
        if (access(file->path, F_OK) == 0) { // This also covers file systems that have no links.
            errno = EEXIST;
            return false;
        }
    }
    return rename(file->draft, file->path) == 0;
}

sturnus_status sturnus_file_settle(sturnus_file *file, sturnus_error *error) {
    bool written = fflush(file->stream) == 0 && !ferror(file->stream);
    // Sync before replacing a file, or a power cut could lose both the old one and the new.
    if (written && !file->direct && file->replace)
        written = fsync(fileno(file->stream)) == 0 || errno == EINVAL;
    if (!written || (!file->direct && !file->named && !give_name(file)))
        return errno == EEXIST ? refuse_existing(file->path, error)
                               : FAILED(error, "cannot write '%s': %s", file->path, strerror(errno));
    if (!file->direct && !file->named && !file->unnamed) unlink(file->draft);
    file->named = !file->direct;
    file->length = ftello(file->stream);
    return STURNUS_OK;
}

sturnus_status sturnus_file_commit(sturnus_file *file, sturnus_error *error) {
    sturnus_status status = sturnus_file_settle(file, error);
    sturnus_file_abandon(file);
    return status;
}

sturnus_status sturnus_file_continue(const char *path, uint64_t length, sturnus_file **file,
                                     sturnus_error *error) {
    FILE *stream = fopen(path, "r+be");
    *file = NULL;
    if (!stream) return BAD_INPUT(error, "cannot carry on '%s': %s", path, strerror(errno));
    if (ftruncate(fileno(stream), (off_t)length) == 0 && fseeko(stream, 0, SEEK_END) == 0)
        *file = calloc(1, sizeof **file);
    if (!*file) {
        set_message(error, "cannot carry on '%s': %s", path, strerror(errno));
        fclose(stream);
        return STURNUS_FAILED;
    }
    **file = (sturnus_file){.stream = stream, .named = true, .length = (off_t)length};
    snprintf((*file)->path, sizeof(*file)->path, "%s", path);
    return STURNUS_OK;
}

void sturnus_file_abandon(sturnus_file *file) {
    if (!file) return;
    if (file->stream) {
        bool grown = file->named && ftello(file->stream) != file->length;
        fclose(file->stream);
        if (grown && truncate(file->path, file->length) != 0) errno = 0; // Nothing more can be done for it.
        if (!file->direct && !file->unnamed && !file->named) unlink(file->draft);
    }
    free(file);
}
