// Progress reports on standard error. A terminal gets one line that is redrawn, and a log gets a line now and
// then.
#include "app/app.h"

#include <stdarg.h>
#include <string.h>

#define BAR_WIDTH 24
#define TERMINAL_PERIOD 0.1 // The time between two reports, in s.
#define LOG_PERIOD 2.0

void tell(const Arguments *arguments, const char *format, ...) {
    if (arguments->quiet) return;
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
    fputc('\n', stderr);
}

void tell_lines(const Arguments *arguments, const char *lines) {
    if (*lines) tell(arguments, "%.*s", (int)strlen(lines) - 1, lines);
}

Progress begin_progress(const Arguments *arguments, const char *label, uint32_t total) {
    double now = seconds_now();
    return (Progress){.label = label,
                      .total = total,
                      .quiet = arguments->quiet,
                      .on_terminal = is_terminal(stderr),
                      .began = now,
                      .last_shown = now};
}

void show_progress(Progress *progress, uint32_t done) {
    double now = seconds_now();
    bool due = now - progress->last_shown >= (progress->on_terminal ? TERMINAL_PERIOD : LOG_PERIOD);
    if (progress->quiet || !done || !(due || (done == progress->total && progress->shown))) return;
    int filled = (int)((uint64_t)done * BAR_WIDTH / progress->total);
    long left = (long)((now - progress->began) * (progress->total - done) / done + 0.5);
    // On a terminal, two spaces cover what is left of a longer line.
    fprintf(stderr, "%s%s [%-*.*s] %u/%u, %ld:%02ld left%s", progress->on_terminal ? "\r" : "",
            progress->label, BAR_WIDTH, filled, "########################", done, progress->total, left / 60,
            left % 60, progress->on_terminal ? "  " : "\n");
    progress->last_shown = now;
    progress->shown = true;
}

void end_progress(Progress *progress) {
    if (progress->shown && progress->on_terminal) fputc('\n', stderr);
    progress->shown = false;
}
