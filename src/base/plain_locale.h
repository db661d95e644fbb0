// A switch of the calling thread to the C locale, and back. The host program may have chosen decimal commas.
#ifndef BASE_PLAIN_LOCALE_H
#define BASE_PLAIN_LOCALE_H

// Returns what leave_plain_locale needs to restore the thread's own locale.
void *enter_plain_locale(void);
void leave_plain_locale(void *previous);

#endif
