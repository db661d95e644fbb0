// The part of file_system.h in which macOS differs from Linux.
#include "base/file_system.h"

#include <errno.h>
#include <fcntl.h>
#include <mach-o/dyld.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

bool is_same_name(const char *a, const char *b) { return strcasecmp(a, b) == 0; }
void discard_buffer(FILE *stream) { fpurge(stream); }

// Apple's fsync leaves the bytes in the drive's cache. F_FULLFSYNC does not, but some file systems lack it.
bool sync_file(FILE *stream) {
    return fcntl(fileno(stream), F_FULLFSYNC) != -1 || fsync(fileno(stream)) == 0 || errno == EINVAL ||
           errno == ENOTSUP;
}

FILE *open_memory(char **bytes, size_t *size) { return open_memstream(bytes, size); }

bool user_folder(UserFolder kind, char folder[LONGEST_PATH]) {
    const char *home = getenv("HOME");
    return home && *home &&
           snprintf(folder, LONGEST_PATH, "%s/Library/%s/sturnus", home,
                    kind == FOLDER_OF_CACHE ? "Caches" : "Application Support") < LONGEST_PATH / 2;
}

bool program_path(char path[LONGEST_PATH]) {
    char found[LONGEST_PATH]; // This may be a link to the program.
    uint32_t size = sizeof found;
    return _NSGetExecutablePath(found, &size) == 0 && realpath(found, path);
}
