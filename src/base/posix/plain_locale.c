// See plain_locale.h.
#include "base/plain_locale.h"

#include <locale.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

void *enter_plain_locale(void) { return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0)); }

void leave_plain_locale(void *previous) {
    locale_t plain = uselocale(previous);
    if (plain != previous) freelocale(plain);
}
