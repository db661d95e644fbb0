// See program.h.
#include "base/program.h"
#include "base/machine.h"
#include "base/posix/stop_signals.h"
#include "base/status.h"

#include <dlfcn.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/syscall.h>
#endif

// `timeout` sends its signal twice. A Ctrl-C that comes sooner than this after the first is such an echo, in
// s.
#define ECHO_SECONDS 0.2

static sigset_t ignored; // The signals that the program was started to ignore, as nohup does with SIGHUP.

static void survive_failed_writes(void) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

// glibc has Linux watch a record above each thread's stack, for restartable sequences. Once a stray pointer
// has overwritten that record, Linux kills the process and runs no handler. This ends the watch, for later
// threads too.
static void end_restartable_sequences(void) {
#if defined(__linux__) && (defined(__x86_64__) || defined(__aarch64__))
    // The program may be built with headers from before glibc 2.35, which lack all of these.
#ifdef __x86_64__
    const long call = 334, signature = 0x53053053;
#else
    const long call = 293, signature = 0xd428bc00;
#endif
    const unsigned least_size = 32, unregister = 1, *size = dlsym(RTLD_DEFAULT, "__rseq_size");
    const ptrdiff_t *offset = dlsym(RTLD_DEFAULT, "__rseq_offset");
    if (size && *size && offset)
        syscall(call, (char *)__builtin_thread_pointer() + *offset, *size > least_size ? *size : least_size,
                unregister, signature);
#endif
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
    end_restartable_sequences();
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

static char crash_message[sizeof(sturnus_error) + 16];
static size_t crash_length;

// A stray pointer may have overwritten the thread's own record, which lies above its stack. glibc's write()
// reads that record, so on Linux this calls the kernel directly.
static void report_crash(int signal_number, siginfo_t *cause, void *context) {
    static atomic_flag is_reported = ATOMIC_FLAG_INIT;
    (void)context;
    if (cause->si_code == SI_USER) { // It came from `kill`, and is no crash.
        signal(signal_number, SIG_DFL);
        raise(signal_number);
        return;
    }
    while (atomic_flag_test_and_set(&is_reported)) continue; // The first thread to crash ends them all.
#ifdef __linux__
    syscall(SYS_write, STDERR_FILENO, crash_message, crash_length);
    syscall(SYS_exit_group, STURNUS_BAD_INPUT);
#else
    write(STDERR_FILENO, crash_message, crash_length);
    _exit(STURNUS_BAD_INPUT);
#endif
}

static void catch_crashes(void) {
    struct sigaction action = {.sa_sigaction = report_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGILL, SIGTRAP, SIGABRT};
    for (size_t i = 0; crash_length && i < COUNT_OF(crashes); i++) sigaction(crashes[i], &action, NULL);
}

void explain_crashes(const char *message) {
    snprintf(crash_message, sizeof crash_message, "sturnus: %s\n", message);
    crash_length = strlen(crash_message);
    catch_crashes();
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
    catch_crashes();
}

bool was_interrupted(void) { return interrupted; }
