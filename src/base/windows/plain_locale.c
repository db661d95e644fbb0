// See plain_locale.h.
#include "base/plain_locale.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int sharing; // This says whether the thread used the process's locale.
    char *name;
} OwnLocale;

void *enter_plain_locale(void) {
    OwnLocale *own = strcmp(localeconv()->decimal_point, ".") == 0 ? NULL : malloc(sizeof *own);
    if (!own) return NULL;
    own->sharing = _configthreadlocale(_ENABLE_PER_THREAD_LOCALE);
    own->name = _strdup(setlocale(LC_NUMERIC, NULL));
    setlocale(LC_NUMERIC, "C");
    return own;
}

void leave_plain_locale(void *previous) {
    OwnLocale *own = previous;
    if (!own) return;
    setlocale(LC_NUMERIC, own->name);
    _configthreadlocale(own->sharing);
    free(own->name);
    free(own);
}
