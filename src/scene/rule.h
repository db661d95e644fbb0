// A user's rule: its declarations as a model's table, and its text as the driver is to build it.
#ifndef SCENE_RULE_H
#define SCENE_RULE_H
#include "scene/model.h"

#include <stdatomic.h>

#define MOST_RULE_KEYS 256
#define MOST_RULE_SETTINGS 32
#define MOST_RULE_STATE (MOST_FIELDS - FIELD_OWN)
#define MOST_RADII 8

// It never changes once it is read, so scenes on any thread share it.
struct sturnus_rule {
    atomic_size_t users;
    uint64_t hash; // of its file
    char *words;   // a copy of the file, in which the strings below lie
    char *text;
    char origin[256]; // its file's name, for messages
    // The first line whose meaning would depend on the width of the vectors, or 0. Such a rule runs one bird
    // a work-item.
    size_t scalar_line;
    Section section;
    Parameter parameters[MOST_RULE_KEYS]; // all floats, in a row
    Setting settings[MOST_RULE_SETTINGS + 1];
    const char *state[MOST_RULE_STATE];
    uint32_t state_count, setting_count, nearest;
    // Rows of the parameters: the largest of the radii is its reach.
    size_t radii[MOST_RADII], radius_count, speeds[2];
    bool has_speeds;
};

// rule_bits.c: refuses what would give other bits on another device. It blanks the text's comments.
sturnus_status check_same_bits(char *text, size_t *scalar_line, size_t *line, sturnus_error *error);

#endif
