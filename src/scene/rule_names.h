// The names in a user's rule: those that Sturnus provides, and those that the rule declares.
#ifndef SCENE_RULE_NAMES_H
#define SCENE_RULE_NAMES_H
#include "scene/tokens.h"

#include <stdio.h>

#define SCALAR_TYPES \
    "float int uint bool char uchar short ushort long ulong unsigned signed size_t float2 float3 float4"
// These are exact too, but treat a vector of birds otherwise than one bird.
#define SCALAR_NAMES                                                                                    \
    "select any_lane lane_of vector_in_lane isless isgreater islessequal isgreaterequal isequal isnan " \
    "isfinite"

// Returns whether the token is a keyword, a type or a function that rules may use.
bool is_provided_name(const Token *name);
// Returns whether the rule itself declares the name.
bool is_declared(const Tokens *tokens, const Token *name);
// Prints a rule's code, and renames any of its own names that the kernels also use. A released rule therefore
// keeps compiling whatever names the kernels gain.
void print_without_clashes(const char *code, const Tokens *tokens, FILE *stream);

// Prints a #line directive that makes the next line the first of the rule's file.
void print_origin(const char *origin, FILE *stream);

#endif
