// The guards of a rule's arrays. An index is clamped to its array, and a declaration is followed by a check
// of the memory that it takes. This file finds the places, and kernels/models/rule_guards.h has the guards
// themselves.
#include "base/embedded.h"
#include "scene/rule.h"

#include <stdlib.h>
#include <string.h>

#define STATEMENT_WORDS "if else for while do switch case default break continue return sizeof"
#define PLAIN_TYPES SCALAR_TYPES " int2 int3 int4 void const static constant __constant"

// What a token is, where that matters here.
typedef enum {
    OTHER,
    DIMENSION, // The [ of an array's declaration.
    AGGREGATE, // The name in the declaration of a variable that may be an array or a struct.
    SIZE_CHECK // The ; that ends such a declaration.
} Role;

typedef struct {
    const Tokens *code;
    Role *roles;
    const char *plain_types; // The words of types that are known to be small.
    int blocks;              // The number of blocks that declare aggregates.
    Tokens *out;
    sturnus_error *error;
} Guards;

static Role *role_of(const Guards *guards, const Token *token) {
    return &guards->roles[token - guards->code->at];
}

// Returns whether a statement is a declaration. As an expression, `a * b[i];` would do nothing.
static bool starts_variables(const Token *first) {
    const Token *next = first + 1;
    if (first->kind != TOKEN_NAME || token_is(first, STATEMENT_WORDS) || token_is(next, STATEMENT_WORDS))
        return false;
    while (token_is(next, "*")) next++;
    return next->kind == TOKEN_NAME || token_is(first, PLAIN_TYPES " struct union enum");
}

// Gives the tokens of a declaration their roles. Returns whether it declares an aggregate.
static bool mark_declaration(const Guards *guards, const Token *first, bool takes_memory) {
    bool in_value = false, is_plain = true, found = false;
    const Token *token = first;
    for (; token->kind != TOKEN_END && !token_is(token, "; }"); token++) {
        if (token_is(token, "{") && token_is(token - 1, ")") && !in_value) return false; // It is a function.
        if (token_is(token, "= ,")) in_value = token_is(token, "=");
        if (token_is(token, "[") && !in_value) *role_of(guards, token) = DIMENSION;
        takes_memory &= !token_is(token, "typedef");
        if (token->kind == TOKEN_NAME && !in_value) {
            if (!token_is(token + 1, "[ = , ; )") || token_is(token - 1, "struct union enum")) {
                is_plain &= token_is(token, guards->plain_types);
            } else if (takes_memory && (!is_plain || token_is(token + 1, "[ )"))) {
                *role_of(guards, token) = AGGREGATE;
                found = true;
            }
        }
        bool is_list = token_is(token, "(") && (in_value || !token_is(token - 1, PLAIN_TYPES " , *"));
        if (is_list || token_is(token, "[ {")) token = partner_of(token);
    }
    if (found && token_is(token, ";")) *role_of(guards, token) = SIZE_CHECK;
    return found;
}

static void mark_declarations(Guards *guards) {
    // The kind of each open pair of braces. Members take no memory of their own, and values declare nothing.
    enum { BLOCK, COUNTED_BLOCK, MEMBERS, VALUES } open[MAX_BRACKETS + 1] = {BLOCK};
    int brackets[MAX_BRACKETS + 1] = {0}; // The number of ( that were open at each.
    for (const Token *token = guards->code->at; token->kind != TOKEN_END; token++) {
        const Token *before = token - 1;
        int depth = token->braces;
        if (token_is(token, "{")) brackets[depth + 1] = token->brackets;
        if (token_is(token, "{"))
            open[depth + 1] = token_is(before, "struct union") || token_is(before - 1, "struct union")
                                  ? MEMBERS
                              : token_is(before, "=") || open[depth] == VALUES ? VALUES
                                                                               : BLOCK;
        bool in_for = token_is(before, "(") && token_is(before - 1, "for");
        bool follows_members = token_is(before, "}") && open[depth + 1] == MEMBERS;
        bool is_first =
            token->brackets == brackets[depth] && (before->kind == TOKEN_END || token_is(before, "; { }"));
        if (open[depth] == VALUES || follows_members || !(is_first || in_for) || !starts_variables(token))
            continue;
        if (!mark_declaration(guards, token, !in_for && open[depth] != MEMBERS) || !depth ||
            open[depth] != BLOCK)
            continue;
        open[depth] = COUNTED_BLOCK;
        guards->blocks++;
    }
}

// Appends text that the printers will not change, on the line of the last token.
static sturnus_status add_text(const Guards *guards, const char *text) {
    Token token = {TOKEN_MARK, .start = text, .length = strlen(text),
                   .line = guards->out->at[guards->out->count - 1].line};
    return add_token(guards->out, &token, guards->error);
}

