// The calls to a file system, which each operating system implements. Paths are UTF-8 on Windows. A call that
// fails sets errno.
#ifndef BASE_FILE_SYSTEM_H
#define BASE_FILE_SYSTEM_H
#include "base/status.h"

#define LONGEST_PATH 4096

// ---- Paths ----

// Returns the last part of a path.
const char *file_name(const char *path);
bool is_absolute_path(const char *path);
// Changes a path's separators to '/', which every system reads.
void use_forward_slashes(char *path);
// Writes a path as an absolute one without links, dots or doubled slashes, whether or not its end exists.
void resolve_path(const char *path, char resolved[LONGEST_PATH]);
// Compares two paths as text, ignoring case if this system's disks usually do.
bool is_same_name(const char *a, const char *b);
// Returns whether a path is the device that discards what is written to it.
bool is_null_device(const char *path);

// ---- Files ----

typedef struct {
    enum { PATH_MISSING, PATH_FILE, PATH_FOLDER, PATH_SPECIAL } kind; // A pipe or a device is special.
    uint64_t size;
    double age;             // The time since it was written, in s.
    uint64_t volume, index; // Together these identify it. Both are 0 if the system does not say.
} PathStatus;

// Describes what a path names, after following links.
PathStatus status_of_path(const char *path);
// Like fopen, for the modes "rb", "r+b" and "wb". Child processes do not inherit the file.
FILE *open_file(const char *path, const char *mode);
// Reads up to `size` bytes from `start` onward, and returns their number, or -1. It allocates nothing, so a
// check of a file's content cannot mistake a lack of memory for a difference.
int64_t read_part_of_file(const char *path, uint64_t start, void *bytes, size_t size);
// Opens a file for reading and writing that is deleted when it is closed.
FILE *open_temporary_file(void);
// Opens a second stream to standard output, which writes bytes unchanged.
FILE *open_standard_output(void);
bool remove_file(const char *path);
bool truncate_file(const char *path, uint64_t length);
// Cuts or extends an open file, whatever its name is now. It leaves the stream's buffer alone.
bool truncate_stream(FILE *stream, uint64_t length);
bool is_terminal(FILE *stream);
// Writes without the stream's buffer, which must be empty.
bool write_directly(FILE *stream, const void *bytes, size_t size);
// Like fflush, but it also finds the failures that a file server reports only when a file is closed.
bool flush_file(FILE *stream);
// Empties a stream's buffer. Its bytes may or may not reach the file.
void discard_buffer(FILE *stream);
// Waits until what has been flushed is on the disk.
bool sync_file(FILE *stream);
// Takes a file's advisory lock, until the stream is closed or the process ends. It never waits, and never
// hinders a reader. errno is EAGAIN if another stream has the lock, and anything else if the file system has
// no locks.
bool lock_file(FILE *stream);
// Windows and its file servers keep others from the bytes that are locked, so the lock is on one far beyond
// the end.
#define LOCKED_BYTE ((int64_t)1 << 62)

// A stream that collects bytes. Both calls take the same `bytes` and `size`, and the second sets them. It
// returns false if any write failed, or if the stream is NULL. The caller frees *bytes, which ends in a zero.
FILE *open_memory(char **bytes, size_t *size);
bool close_memory(FILE *stream, char **bytes, size_t *size);

// ---- Drafts ----

// A file that is being written, and does not have its final name yet.
typedef struct {
    FILE *stream;
    FILE *earlier; // The file that it will replace, which is kept open for its lock, or NULL.
    bool unnamed;  // If true, it has no name at all, so not even kill -9 can leave it behind.
    char path[LONGEST_PATH + 64];
} Draft;

// Creates the draft, for writing and reading, at its path, or without a name in that path's folder.
bool open_draft(Draft *draft);
// Moves an open draft to its final name in one step. Unless `replace` is true, a name that is taken is
// EEXIST. It may close `earlier`, and set it to NULL.
bool publish_draft(Draft *draft, const char *path, bool replace);

// ---- Folders ----

typedef struct {
    char **at;
    size_t count;
    bool incomplete; // If true, memory ran out.
} Paths;

// Returns the paths that match a pattern such as bird_*.csv, in any order. `folder` is put in front of the
// pattern as plain text, and may be "".
Paths find_paths(const char *folder, const char *pattern);
// Makes a folder whose parent exists.
bool make_one_folder(const char *path);
// Finds the user's folder for our cache, or for what outlives a run, which need not exist yet. It is false if
// there is none.
typedef enum { FOLDER_OF_CACHE, FOLDER_OF_STATE } UserFolder;
bool user_folder(UserFolder kind, char folder[LONGEST_PATH]);
void temporary_folder(char folder[LONGEST_PATH]);
// Finds the running program's own file. It is false if the system does not say.
bool program_path(char path[LONGEST_PATH]);

#endif
