// See tokens.h.
#include "scene/tokens.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"
#define PADDING 2 // There are this many empty tokens at each end.

bool token_is(const Token *token, const char *words) {
    size_t length = strlen(token->text);
    for (const char *at = words; length && (at = strstr(at, token->text)); at++)
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || !at[length])) return true;
    return false;
}

static size_t number_length(const char *at) {
    const char *exponents = at[1] == 'x' || at[1] == 'X' ? "pP" : "eE";
    size_t length = 1;
    while (isalnum((unsigned char)at[length]) || at[length] == '.' ||
           ((at[length] == '+' || at[length] == '-') && strchr(exponents, at[length - 1])))
        length++;
    return length;
}

static size_t read_token(const char *at, Token *token) {
    bool number = isdigit((unsigned char)*at) || (*at == '.' && isdigit((unsigned char)at[1]));
    size_t length = number ? number_length(at) : strspn(at, NAME_LETTERS);
    token->kind = number ? TOKEN_NUMBER : length ? TOKEN_NAME : TOKEN_MARK;
    if (!length) {
        snprintf(token->text, sizeof token->text, "%.2s", at);
        length = token_is(token, "-> == != <= >= && || << >> ++ -- += -= *= /= %= &= |= ^= ## %: ??") ? 2 : 1;
    }
    snprintf(token->text, sizeof token->text, "%.*s", (int)length, at);
    return length;
}

// Blanks the comment that starts here, but for its line ends, and returns its length. It returns 0 if there
// is none.
static size_t blank_comment(char *at, size_t *line) {
    const char *end = strncmp(at, "/*", 2) == 0 ? strstr(at + 2, "*/") : NULL;
    size_t length = end ? (size_t)(end + 2 - at) : strncmp(at, "//", 2) == 0 ? strcspn(at, "\n") : 0;
    for (size_t i = 0; i < length; i++) {
        *line += at[i] == '\n';
        if (at[i] != '\n') at[i] = ' ';
    }
    return length;
}

sturnus_status read_tokens(char *text, Tokens *tokens, sturnus_error *error) {
    Token *all = calloc(strlen(text) + 2 * PADDING, sizeof *all), next = {.line = 1};
    *tokens = (Tokens){all ? all + PADDING : NULL, 0};
    if (!all) return OUT_OF_MEMORY(error);
    const char *start = text;
    for (size_t length = 0; *text; text += length) {
        bool continued = text[0] == '\\' && text[1] == '\n';
        if ((length = blank_comment(text, &next.line))) continue;
        length = 1 + continued;
        if (continued || *text == '\n') next.line++;
        if (*text == '\n') next.in_directive = false;
        if (continued || isspace((unsigned char)*text)) continue;
        length = read_token(text, &next);
        next.offset = (size_t)(text - start);
        next.in_directive |= token_is(&next, "#");
        tokens->at[tokens->count++] = next;
        next.braces += token_is(&next, "{") - token_is(&next, "}");
        next.brackets += token_is(&next, "(") - token_is(&next, ")");
    }
    return STURNUS_OK;
}

void free_tokens(Tokens *tokens) {
    if (tokens->at) free(tokens->at - PADDING);
}

bool is_declaration(const Token *token) {
    const Token *before = token - 1;
    if (token->kind != TOKEN_NAME) return false;
    if (token_is(before, "*"))
        return token_is(before - 1, TYPE_WORDS) || isupper((unsigned char)*before[-1].text);
    if (before->kind == TOKEN_NAME)
        return !token_is(before, "return else do case") &&
               !(token_is(before - 1, "define") && before->in_directive);
    if (token_is(token + 1, "(")) return false;
    if (token->in_directive && token_is(before, "( ,")) { // It may be a macro's parameter.
        while (token_is(before, ",")) before -= 2;
        if (token_is(before, "(") && token_is(before - 2, "define")) return true;
    }
    return token_is(before, ", { }") && token_is(token + 1, token->brackets ? "=" : "= , ; [ }");
}

bool is_declared(const Tokens *tokens, const Token *name) {
    bool called = token_is(name + 1, "(");
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++)
        if (strcmp(token->text, name->text) == 0 && is_declaration(token) &&
            (!called || token->in_directive || (token_is(token + 1, "(") && !token->braces)))
            return true;
    return false;
}

void print_origin(const char *origin, FILE *stream) {
    fputs("\n#line 1 \"", stream);
    for (const char *c = origin; *c; c++)
        fputc(*c == '"' || *c == '\\' || *c == '?' || (unsigned char)*c < ' ' ? '_' : *c, stream);
    fputs("\"\n", stream);
}
