// See status.h.
#include "base/status.h"

#include <stdarg.h>
#include <string.h>

// Replaces control characters. Messages quote users' files, and those characters must not reach a terminal.
static void replace_controls(char *message) {
    for (; *message; message++)
        if (((unsigned char)*message < ' ' && *message != '\n') || *message == 0x7f) *message = '?';
}

void set_message(sturnus_error *error, const char *format, ...) {
    if (!error) return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    replace_controls(error->message);
}

void prefix_message(sturnus_error *error, const char *format, ...) {
    if (!error) return;
    sturnus_error cause = *error;
    char place[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    set_message(error, "%s: %s", place, cause.message);
}

bool is_out_of_memory(const sturnus_error *error) { return strstr(error->message, NO_MEMORY) != NULL; }

void add_remark(sturnus_error *remarks, const char *format, ...) {
    sturnus_error before = *remarks, line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.message, sizeof line.message, format, arguments);
    va_end(arguments);
    if (!strstr(before.message, line.message)) set_message(remarks, "%s%s\n", before.message, line.message);
}
