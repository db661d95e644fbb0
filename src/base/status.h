// Statuses and error messages, for the library and the program.
#ifndef BASE_STATUS_H
#define BASE_STATUS_H
#include "sturnus.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Returns a failed status from the present function.
#define TRY(call)                              \
    do {                                       \
        sturnus_status tried = (call);         \
        if (tried != STURNUS_OK) return tried; \
    } while (0)

// Has the compiler check a function's format string. MinGW's printf is the standard one, and not Microsoft's.
#ifdef __MINGW32__
#define PRINTF_LIKE(text, first) __attribute__((format(gnu_printf, text, first)))
#else
#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))
#endif

PRINTF_LIKE(2, 3) void set_message(sturnus_error *error, const char *format, ...);
// Puts a place, such as a file and line, in front of the message.
PRINTF_LIKE(2, 3) void prefix_message(sturnus_error *error, const char *format, ...);
// Adds a line, unless it is there already.
PRINTF_LIKE(2, 3) void add_remark(sturnus_error *remarks, const char *format, ...);

#define BAD_INPUT(error, ...) (set_message(error, __VA_ARGS__), STURNUS_BAD_INPUT)
#define FAILED(error, ...) (set_message(error, __VA_ARGS__), STURNUS_FAILED)

// Every message of a lack of memory, on the host or on a device, holds these words.
#define NO_MEMORY "out of memory"
#define OUT_OF_MEMORY(error) FAILED(error, NO_MEMORY "; close other programs, or use fewer birds or pixels")
bool is_out_of_memory(const sturnus_error *error);

#endif
