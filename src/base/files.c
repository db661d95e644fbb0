// See files.h.
#include "base/files.h"
#include "base/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define HEAD_BYTES ((size_t)1 << 16)

sturnus_status file_failure(const char *action, const char *path, const char *advice, sturnus_error *error) {
    int failure = errno;
    if (failure == ENOMEM) return OUT_OF_MEMORY(error);
    bool full = failure == ENOSPC || failure == EDQUOT;
    if (full) advice = "free some space on the disk";
    set_message(error, "cannot %s '%s': %s%s%s", action, path, strerror(failure), *advice ? "; " : "",
                advice);
    return full ? STURNUS_FAILED : STURNUS_BAD_INPUT;
}

static sturnus_status read_stream(FILE *stream, const char *path, size_t limit, HeadCheck *check,
                                  char **bytes, size_t *size, sturnus_error *error) {
    PathStatus status = status_of_path(path);
    size_t expected = status.kind == PATH_FILE ? (size_t)status.size : 0;
    for (size_t capacity = HEAD_BYTES; expected <= limit;
         capacity = capacity > expected ? 2 * capacity : expected + HEAD_BYTES) {
        char *grown = realloc(*bytes, capacity);
        if (!grown) return OUT_OF_MEMORY(error);
        *bytes = grown;
        *size += fread(grown + *size, 1, capacity - *size, stream);
        if (ferror(stream)) return file_failure("read", path, "", error);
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
    FILE *stream = open_file(path, "rb");
    if (!stream) return file_failure("open", path, "", error);
    sturnus_status status = read_stream(stream, path, limit, check, bytes, size, error);
    fclose(stream);
    if (status != STURNUS_OK) {
        free(*bytes);
        *bytes = NULL;
    }
    return status;
}

uint64_t hash_of_file(const char *path, uint64_t start, uint64_t end) {
    if (!is_plain_file(path)) return 0;
    char block[1 << 16];
    uint64_t hash = EMPTY_HASH;
    for (int64_t size = 1; size > 0 && start < end; start += (uint64_t)size) {
        size = read_part_of_file(path, start, block,
                                 end - start < sizeof block ? (size_t)(end - start) : sizeof block);
        if (size < 0) return 0;
        hash = hash_with(hash, block, (size_t)size);
    }
    return hash;
}

bool path_exists(const char *path) { return status_of_path(path).kind != PATH_MISSING; }
bool is_plain_file(const char *path) { return status_of_path(path).kind == PATH_FILE; }

static int by_length_and_name(const void *a, const void *b) {
    const char *first = *(char *const *)a, *second = *(char *const *)b;
    return strlen(first) == strlen(second) ? strcmp(first, second) : strlen(first) < strlen(second) ? -1 : 1;
}

Paths match_paths(const char *pattern) {
    Paths paths = find_paths("", pattern);
    if (paths.count) qsort(paths.at, paths.count, sizeof(char *), by_length_and_name);
    return paths;
}

void free_paths(Paths *paths) {
    for (size_t i = 0; i < paths->count; i++) free(paths->at[i]);
    free(paths->at);
}

bool is_same_file(const char *a, const char *b) {
    if (!a || !b) return false;
    PathStatus first = status_of_path(a), second = status_of_path(b);
    if (first.index && second.index) return first.volume == second.volume && first.index == second.index;
    char resolved_a[LONGEST_PATH], resolved_b[LONGEST_PATH];
    resolve_path(a, resolved_a);
    resolve_path(b, resolved_b);
    return is_same_name(resolved_a, resolved_b);
}

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

sturnus_status make_folder(const char *folder, sturnus_error *error) {
    char path[LONGEST_PATH - 32];
    if (!*folder || snprintf(path, sizeof path, "%s/", folder) >= (int)sizeof path)
        return BAD_INPUT(error, "the output's name is empty or too long");
    use_forward_slashes(path);
    // The first parts may be ones that cannot be made, such as a drive or a server, so only the last counts.
    int failure = 0;
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        int result = make_one_folder(path) ? 0 : errno;
        if (!result || path_exists(path))
            failure = 0;
        else if (!failure)
            failure = result;
        *slash = '/';
    }
    errno = failure;
    return failure ? file_failure("make the folder", folder, "choose another with -o", error) : STURNUS_OK;
}
