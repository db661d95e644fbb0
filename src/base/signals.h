// Signal handling for the sturnus program. The library never handles a signal.
#ifndef BASE_SIGNALS_H
#define BASE_SIGNALS_H
#include <stdbool.h>

// Makes a closed pipe or a file size limit an error with a message, and not a silent death.
void survive_failed_writes(void);
// From here on SIGINT and SIGTERM only raise a flag, and the command ends at its next safe point.
void catch_interruptions(void);
bool was_interrupted(void);

#endif
