// Operations on files and folders that are the same on every system. Atomic output files are in sturnus.h.
#ifndef BASE_FILES_H
#define BASE_FILES_H
#include "base/file_system.h"

#include <stdlib.h>
#include <string.h>

// A function that checks the start of a long file, so that one of the wrong kind is refused before the rest
// is read.
typedef sturnus_status HeadCheck(const void *bytes, size_t size, const char *path, sturnus_error *error);
// Reads a file, or a pipe, of at most `limit` bytes. `check` may be NULL. The caller frees *bytes.
sturnus_status read_whole_file(const char *path, size_t limit, HeadCheck *check, char **bytes, size_t *size,
                               sturnus_error *error);

// Hashes the bytes of a regular file from `start` up to `end`, or as many as it has. Of anything else it
// returns 0.
uint64_t hash_of_file(const char *path, uint64_t start, uint64_t end);

bool path_exists(const char *path);
// Returns whether a path is a regular file, and not a folder, a pipe or a device.
bool is_plain_file(const char *path);
// Returns whether a path names standard output or a device, going by its text alone.
static inline bool names_a_stream(const char *path) {
    return strcmp(path, "-") == 0 || strncmp(path, "/dev/", 5) == 0 || is_null_device(path);
}
static inline bool is_standard_output(const char *path) {
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
}
// Returns the length of the part of a path that comes before its file's name.
static inline int folder_length(const char *path) { return (int)(file_name(path) - path); }
// Returns the paths that match a pattern such as bird_*.csv, with numbers in their natural order.
Paths match_paths(const char *pattern);
// Appends a copy of a path. It returns false if memory runs out.
static inline bool add_path(Paths *paths, const char *path) {
    char **grown = (char **)realloc(paths->at, (paths->count + 1) * sizeof(char *));
    if (grown) paths->at = grown;
    bool added = grown && (grown[paths->count] = strdup(path));
    paths->count += added;
    paths->incomplete |= !added;
    return added;
}
void free_paths(Paths *paths);
// Returns whether two paths name one file, which need not exist yet. It is false if either is NULL.
bool is_same_file(const char *a, const char *b);
// Returns whether a path ends in an extension such as ".png", in either case.
bool has_extension(const char *path, const char *extension);
// Makes the folder, and any that lead to it.
sturnus_status make_folder(const char *folder, sturnus_error *error);
// Commits the file if `status` is OK, and otherwise abandons it. Returns the resulting status. *file may be
// NULL.
static inline sturnus_status end_output(sturnus_file **file, sturnus_status status, sturnus_error *error) {
    if (*file && status == STURNUS_OK)
        status = sturnus_file_commit(*file, error);
    else
        sturnus_file_abandon(*file);
    *file = NULL;
    return status;
}
// Sets the message for a file that could not be read or written, from errno. `action` is a verb such as
// "write". `advice` may be "". A lack of memory or of disk space is STURNUS_FAILED, and anything else is bad
// input.
sturnus_status file_failure(const char *action, const char *path, const char *advice, sturnus_error *error);

// Like sturnus_file_begin, for a file that a killed run may have written already. Without `replace`, it takes
// the place only of a file with the same bytes, which shows when it is first committed.
sturnus_status begin_file_again(const char *path, bool replace, sturnus_file **file, sturnus_error *error);

// Locks the file at a path, if there is one, and changes nothing. A writer does this before it reads what it
// may continue. It then calls begin_draft or continue_held, and abandons the file if either fails.
sturnus_status hold_file(const char *path, sturnus_file **file, sturnus_error *error);
// Begins new contents for a file that is held or settled, which stays locked until they replace it.
sturnus_status begin_draft(sturnus_file *file, bool replace, sturnus_error *error);
// Discards a draft that has no name yet, and keeps the lock.
void drop_draft(sturnus_file *file);
// Drops what follows the first `length` bytes of a held file, and appends from there.
sturnus_status continue_held(sturnus_file *file, uint64_t length, sturnus_error *error);
// Notes the bytes at one place of a file that is settled or continued, which the caller will write over.
// Abandoning the file puts them back.
#define MOST_RESTORED 128
void restore_if_abandoned(sturnus_file *file, uint64_t place, const void *bytes, size_t size);
// Begins an output file in the temporary folder, which the caller must abandon and not commit.
sturnus_status begin_scratch_file(sturnus_file **file, sturnus_error *error);
// Returns the path by which a child process can write an output file, given the file's stream as its standard
// output.
const char *path_for_child(const sturnus_file *file);

#endif
