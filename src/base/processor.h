// The processor's vector instructions, its name and its floating-point mode.
#ifndef BASE_PROCESSOR_H
#define BASE_PROCESSOR_H
#include "base/status.h"

// Returns the name of the instructions for vectors of this many floats, or NULL if they cannot run here.
const char *vector_instructions(uint32_t lanes);
// Writes the processor's name. It leaves the text unchanged if there is none.
void name_processor(char *name, size_t size);
// Sets this thread to round to nearest and flush denormals, and returns the mode to restore.
uint64_t enter_flushing_mode(void);
void restore_mode(uint64_t mode);

#endif
