// Operations on files and folders. Atomic output files are in sturnus.h.
#ifndef BASE_FILES_H
#define BASE_FILES_H
#include "base/status.h"

#define LONGEST_PATH 4096

// A function that checks the start of a long file, so that one of the wrong kind is refused before the rest
// is read.
typedef sturnus_status HeadCheck(const void *bytes, size_t size, const char *path, sturnus_error *error);
// Reads a file, or a pipe, of at most `limit` bytes. `check` may be NULL. The caller frees *bytes.
sturnus_status read_whole_file(const char *path, size_t limit, HeadCheck *check, char **bytes, size_t *size,
                               sturnus_error *error);

bool path_exists(const char *path);
// Returns whether a path is a regular file, and not a folder, a pipe or a device.
bool is_plain_file(const char *path);
typedef struct {
    char **at;
    size_t count;
} Paths;
// Returns the paths that match a pattern such as bird_*.csv, with numbers in their natural order.
Paths match_paths(const char *pattern);
void free_paths(Paths *paths);
// Writes a path as an absolute one without links, dots or doubled slashes, whether or not its end exists.
void resolve_path(const char *path, char resolved[LONGEST_PATH]);
// Returns the last part of a path.
const char *file_name(const char *path);
// Returns whether two paths name one file, which need not exist yet. It is false if either is NULL.
bool is_same_file(const char *a, const char *b);
// Finds the user's folder for our cache, or for what outlives a run, which need not exist yet. It is false if
// there is none.
typedef enum { FOLDER_OF_CACHE, FOLDER_OF_STATE } UserFolder;
bool user_folder(UserFolder kind, char folder[LONGEST_PATH]);
// Returns whether a path ends in an extension such as ".png", in either case.
bool has_extension(const char *path, const char *extension);
// Makes the folder, and any that lead to it.
sturnus_status make_folder(const char *folder, sturnus_error *error);
// Commits the file if `status` is OK, and otherwise abandons it. Returns the resulting status. *file may be
// NULL.
sturnus_status end_output(sturnus_file **file, sturnus_status status, sturnus_error *error);
bool is_terminal(FILE *stream);
// Writes without the stream's buffer, which must be empty. On failure it returns false and sets errno.
bool write_directly(FILE *stream, const void *bytes, size_t size);
// Opens a stream that writes into memory. Closing it sets *size and *bytes, which the caller frees.
FILE *open_memory(char **bytes, size_t *size);

#endif
