// What is worth remembering from one run to the next, in the user's cache folder. It may be lost at any time.
#ifndef BASE_CACHE_H
#define BASE_CACHE_H
#include "base/status.h"

// Folds more text into the name of an entry, which starts from 0.
uint64_t name_with(uint64_t name, const char *text);
// NULL unless the entry is there and whole. The caller frees it.
void *recall(uint64_t name, size_t *size);
// Does nothing if the folder cannot be written.
void remember(uint64_t name, const void *bytes, size_t size);

#endif
