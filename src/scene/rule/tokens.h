// The tokens of a rule's text, which is C.
#ifndef SCENE_RULE_TOKENS_H
#define SCENE_RULE_TOKENS_H
#include "base/status.h"

#include <stdio.h>

#define LONGEST_TOKEN 64
#define SCALAR_TYPES \
    "float int uint bool char uchar short ushort long ulong unsigned signed size_t float2 float3 float4"
#define TYPE_WORDS                                                                                       \
    SCALAR_TYPES " void const static inline INLINE constant __constant CONSTANT real mask whole Vector " \
                 "Rule Self Other Sums State"

typedef enum { TOKEN_END, TOKEN_NAME, TOKEN_NUMBER, TOKEN_MARK } TokenKind;

typedef struct {
    TokenKind kind;
    char text[LONGEST_TOKEN]; // A longer token is truncated.
    const char *start;        // The whole token, where it was read.
    size_t length, line;
    int braces, brackets; // The numbers of { and of ( that are open before it.
    bool starts_line;     // A backslash or a comment joins lines into one.
    bool is_final;        // If true, it names a macro within that macro's own expansion, and stays as it is.
} Token;

// A list of tokens, which starts as {0}.
typedef struct {
    // Two empty tokens lie before the first and after the last, so a token's neighbours can always be read.
    Token *at;
    size_t count, room;
} Tokens;

// Splits a text into tokens, which point into it, and blanks its comments. Free them even after a failure.
sturnus_status read_tokens(char *text, Tokens *tokens, sturnus_error *error);
// Appends a copy of a token, and counts the brackets that are open before it.
sturnus_status add_token(Tokens *tokens, const Token *token, sturnus_error *error);
void free_tokens(Tokens *tokens);
// Returns the bracket that matches one of ( [ { ) ] }, or an empty token if there is none.
const Token *partner_of(const Token *bracket);
// Returns whether the token is among some words, which spaces separate. Case matters.
bool token_is(const Token *token, const char *words);
// Returns whether the token is the name that a declaration introduces. When in doubt, it says yes.
bool is_declaration(const Token *token);
// Returns whether the text itself declares the name.
bool is_declared(const Tokens *tokens, const Token *name);
bool defines_function(const Tokens *tokens, const char *name);
// Prints a #line directive that makes the next line the first of the text's file.
void print_origin(const char *origin, FILE *stream);
// Prints the space or the line ends before a token, so that it keeps its line.
void print_gap(const Token *token, FILE *stream);

#endif
