// Not losing work: Ctrl-C, and checkpoints.
#include "cli/cli.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/stat.h>

static atomic_bool interrupted;

static void note_interruption(int signal_number) {
    (void)signal_number;
    interrupted = true;
}

// A driver may install handlers of its own while it starts, so this is called once the simulation exists.
void catch_interruptions(void) {
    struct sigaction action = {.sa_handler = note_interruption, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

bool was_interrupted(void) { return interrupted; }

static bool is_same_file(const char *a, const char *b) {
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

sturnus_status plan_checkpoints(const Arguments *arguments, Checkpoints *checkpoints, sturnus_error *error) {
    const char *path = option_text(arguments, "checkpoint");
    *checkpoints = (Checkpoints){path, option_text(arguments, "force") ||
                                           is_same_file(path, option_text(arguments, "resume"))};
    sturnus_file *file = NULL;
    if (path) TRY(sturnus_file_begin(path, checkpoints->replace, &file, error));
    sturnus_file_abandon(file);
    return STURNUS_OK;
}

sturnus_status save_checkpoint(Checkpoints *checkpoints, sturnus_simulation *simulation, const char *note,
                               sturnus_error *error) {
    if (!checkpoints->path) return STURNUS_OK;
    sturnus_file *file = NULL;
    TRY(sturnus_file_begin(checkpoints->path, checkpoints->replace, &file, error));
    checkpoints->replace = true;
    return end_output(&file, sturnus_print_checkpoint(simulation, note, sturnus_file_stream(file), error),
                      error);
}
