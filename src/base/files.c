// See files.h.
#include "base/files.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#define HEAD_BYTES ((size_t)1 << 16)

static sturnus_status read_stream(FILE *stream, const char *path, size_t limit, HeadCheck *check,
                                  char **bytes, size_t *size, sturnus_error *error) {
    struct stat status;
    size_t expected =
        fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    for (size_t capacity = HEAD_BYTES; expected <= limit;
         capacity = capacity > expected ? 2 * capacity : expected + HEAD_BYTES) {
        char *grown = realloc(*bytes, capacity);
        if (!grown) return OUT_OF_MEMORY(error);
        *bytes = grown;
        *size += fread(grown + *size, 1, capacity - *size, stream);
        if (ferror(stream)) return BAD_INPUT(error, "cannot read '%s': %s", path, strerror(errno));
        if (*size < capacity && *size <= limit) return STURNUS_OK;
        if (check && capacity == HEAD_BYTES) TRY(check(*bytes, *size, path, error));
        if (*size > expected) expected = *size;
    }
    return BAD_INPUT(error, "'%s' is larger than the limit of %zu MiB for this kind of file", path,
                     limit >> 20);
}

sturnus_status read_whole_file(const char *path, size_t limit, HeadCheck *check, char **bytes, size_t *size,
                               sturnus_error *error) {
    *bytes = NULL;
    *size = 0;
    FILE *stream = fopen(path, "rb");
    if (!stream) return BAD_INPUT(error, "cannot open '%s': %s", path, strerror(errno));
    sturnus_status status = read_stream(stream, path, limit, check, bytes, size, error);
    fclose(stream);
    if (status != STURNUS_OK) {
        free(*bytes);
        *bytes = NULL;
    }
    return status;
}

bool path_exists(const char *path) { return access(path, F_OK) == 0; }

bool is_plain_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static int by_length_and_name(const void *a, const void *b) {
    const char *first = *(char *const *)a, *second = *(char *const *)b;
    return strlen(first) == strlen(second) ? strcmp(first, second) : strlen(first) < strlen(second) ? -1 : 1;
}

Paths match_paths(const char *pattern) {
    glob_t found;
    Paths paths = {0};
    if (glob(pattern, GLOB_NOSORT, NULL, &found) == 0) paths.at = calloc(found.gl_pathc, sizeof(char *));
    for (size_t i = 0; paths.at && i < found.gl_pathc && (paths.at[i] = strdup(found.gl_pathv[i])); i++)
        paths.count++;
    if (paths.at) qsort(paths.at, paths.count, sizeof(char *), by_length_and_name);
    globfree(&found);
    return paths;
}

void free_paths(Paths *paths) {
    for (size_t i = 0; i < paths->count; i++) free(paths->at[i]);
    free(paths->at);
}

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

bool is_same_file(const char *a, const char *b) {
    struct stat first, second;
    if (!a || !b) return false;
    if (stat(a, &first) == 0 && stat(b, &second) == 0)
        return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
    char resolved_a[LONGEST_PATH], resolved_b[LONGEST_PATH];
    resolve_path(a, resolved_a);
    resolve_path(b, resolved_b);
    return strcmp(resolved_a, resolved_b) == 0;
}

const char *file_name(const char *path) { return strrchr(path, '/') ? strrchr(path, '/') + 1 : path; }

bool user_folder(UserFolder kind, char folder[LONGEST_PATH]) {
    bool cache = kind == FOLDER_OF_CACHE;
    const char *named = getenv(cache ? "XDG_CACHE_HOME" : "XDG_STATE_HOME"), *home = getenv("HOME");
    if (named && *named == '/') return snprintf(folder, LONGEST_PATH, "%s/sturnus", named) < LONGEST_PATH / 2;
    return home && *home &&
           snprintf(folder, LONGEST_PATH, "%s/%s/sturnus", home, cache ? ".cache" : ".local/state") <
               LONGEST_PATH / 2;
}

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

sturnus_status make_folder(const char *folder, sturnus_error *error) {
    char path[LONGEST_PATH - 32];
    if (!*folder || snprintf(path, sizeof path, "%s/", folder) >= (int)sizeof path)
        return BAD_INPUT(error, "the output's name is empty or too long");
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            return BAD_INPUT(error, "cannot make the folder '%s': %s; choose another with -o", path,
                             strerror(errno));
        *slash = '/';
    }
    return STURNUS_OK;
}

bool is_terminal(FILE *stream) { return isatty(fileno(stream)); }

bool write_directly(FILE *stream, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(fileno(stream), (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR) return false;
        if (written > 0) done += (size_t)written;
    }
    return true;
}

FILE *open_memory(char **bytes, size_t *size) { return open_memstream(bytes, size); }

sturnus_status end_output(sturnus_file **file, sturnus_status status, sturnus_error *error) {
    if (*file && status == STURNUS_OK)
        status = sturnus_file_commit(*file, error);
    else
        sturnus_file_abandon(*file);
    *file = NULL;
    return status;
}
