// See process.h.
#include "base/process.h"
#include "base/files.h"
#include "base/posix/stop_signals.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; // NOLINT(readability-redundant-declaration): not every libc declares it

struct Process {
    pid_t id;
    FILE *input, *errors;
};

static bool is_in_folder(const char *folder, int length, const char *name, char path[LONGEST_PATH]) {
    snprintf(path, LONGEST_PATH, "%.*s/%s", length ? length : 1, length ? folder : ".", name);
    return is_plain_file(path) && access(path, X_OK) == 0;
}

// This is not left to posix_spawnp, which in an old glibc reports success for a program that is missing.
static bool find_program(const char *name, char path[LONGEST_PATH]) {
    char own[LONGEST_PATH];
    const char *folders = getenv("PATH");
    for (const char *folder = folders ? folders : "/bin:/usr/bin";; folder++) {
        size_t length = strcspn(folder, ":");
        if (is_in_folder(folder, (int)length, name, path)) return true;
        if (!*(folder += length)) break;
    }
    return program_path(own) && is_in_folder(own, folder_length(own), name, path);
}

// Starts the program. Returns an errno, or 0.
static int spawn(Process *process, char *const *words, int input, int output) {
    char program[LONGEST_PATH];
    if (!find_program(words[0], program)) return ENOENT;
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    int failure = input >= 0
                      ? posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO)
                      : posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (!failure) failure = posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
    if (!failure) failure = posix_spawn_file_actions_adddup2(&files, fileno(process->errors), STDERR_FILENO);
    // A group of its own keeps the terminal's signals away. A batch system or a shutdown signals every
    // process, so they are blocked as well.
    sigset_t blocked;
    sigemptyset(&blocked);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) sigaddset(&blocked, stop_signals[i]);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    if (!failure) failure = posix_spawn(&process->id, program, &files, &attributes, words, environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    if (failure) process->id = 0;
    return failure;
}

// If `output` is NULL, the program's output goes into the pipe.
Process *start_process(char *const *words, FILE *output) {
    Process *process = calloc(1, sizeof *process);
    if (!process) return NULL;
    int ends[2] = {-1, -1};
    process->errors = tmpfile();
    int failure = process->errors && pipe(ends) == 0 ? 0 : errno | !errno;
    if (!failure) {
        int ours = ends[output != NULL], its = ends[output == NULL];
        fcntl(ours, F_SETFD, FD_CLOEXEC);
#ifdef F_SETPIPE_SZ // A larger pipe takes fewer context switches. If it is refused, the usual size will do.
        fcntl(ours, F_SETPIPE_SZ, 1 << 20);
#endif
        process->input = fdopen(ours, output ? "wb" : "rb");
        failure = !process->input ? ENOMEM
                  : output        ? spawn(process, words, its, fileno(output))
                                  : spawn(process, words, -1, its);
        close(its);
        if (!process->input) close(ours);
    }
    if (!failure) return process;
    end_process(process, NULL);
    errno = failure;
    return NULL;
}

FILE *input_of(const Process *process) { return process->input; }

Ending end_process(Process *process, bool (*is_error)(const char *line)) {
    Ending ending = {0};
    int status = 0;
    if (process->input) fclose(process->input);
    while (process->id && waitpid(process->id, &status, 0) < 0 && errno == EINTR) {
    }
    if (WIFSIGNALED(status))
        ending.signal = WTERMSIG(status);
    else
        ending.code = WEXITSTATUS(status);
    collect_errors(process->errors, is_error, &ending);
    free(process);
    return ending;
}
