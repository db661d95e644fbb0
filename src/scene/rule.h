// A user's rule, as a parameter table and the source that the driver compiles.
#ifndef SCENE_RULE_H
#define SCENE_RULE_H
#include "scene/model.h"
#include "scene/rule/tokens.h"

#include <stdatomic.h>

#define MAX_RULE_KEYS 256
#define MAX_RULE_SETTINGS 32
#define MAX_RADII 8
#define MAX_BRACKETS 256    // The deepest nesting of brackets of all kinds.
#define LARGEST_RADIUS 1e8F // In m.

// A rule never changes once it is read, so scenes on any thread share it.
struct sturnus_rule {
    atomic_size_t users;
    uint64_t hash; // The hash of its file.
    char *words;   // The file without its comments, which the strings below point into.
    char *text;
    char *file; // The file as it was saved, which the labels of frames hash.
    size_t file_size;
    char origin[256]; // Its file's name, for messages.
    // In an older rule, the first line whose meaning would depend on the width of the vectors, or 0. Such a
    // rule runs one bird a work-item.
    size_t scalar_line;
    size_t tiny_line; // The first line that gives a field a number too small to be stored, or 0.
    int array_blocks; // The number of blocks that declare arrays or structs, and share the memory for them.
    int temporaries;  // The same for compound literals and `for` headers.
    Section section;
    Parameter parameters[MAX_RULE_KEYS]; // They are all floats, stored consecutively.
    Setting settings[MAX_RULE_SETTINGS + 1];
    bool is_older; // If true, it is in the dialect of meet and act, and not in ordinary C.
    bool has_start;
    Field fields[MAX_OWN_FIELDS + 1];
    uint32_t field_count, state_words, setting_count, nearest;
    float fixed_radius; // A cut-off that is not a parameter, in m, or 0.
    // These are indices of parameters. The largest of the radii is the cut-off.
    size_t radii[MAX_RADII], radius_count, speeds[2];
    bool has_speeds;
};

// Returns the index of a parameter, or their number if none has this name.
size_t rule_row_named(const sturnus_rule *rule, const char *name);

// The stages of reading a rule follow, and are in rule/. Each sets *line to the line at fault.

// Returns whether a token starts a declaration, such as PARAMETER(...).
bool starts_declaration(const Token *token);
sturnus_status take_declaration(sturnus_rule *rule, const Token *first, sturnus_error *error);
// Obeys the directives and expands the macros of a file, and takes the declarations that are switched on.
sturnus_status preprocess_rule(sturnus_rule *rule, const Tokens *file, Tokens *code, size_t *line,
                               sturnus_error *error);
// Refuses what would overflow the stack of a driver's compiler, or of the rule itself. The later
// stages rely on its check that the brackets match.
sturnus_status check_depth(const Tokens *code, size_t *line, sturnus_error *error);
// Refuses (a, b, c) where a vector was meant.
sturnus_status check_commas(const Tokens *tokens, size_t *line, sturnus_error *error);
// Returns the line of a statement that sets or changes a field by a tiny number, or by a multiple of one, or
// 0.
size_t find_tiny_line(const sturnus_rule *rule, const Tokens *tokens);
// Copies the code, and adds the guards of indices, sizes and divisors that rule_guards.h defines.
sturnus_status add_guards(sturnus_rule *rule, const Tokens *code, Tokens *guarded, sturnus_error *error);
void print_guards(const sturnus_rule *rule, FILE *stream);
// Refuses a rule whose results would depend on the device.
sturnus_status check_rule(const sturnus_rule *rule, const Tokens *tokens, size_t *line, sturnus_error *error);
// Prints the text that the driver compiles.
void print_rule(const sturnus_rule *rule, const Tokens *tokens, FILE *stream);
// These do the same for the older dialect. The check also finds scalar_line.
sturnus_status check_older_rule(sturnus_rule *rule, const Tokens *tokens, size_t *line, sturnus_error *error);
void print_older_rule(const sturnus_rule *rule, const Tokens *tokens, FILE *stream);

// The files of embedded_rule. The older dialect has the guards too.
enum { RULE_MATH, RULE_BEFORE, RULE_AFTER, RULE_GUARDS };

#endif
