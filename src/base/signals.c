// See signals.h.
#include "base/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

void survive_failed_writes(void) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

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
    survive_failed_writes();
}

bool was_interrupted(void) { return interrupted; }