// Appends the tokens from `first` up to `end` again.
static sturnus_status repeat(const Guards *guards, const Token *first, const Token *end) {
    for (; first < end; first++) {
        Token copy = *first;
        copy.line = guards->out->at[guards->out->count - 1].line;
        TRY(add_token(guards->out, &copy, guards->error));
    }
    return STURNUS_OK;
}

// Appends the check of a declaration's aggregates. In a function, it adds those before them in their block.
static sturnus_status guard_size(const Guards *guards, const Token *end) {
    TRY(add_text(guards, "GUARD_SIZE(0"));
    for (const Token *token = end - 1; token->kind != TOKEN_END && token->braces >= end->braces; token--) {
        if (!end->braces && *role_of(guards, token) == SIZE_CHECK) break;
        if (*role_of(guards, token) != AGGREGATE || token->braces != end->braces) continue;
        TRY(add_text(guards, "+ sizeof"));
        TRY(repeat(guards, token, token + 1));
    }
    return add_text(guards, end->braces ? ", RULE_MEMORY / RULE_BLOCKS)" : ", TABLE_MEMORY)");
}

// Returns the first token of what a [ indexes, such as `a.b[i]` in `a.b[i][j]`, or NULL if it indexes
// nothing.
static const Token *indexed_by(const Token *bracket) {
    for (const Token *token = bracket - 1;; token--) {
        if (token_is(token, "] )")) {
            token = partner_of(token);
            bool is_call = token[-1].kind == TOKEN_NAME && !token_is(token - 1, STATEMENT_WORDS);
            bool is_vector =
                token_is(token - 1, ")") && token_is(token - 2, "float2 float3 float4 int2 int3 int4");
            if (token_is(token, "(") && !is_call) return is_vector ? token - 3 : token;
        } else if (token->kind != TOKEN_NAME || token_is(token, PLAIN_TYPES)) {
            return NULL;
        } else if (token_is(token - 1, ". ->")) {
            token--;
        } else {
            return token;
        }
    }
}

// Returns whether an index is made of numbers alone. The compiler checks those.
static bool is_constant(const Token *bracket, const Token *end) {
    while (bracket < end && bracket->kind != TOKEN_NAME) bracket++;
    return bracket == end;
}

// Returns whether an array is the index, as in i[a], which C takes for a[i].
static bool is_reversed(const Guards *guards, const Token *bracket) {
    for (const Token *name = guards->code->at; name < bracket && token_is(bracket + 2, "]"); name++)
        if (*role_of(guards, name + 1) == DIMENSION && strcmp(name->text, bracket[1].text) == 0) return true;
    return false;
}

static sturnus_status copy_guarded(const Guards *guards, const Token *token, const Token *end) {
    for (; token < end; token++) {
        TRY(add_token(guards->out, token, guards->error));
        if (*role_of(guards, token) == SIZE_CHECK) TRY(guard_size(guards, token));
        if (!token_is(token, "[") || !token->braces || *role_of(guards, token) == DIMENSION) continue;
        const Token *base = indexed_by(token), *closing = partner_of(token);
        if (!base || is_constant(token, closing) || is_reversed(guards, token)) continue;
        // C allows the address of the element after the last.
        bool is_address =
            token_is(base - 1, "&") &&
            (base[-2].kind == TOKEN_MARK ? !token_is(base - 2, ") ]") : token_is(base - 2, "return"));
        TRY(add_text(guards, "GUARD_INDEX("));
        TRY(repeat(guards, base, token));
        TRY(add_text(guards, ", ("));
        TRY(copy_guarded(guards, token + 1, closing));
        TRY(add_text(guards, is_address && !token_is(closing + 1, "[ . ->") ? "), 1)" : "), 0)"));
        token = closing - 1;
    }
    return STURNUS_OK;
}

sturnus_status add_guards(sturnus_rule *rule, const Tokens *code, Tokens *guarded, sturnus_error *error) {
    Guards guards = {
        code, calloc(code->count, sizeof(Role)), rule->is_older ? TYPE_WORDS : PLAIN_TYPES, 0, guarded,
        error};
    if (!guards.roles) return OUT_OF_MEMORY(error);
    mark_declarations(&guards);
    rule->array_blocks = guards.blocks;
    sturnus_status status = copy_guarded(&guards, code->at, code->at + code->count);
    free(guards.roles);
    return status;
}

void print_guards(const sturnus_rule *rule, FILE *stream) {
    fprintf(stream, "#define RULE_BLOCKS %d\n%s", rule->array_blocks, embedded_rule[RULE_GUARDS].text);
}
