// See process.h. This is the POSIX version.
#include "base/process.h"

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

// Starts the program. Returns an errno, or 0.
static int spawn(Process *process, char *const *words, int input, int output) {
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    if (input >= 0)
        posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
    else
        posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(process->errors), STDERR_FILENO);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int failure = posix_spawnp(&process->id, words[0], &files, &attributes, words, environ);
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

Process *start_source(char *const *words) { return start_process(words, NULL); }
bool can_reopen_output(void) { return access("/proc/self/fd", X_OK) == 0; }
FILE *input_of(const Process *process) { return process->input; }

static void read_errors(FILE *errors, bool (*is_error)(const char *line), Ending *ending) {
    char line[sizeof ending->errors];
    size_t length = 0;
    rewind(errors);
    while (length + 1 < sizeof line && fgets(line, sizeof line, errors)) {
        if (!is_error || is_error(line)) snprintf(ending->errors + length, sizeof line - length, "%s", line);
        length = strlen(ending->errors);
    }
    if (length && ending->errors[length - 1] == '\n') ending->errors[length - 1] = '\0';
}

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
    if (process->errors) {
        read_errors(process->errors, is_error, &ending);
        if (ending.code && !*ending.errors) read_errors(process->errors, NULL, &ending);
        fclose(process->errors);
    }
    free(process);
    return ending;
}
