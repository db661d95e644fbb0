// The start and the end of the sturnus program, and its signals. The library never uses these.
#ifndef BASE_PROGRAM_H
#define BASE_PROGRAM_H
#include <stdbool.h>

// Prepares the process, and makes the arguments UTF-8. From here on, a closed pipe or a file size limit is an
// error with a message, and not a silent death.
void begin_program(int *count, char ***words);
// Shows the error that ends the program, where its user will see it.
void show_last_error(const char *message);
// Has a function called before Ctrl-C, or a request to stop, ends the program. It must be safe in a signal
// handler.
void before_stopping(void (*function)(void));
// From here on Ctrl-C, a closed terminal or any other request to stop only raises a flag, and the command
// ends at its next safe point. A second Ctrl-C ends the program at once.
void catch_interruptions(void);
bool was_interrupted(void);
// From here on a crash prints this message, and ends the program at once with the exit code of bad input.
void explain_crashes(const char *message);

#endif
