// A user's rule, as a parameter table and the source that the driver compiles.
#ifndef SCENE_RULE_H
#define SCENE_RULE_H
#include "scene/model.h"
#include "scene/tokens.h"

#include <stdatomic.h>

#define MAX_RULE_KEYS 256
#define MAX_RULE_SETTINGS 32
#define MAX_RADII 8
#define LARGEST_RADIUS 1e8F // In m.

// A rule never changes once it is read, so scenes on any thread share it.
struct sturnus_rule {
    atomic_size_t users;
    uint64_t hash; // The hash of its file.
    char *words;   // A copy of the file, which the strings below point into.
    char *text;
    char *file; // The file as it was saved, which the labels of frames hash.
    size_t file_size;
    char origin[256]; // Its file's name, for messages.
    // In an older rule, the first line whose meaning would depend on the width of the vectors, or 0. Such a
    // rule runs one bird a work-item.
    size_t scalar_line;
    Section section;
    Parameter parameters[MAX_RULE_KEYS]; // They are all floats, stored consecutively.
    Setting settings[MAX_RULE_SETTINGS + 1];
    bool is_older; // If true, it is in the dialect of older_rule/, and not in ordinary C.
    bool has_start;
    Field fields[MAX_OWN_FIELDS + 1];
    uint32_t field_count, state_words, setting_count, nearest;
    float fixed_radius; // A cut-off that is not a parameter, in m, or 0.
    // These are indices of parameters. The largest of the radii is the cut-off.
    size_t radii[MAX_RADII], radius_count, speeds[2];
    bool has_speeds;
};

// Refuses a rule whose results would depend on the device, and sets *line to the line at fault.
sturnus_status check_rule(const sturnus_rule *rule, const Tokens *tokens, size_t *line, sturnus_error *error);
// Prints the text that the driver compiles.
void print_rule(const sturnus_rule *rule, const char *code, const Tokens *tokens, FILE *stream);
// These do the same for the older dialect. The check also finds scalar_line.
sturnus_status check_older_rule(sturnus_rule *rule, const Tokens *tokens, size_t *line, sturnus_error *error);
void print_older_rule(const sturnus_rule *rule, const char *code, const Tokens *tokens, FILE *stream);

#endif
