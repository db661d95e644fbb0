// A fast zlib compressor for the filtered rows of a picture.
#ifndef IO_DEFLATE_H
#define IO_DEFLATE_H
#include <stddef.h>
#include <stdint.h>

// Returns a zlib stream, which the caller frees, or NULL if memory runs out. It is the same on every machine.
uint8_t *deflate_rows(const uint8_t *bytes, size_t size, size_t *packed_size);

#endif
