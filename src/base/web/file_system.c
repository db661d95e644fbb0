// The part of file_system.h in which a browser differs from Linux. Its files are Emscripten's, which are in
// the page's memory and end with it.
#include "base/file_system.h"

#include <stdio_ext.h>
#include <string.h>

bool is_same_name(const char *a, const char *b) { return strcmp(a, b) == 0; }
void discard_buffer(FILE *stream) { __fpurge(stream); }
bool sync_file(FILE *stream) { return stream != NULL; }
FILE *open_memory(char **bytes, size_t *size) { return open_memstream(bytes, size); }

bool user_folder(UserFolder kind, char folder[LONGEST_PATH]) {
    (void)kind;
    *folder = '\0';
    return false;
}
