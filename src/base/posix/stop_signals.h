// The signals by which a user, a terminal, a limit or a batch system asks a program to end.
#ifndef BASE_POSIX_STOP_SIGNALS_H
#define BASE_POSIX_STOP_SIGNALS_H
#include <signal.h>

static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGUSR1, SIGUSR2, SIGALRM};

#endif
