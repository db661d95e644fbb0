// Commands and their options. Each command has a record, and a table whose rows say how an option fills one
// member of it; the help is printed from the same table.
#ifndef APP_OPTIONS_H
#define APP_OPTIONS_H
#include "base/text.h"

#define MAX_CHANGES 1024

// A change to the scene, from --set, --birds or --seed.
typedef struct {
    char key[128];
    const char *value;
    bool by_set;
} Change;

typedef struct {
    Change at[MAX_CHANGES]; // They are in the order given.
    size_t count;
} Changes;

// A real number that may be left out.
typedef struct {
    bool given;
    double value;
} Maybe;

// The options that several commands take. It is the first member of each command's record. An option that was
// not given, and has no initial value, leaves its member zero.
typedef struct {
    const char *operand;
    const char **operands; // All the operands, for a command that takes several.
    size_t operand_count;
    bool help, quiet, force;
    Changes changes;
    const char *init, *resume, *checkpoint, *device;
    uint32_t backend, search, threads, lanes;
    // How bird files are read.
    const char *columns, *unit, *wrap, *frames;
    char up;
    Maybe fps;
    bool centre;
    const char *play, *rule, *text, *font;
    const char *fields; // The birds' own fields that --fields names.
} Arguments;

typedef struct Option Option;
typedef sturnus_status OptionReader(const Option *option, const char *text, void *member,
                                    sturnus_error *error);

struct Option {
    const char *name;
    char letter;       // Its short form, or 0.
    const char *value; // What it takes, as the help shows it. It is NULL for a flag.
    const char *help;
    OptionReader *read;
    size_t offset;
    double lowest, highest;
    const char *initial; // The default, which is read as if it had been given. It may be NULL.
};

OptionReader read_flag, read_text, read_whole, read_real, read_choice, read_size, read_words, read_change,
    read_letter;

// These macros complete a row. Define RECORD as the command's record. A member of the wrong type does not
// compile.
// clang-format off
#define INTO(member, type, reader) .read = reader, .offset = _Generic(((RECORD *)0)->member, type: offsetof(RECORD, member))
// clang-format on
#define AS_FLAG(member) INTO(member, bool, read_flag)
#define AS_TEXT(member) INTO(member, const char *, read_text)
#define AS_WHOLE(member, low, high) INTO(member, uint32_t, read_whole), .lowest = (low), .highest = (high)
#define AS_REAL(member, low, high) INTO(member, Maybe, read_real), .lowest = (low), .highest = (high)
#define AS_CHOICE(member) INTO(member, uint32_t, read_choice) // It stores the word's index in `value`.
#define AS_LETTER(member) INTO(member, char, read_letter)     // It stores the word's first letter.
#define AS_SIZE(member) INTO(member, sturnus_picture, read_size)
#define AS_WORDS(member) INTO(member, Words, read_words)
#define AS_CHANGE(member) INTO(member, Changes, read_change)

typedef struct {
    const char *name, *operand, *summary; // An operand that ends in "..." may be repeated.
    const Option *options;                // The table ends with a NULL name.
    const Option *shared_options[3];      // Further tables, whose RECORD is Arguments. Any may be NULL.
    size_t record_size;
    const char *examples;
    sturnus_status (*run)(const void *record, sturnus_error *error);
} Command;

// Reads the words, of which the first is the command's name, and runs the command or prints its help.
sturnus_status run_command_line(const Command *command, int count, char **words, sturnus_error *error);

#endif
