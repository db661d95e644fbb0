// Files and folders. Files that appear whole or not at all are in sturnus.h.
#ifndef BASE_FILES_H
#define BASE_FILES_H
#include "base/status.h"

#define LONGEST_PATH 4096

// Looks at the start of a long file, so that one of the wrong kind is refused before the rest is read.
typedef sturnus_status HeadCheck(const void *bytes, size_t size, const char *path, sturnus_error *error);
// Reads a file, or a pipe, of at most `limit` bytes. `check` may be NULL. The caller frees *bytes.
sturnus_status read_whole_file(const char *path, size_t limit, HeadCheck *check, char **bytes, size_t *size,
                               sturnus_error *error);

bool path_exists(const char *path);
// Not a folder, a pipe or a device.
bool is_plain_file(const char *path);
typedef struct {
    char **at;
    size_t count;
} Paths;
// Those that match a pattern such as bird_*.csv, with numbers in their natural order.
Paths match_paths(const char *pattern);
void free_paths(Paths *paths);
// Writes a path as an absolute one without links, dots or doubled slashes, whether or not its end exists.
void resolve_path(const char *path, char resolved[LONGEST_PATH]);
// Returns the last part of a path.
const char *file_name(const char *path);
// Whether two paths name one file, which need not exist yet. It is false if either is NULL.
bool is_same_file(const char *a, const char *b);
// Finds the user's folder for our cache, or for what outlives a run, which need not exist yet. It is false if
// there is none.
typedef enum { FOLDER_OF_CACHE, FOLDER_OF_STATE } UserFolder;
bool user_folder(UserFolder kind, char folder[LONGEST_PATH]);
// Ignores case.
bool has_extension(const char *path, const char *extension);
// Makes the folder, and any that lead to it.
sturnus_status make_folder(const char *folder, sturnus_error *error);
// Commits the file, if there is one, when `status` is good; else abandons it. Returns the status after that.
sturnus_status end_output(sturnus_file **file, sturnus_status status, sturnus_error *error);
bool is_terminal(FILE *stream);
// Writes past the stream's buffer, which must be empty; false with errno set.
bool write_directly(FILE *stream, const void *bytes, size_t size);
// A stream into memory. Closing it sets *bytes, which the caller frees, and *size.
FILE *open_memory(char **bytes, size_t *size);

#endif
