// See tokens.h.
#include "scene/rule/tokens.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define MAX_TOKENS ((size_t)1 << 21)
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

// Compilers allow $ and the letters of other alphabets in a name.
static size_t name_length(const char *at) {
    size_t length = 0;
    while ((unsigned char)at[length] >= 0x80 || isalnum((unsigned char)at[length]) || at[length] == '_' ||
           at[length] == '$')
        length++;
    return length;
}

// Returns the length of a string or a character constant, or 1 for a quote that its line does not close.
static size_t quoted_length(const char *at) {
    size_t length = 1;
    while (at[length] && at[length] != '\n' && at[length] != *at)
        length += at[length] == '\\' && (at[length + 1] == *at || at[length + 1] == '\\') ? 2 : 1;
    return at[length] == *at ? length + 1 : 1;
}

static size_t read_token(const char *at, Token *token) {
    bool number = isdigit((unsigned char)*at) || (*at == '.' && isdigit((unsigned char)at[1]));
    size_t length = number ? number_length(at) : name_length(at);
    token->kind = number ? TOKEN_NUMBER : length ? TOKEN_NAME : TOKEN_MARK;
    if (*at == '"' || *at == '\'') length = quoted_length(at);
    if (!length) {
        snprintf(token->text, sizeof token->text, "%.2s", at);
        length = token_is(token, "-> == != <= >= && || << >> ++ -- += -= *= /= %= &= |= ^= ## %: ??") ? 2 : 1;
    }
    snprintf(token->text, sizeof token->text, "%.*s", (int)length, at);
    token->start = at;
    return token->length = length;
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

sturnus_status add_token(Tokens *tokens, const Token *token, sturnus_error *error) {
    if (tokens->count == tokens->room) {
        if (tokens->room == MAX_TOKENS)
            return BAD_INPUT(error, "the rule grows to over %zu words and signs; shorten it", MAX_TOKENS);
        size_t room = tokens->room ? 2 * tokens->room : 16;
        Token *all =
            realloc(tokens->at ? tokens->at - PADDING : NULL, (room + PADDING + PADDING) * sizeof *all);
        if (!all) return OUT_OF_MEMORY(error);
        memset(all, 0, PADDING * sizeof *all);
        *tokens = (Tokens){all + PADDING, tokens->count, room};
    }
    Token *added = tokens->at + tokens->count++;
    const Token *last = added - 1;
    *added = *token;
    added->braces = last->braces + (*last->text == '{') - (*last->text == '}');
    added->brackets = last->brackets + (*last->text == '(') - (*last->text == ')');
    memset(added + 1, 0, PADDING * sizeof *added);
    return STURNUS_OK;
}

sturnus_status read_tokens(char *text, Tokens *tokens, sturnus_error *error) {
    Token next = {.line = 1, .starts_line = true};
    for (size_t length = 0; *text; text += length) {
        if ((length = blank_comment(text, &next.line))) continue;
        size_t blanks = *text == '\\' ? strspn(text + 1, " \t") : 0;
        bool continued = *text == '\\' && text[1 + blanks] == '\n';
        length = continued ? 2 + blanks : 1;
        if (continued || *text == '\n') next.line++;
        if (*text == '\n') next.starts_line = true;
        if (continued || isspace((unsigned char)*text)) continue;
        length = read_token(text, &next);
        TRY(add_token(tokens, &next, error));
        next.starts_line = false;
    }
    return STURNUS_OK;
}

const Token *partner_of(const Token *bracket) {
    int step = token_is(bracket, "( [ {") ? 1 : -1;
    for (int depth = 0; bracket->kind != TOKEN_END; bracket += step)
        if (!(depth += token_is(bracket, "( [ {") - token_is(bracket, ") ] }"))) break;
    return bracket;
}

void free_tokens(Tokens *tokens) {
    if (tokens->at) free(tokens->at - PADDING);
}

bool is_declaration(const Token *token) {
    const Token *before = token - 1;
    if (token->kind != TOKEN_NAME) return false;
    if (token_is(before, "*"))
        return token_is(before - 1, TYPE_WORDS) || isupper((unsigned char)*before[-1].text);
    if (before->kind == TOKEN_NAME) return !token_is(before, "return else do case");
    if (token_is(token + 1, "(")) return false;
    return token_is(before, ", { }") && token_is(token + 1, token->brackets ? "=" : "= , ; [ }");
}

bool is_declared(const Tokens *tokens, const Token *name) {
    bool called = token_is(name + 1, "(");
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++)
        if (strcmp(token->text, name->text) == 0 && is_declaration(token) &&
            (!called || (token_is(token + 1, "(") && !token->braces)))
            return true;
    return false;
}

bool defines_function(const Tokens *tokens, const char *name) {
    for (size_t i = 0; i < tokens->count; i++)
        if (token_is(&tokens->at[i], name) && !tokens->at[i].braces && token_is(&tokens->at[i + 1], "("))
            return true;
    return false;
}

void print_origin(const char *origin, FILE *stream) {
    fputs("\n#line 1 \"", stream);
    for (const char *c = origin; *c; c++)
        fputc(*c == '"' || *c == '\\' || *c == '?' || (unsigned char)*c < ' ' ? '_' : *c, stream);
    fputs("\"\n", stream);
}

void print_gap(const Token *token, FILE *stream) {
    const Token *before = token - 1;
    for (size_t line = before->line ? before->line : 1; line < token->line; line++) fputc('\n', stream);
    if (before->start && before->start + before->length != token->start) fputc(' ', stream);
}
