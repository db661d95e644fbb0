// The part of process.h that is the same on every system.
#include "base/process.h"

#include <string.h>

static void read_errors(FILE *errors, bool (*is_error)(const char *line), Ending *ending) {
    char line[sizeof ending->errors];
    size_t length = 0;
    rewind(errors);
    while (length + 1 < sizeof line && fgets(line, sizeof line, errors)) {
        if (!is_error || is_error(line)) snprintf(ending->errors + length, sizeof line - length, "%s", line);
        length = strlen(ending->errors);
    }
    while (length && strchr("\r\n", ending->errors[length - 1])) ending->errors[--length] = '\0';
}

void collect_errors(FILE *errors, bool (*is_error)(const char *line), Ending *ending) {
    if (!errors) return;
    read_errors(errors, is_error, ending);
    if (ending->code && !*ending->errors) read_errors(errors, NULL, ending);
    fclose(errors);
}
