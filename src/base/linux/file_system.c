// The part of file_system.h in which Linux differs from macOS.
#include "base/file_system.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool is_same_name(const char *a, const char *b) { return strcmp(a, b) == 0; }
bool sync_file(FILE *stream) { return fsync(fileno(stream)) == 0 || errno == EINVAL; }

bool user_folder(UserFolder kind, char folder[LONGEST_PATH]) {
    bool cache = kind == FOLDER_OF_CACHE;
    const char *named = getenv(cache ? "XDG_CACHE_HOME" : "XDG_STATE_HOME"), *home = getenv("HOME");
    if (named && *named == '/') return snprintf(folder, LONGEST_PATH, "%s/sturnus", named) < LONGEST_PATH / 2;
    return home && *home &&
           snprintf(folder, LONGEST_PATH, "%s/%s/sturnus", home, cache ? ".cache" : ".local/state") <
               LONGEST_PATH / 2;
}

bool program_path(char path[LONGEST_PATH]) { return realpath("/proc/self/exe", path) != NULL; }
