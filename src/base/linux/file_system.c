// The part of file_system.h in which Linux differs from macOS.
#include "base/file_system.h"

#include <errno.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool is_same_name(const char *a, const char *b) { return strcmp(a, b) == 0; }
void discard_buffer(FILE *stream) { __fpurge(stream); }
bool sync_file(FILE *stream) { return fsync(fileno(stream)) == 0 || errno == EINVAL; }

typedef struct {
    char **bytes;
    size_t *size, capacity;
} Memory;

static ssize_t add_to_memory(void *cookie, const char *bytes, size_t count) {
    Memory *memory = cookie;
    size_t size = *memory->size + count;
    if (size >= memory->capacity) {
        char *grown = realloc(*memory->bytes, size + size / 2 + 1);
        if (!grown) return 0;
        *memory->bytes = grown;
        memory->capacity = size + size / 2 + 1;
    }
    memcpy(*memory->bytes + *memory->size, bytes, count);
    (*memory->bytes)[ *memory->size = size] = '\0';
    return (ssize_t)count;
}

static int free_cookie(void *cookie) {
    free(cookie);
    return 0;
}

// glibc's open_memstream drops the bytes that it has no room for, and sets no error.
FILE *open_memory(char **bytes, size_t *size) {
    Memory *memory = malloc(sizeof *memory);
    *bytes = calloc(1, 1);
    *size = 0;
    cookie_io_functions_t functions = {.write = add_to_memory, .close = free_cookie};
    if (memory) *memory = (Memory){bytes, size, 1};
    FILE *stream = memory && *bytes ? fopencookie(memory, "w", functions) : NULL;
    if (stream) return stream;
    free(memory);
    free(*bytes);
    *bytes = NULL;
    return NULL;
}

bool user_folder(UserFolder kind, char folder[LONGEST_PATH]) {
    bool cache = kind == FOLDER_OF_CACHE;
    const char *named = getenv(cache ? "XDG_CACHE_HOME" : "XDG_STATE_HOME"), *home = getenv("HOME");
    if (named && *named == '/') return snprintf(folder, LONGEST_PATH, "%s/sturnus", named) < LONGEST_PATH / 2;
    return home && *home &&
           snprintf(folder, LONGEST_PATH, "%s/%s/sturnus", home, cache ? ".cache" : ".local/state") <
               LONGEST_PATH / 2;
}

bool program_path(char path[LONGEST_PATH]) { return realpath("/proc/self/exe", path) != NULL; }
