// The tokens of a rule's text, which is C.
#ifndef SCENE_TOKENS_H
#define SCENE_TOKENS_H
#include "base/status.h"

#define LONGEST_TOKEN 64

typedef enum { TOKEN_END, TOKEN_NAME, TOKEN_NUMBER, TOKEN_MARK } TokenKind;

typedef struct {
    TokenKind kind;
    char text[LONGEST_TOKEN]; // cut short if it is longer
    size_t line;
    int braces, brackets; // the { and the ( that are open before it
    bool in_directive;    // it is on a line that starts with #
} Token;

typedef struct {
    Token *at; // at[-1] and at[-2], and the two after the last, are empty, so a token's neighbours can always
               // be read
    size_t count;
} Tokens;

// Splits a text into tokens, and blanks its comments. Free the tokens even after a failure.
sturnus_status read_tokens(char *text, Tokens *tokens, sturnus_error *error);
void free_tokens(Tokens *tokens);
// Whether the token is among some words with spaces between them. Case matters.
bool token_is(const Token *token, const char *words);

#endif
