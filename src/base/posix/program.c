// See program.h.
#include "base/program.h"
#include "base/machine.h"
#include "base/posix/stop_signals.h"
#include "base/status.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

// `timeout` sends its signal twice. A Ctrl-C that comes sooner than this after the first is such an echo, in
// s.
#define ECHO_SECONDS 0.2

static sigset_t ignored; // The signals that the program was started to ignore, as nohup does with SIGHUP.

static void survive_failed_writes(void) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void begin_program(int *count, char ***words) { // NOLINT(readability-non-const-parameter)
    (void)count, (void)words;
    sigemptyset(&ignored);
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        struct sigaction inherited;
        if (sigaction(stop_signals[i], NULL, &inherited) == 0 && inherited.sa_handler == SIG_IGN)
            sigaddset(&ignored, stop_signals[i]);
    }
    signal(SIGCHLD, SIG_DFL); // If it is ignored, a child's exit code is lost.
    survive_failed_writes();
}

void show_last_error(const char *message) { fprintf(stderr, "sturnus: %s\n", message); }

static void (*last_call)(void);

static void stop(int signal_number) {
    if (last_call) last_call();
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

void before_stopping(void (*function)(void)) {
    last_call = function;
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        if (!sigismember(&ignored, stop_signals[i]))
            sigaction(stop_signals[i], &(struct sigaction){.sa_handler = stop}, NULL);
}

static atomic_bool interrupted;
static _Atomic double first_key; // When Ctrl-C or Ctrl-\ was first pressed, or 0.

static void note_interruption(int signal_number) {
    interrupted = true;
    if (signal_number != SIGINT && signal_number != SIGQUIT) return;
    if (first_key == 0) first_key = seconds_now();
    if (seconds_now() - first_key > ECHO_SECONDS) stop(signal_number);
}

// A driver may install handlers of its own while it starts, so this is called once the simulation exists. A
// script's background job is started to ignore SIGINT, but `kill -INT` should still stop it.
void catch_interruptions(void) {
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        int number = stop_signals[i];
        bool caught = number == SIGINT || number == SIGTERM || !sigismember(&ignored, number);
        struct sigaction action = {.sa_handler = caught ? note_interruption : SIG_IGN,
                                   .sa_flags = SA_RESTART};
        sigaction(number, &action, NULL);
    }
    survive_failed_writes();
}

bool was_interrupted(void) { return interrupted; }
