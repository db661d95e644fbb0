// The limits of machine.h in a browser. Threads need headers that a plain file server does not send, so a
// page has one processor.
#include "base/machine.h"

uint32_t allowed_processors(void) { return 1; }

// WebAssembly's memory grows to 2 GiB. Half is left for the pictures, and for saving a flight.
uint64_t memory_size(void) { return (uint64_t)1 << 30; }
