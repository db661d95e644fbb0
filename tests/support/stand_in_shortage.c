// A stand-in for a machine that runs short of memory or of disk. It is preloaded, and counts the program's
// allocations and its changes to the disk, from main onward.
//   FAIL_ALLOCATION=N   the Nth allocation fails
//   FAIL_WRITE=N        the Nth change to the disk fails; a write first stores half of its bytes
//   COUNTS=FILE         the two counts are written there at the end
//   NO_LOCKS=1          the file system has no locks
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
#define REAL(name) ((__typeof__(&(name)))dlsym(RTLD_NEXT, #name))

typedef struct {
    atomic_long count;
    long failing;
    int failure;
} Resource;

static Resource memory = {.failure = ENOMEM}, disk = {.failure = ENOSPC};
static atomic_bool counting;

static bool runs_short(Resource *resource) {
    if (!counting || ++resource->count != resource->failing) return false;
    errno = resource->failure;
    return true;
}

// ---- The program ----

typedef int Main(int count, char **words, char **environment);
static Main *real_main;

static long number_in(const char *variable) {
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

static int counted_main(int count, char **words, char **environment) {
    memory.failing = number_in("FAIL_ALLOCATION");
    disk.failing = number_in("FAIL_WRITE");
    unsetenv("LD_PRELOAD"); // ffmpeg is left alone.
    counting = true;
    int code = real_main(count, words, environment);
    counting = false;
    const char *path = getenv("COUNTS");
    FILE *counts = path ? fopen(path, "w") : NULL;
    if (!counts) return code;
    fprintf(counts, "%ld %ld\n", (long)memory.count, (long)disk.count);
    fclose(counts);
    return code;
}

int __libc_start_main(Main *program, int count, char **words, void *init, void *fini, void *end,
                      void *stack) {
    real_main = program;
    return REAL(__libc_start_main)(counted_main, count, words, init, fini, end, stack);
}

// ---- Memory ----

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

void *malloc(size_t size) { return runs_short(&memory) ? NULL : __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return runs_short(&memory) ? NULL : __libc_calloc(count, size); }
void *realloc(void *block, size_t size) { return runs_short(&memory) ? NULL : __libc_realloc(block, size); }

int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = runs_short(&memory) ? NULL : __libc_memalign(alignment, size);
    return *block ? 0 : ENOMEM;
}

// ---- The disk ----

static bool is_on_disk(int descriptor) {
    struct stat status;
    return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
}

// The C library's own calls to write cannot be replaced, so each stream is made of these four functions.
static ssize_t write_stream(void *cookie, const char *bytes, size_t size) {
    int descriptor = (int)(intptr_t)cookie;
    bool fails = is_on_disk(descriptor) && runs_short(&disk);
    ssize_t written = write(descriptor, bytes, fails ? size / 2 : size);
    if (fails) errno = ENOSPC;
    return written < 0 ? 0 : written;
}

static ssize_t read_stream(void *cookie, char *bytes, size_t size) {
    return read((int)(intptr_t)cookie, bytes, size);
}

static int seek_stream(void *cookie, off64_t *offset, int origin) {
    *offset = lseek((int)(intptr_t)cookie, *offset, origin);
    return *offset < 0 ? -1 : 0;
}

static int close_stream(void *cookie) { return close((int)(intptr_t)cookie); }

FILE *fdopen(int descriptor, const char *mode) {
    if (!disk.failing && !getenv("COUNTS")) return REAL(fdopen)(descriptor, mode);
    FILE *stream = fopencookie((void *)(intptr_t)descriptor, mode, // NOLINT(performance-no-int-to-ptr)
                               (cookie_io_functions_t){read_stream, write_stream, seek_stream, close_stream});
    if (stream) stream->_fileno = descriptor;
    return stream;
}

int open(const char *path, int flags, ...) {
    bool creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
    va_list rest;
    va_start(rest, flags);
    mode_t mode = creates ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return creates && runs_short(&disk) ? -1 : openat(AT_FDCWD, path, flags, mode);
}

FILE *tmpfile(void) {
    int descriptor = open(P_tmpdir, O_TMPFILE | O_RDWR, 0600);
    return descriptor < 0 ? NULL : fdopen(descriptor, "w+");
}

int fsync(int descriptor) { // A test need not wait for the disk.
    (void)descriptor;
    return runs_short(&disk) ? -1 : 0;
}

int mkdir(const char *path, mode_t mode) { return runs_short(&disk) ? -1 : mkdirat(AT_FDCWD, path, mode); }

int rename(const char *from, const char *to) {
    return runs_short(&disk) ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
    return runs_short(&disk) ? -1 : REAL(linkat)(from_folder, from, to_folder, to, flags);
}

// ---- Locks ----

static bool lacks_locks(void) {
    if (!getenv("NO_LOCKS")) return false;
    errno = ENOLCK;
    return true;
}

int flock(int descriptor, int operation) { return lacks_locks() ? -1 : REAL(flock)(descriptor, operation); }

int fcntl(int descriptor, int command, ...) {
    va_list rest;
    va_start(rest, command);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    return command == F_OFD_SETLK && lacks_locks() ? -1 : REAL(fcntl)(descriptor, command, argument);
}
// NOLINTEND(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
