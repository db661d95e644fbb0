// The limits on the depth of a rule's calls and expressions. OpenCL forbids recursion, but a driver need not
// notice it, and its compiler follows a nested expression until its own stack overflows.
#include "scene/rule.h"

#include <stdlib.h>
#include <string.h>

#define MAX_CALL_DEPTH 256
#define MAX_OPERATORS 8000 // The most operators of a statement, with those of the statements around it.
#define BRANCH_COST 4      // An if, a loop, a ? or an assignment counts as this many operators.
#define PREFIX_COST 8      // A cast, or each sign in a run of three or more, counts as this many.

typedef struct {
    const Token *name, *body;
    enum { UNSEEN, ON_THE_STACK, CHECKED } state;
} Function;

typedef struct {
    Function *at;
    size_t count;
} Functions;

// Returns whether a token is followed by arguments or parameters, as f is in f(x) and in (f)(x).
static bool has_arguments(const Token *name) {
    const Token *after = name + 1;
    for (const Token *before = name - 1; token_is(before, "(") && token_is(after, ")"); before--) after++;
    return name->kind == TOKEN_NAME && token_is(after, "(") && !token_is(name, SCALAR_TYPES " void");
}

// Searches the call graph from one function, depth first.
static sturnus_status check_calls(const Functions *functions, Function *caller, int depth, size_t *line,
                                  sturnus_error *error) {
    if (depth > MAX_CALL_DEPTH)
        return BAD_INPUT(error, "calls are nested over %d deep; write a loop", MAX_CALL_DEPTH);
    caller->state = ON_THE_STACK;
    for (const Token *token = caller->body + 1; token->braces > 0; token++) {
        if (!has_arguments(token) || token_is(token - 1, SCALAR_TYPES " void")) continue;
        for (Function *callee = functions->at; callee < functions->at + functions->count; callee++) {
            if (callee->state == CHECKED || strcmp(callee->name->text, token->text) != 0) continue;
            *line = token->line;
            if (callee->state == ON_THE_STACK)
                return BAD_INPUT(error,
                                 "this call of '%s' is recursive, which OpenCL does not allow; write a loop",
                                 token->text);
            TRY(check_calls(functions, callee, depth + 1, line, error));
        }
    }
    caller->state = CHECKED;
    return STURNUS_OK;
}

static sturnus_status check_recursion(const Tokens *code, size_t *line, sturnus_error *error) {
    Functions functions = {calloc(code->count / 2 + 1, sizeof(Function)), 0};
    if (!functions.at) return OUT_OF_MEMORY(error);
    const Token *name = NULL;
    for (const Token *token = code->at; token < code->at + code->count; token++) {
        if (token->braces) continue;
        if (has_arguments(token)) name = token;
        if (!name || !token_is(token, "{") || !token_is(token - 1, ") ;")) continue;
        functions.at[functions.count++] = (Function){name, token, UNSEEN};
        name = NULL;
    }
    sturnus_status status = STURNUS_OK;
    for (size_t i = 0; i < functions.count && status == STURNUS_OK; i++)
        if (functions.at[i].state == UNSEEN)
            status = check_calls(&functions, &functions.at[i], 0, line, error);
    free(functions.at);
    return status;
}

static bool may_follow_cast(const Token *token) {
    return token_is(token - 1, ")") && (token_is(token, "(") || token_is(token - 2, SCALAR_TYPES) ||
                                        (token_is(token, "+ - ! ~ * & ++ --") &&
                                         token_is(token - 3, "( const") && token[-4].kind != TOKEN_NAME));
}

// Bounds the depth of the syntax tree by counting operators, and checks that the brackets match.
static sturnus_status check_nesting(const Tokens *code, size_t *line, sturnus_error *error) {
    struct {
        const Token *bracket;
        int operators; // The count where it opened.
        bool is_list;  // If true, it is an initialiser, whose commas are not operators.
    } open[MAX_BRACKETS + 1] = {{0}};
    int depth = 0, operators = 0, prefixes = 0;
    for (const Token *token = code->at; token < code->at + code->count; token++) {
        *line = token->line;
        // A run of signs ends at its operand. It stays on the compiler's stack while that is read.
        if (token_is(token, "+ - ! ~ * & ++ -- sizeof")) {
            prefixes++;
        } else {
            if (prefixes > 2) operators += prefixes * PREFIX_COST;
            prefixes = 0;
        }
        if (token_is(token, ") ] }")) {
            const char *opening = *token->text == ')' ? "(" : *token->text == ']' ? "[" : "{";
            if (!depth || !token_is(open[depth].bracket, opening))
                return BAD_INPUT(error, "this %s closes no bracket of its kind", token->text);
            operators = open[depth--].operators;
        } else if (token_is(token, "if for while do switch case ? = += -= *= /= %= &= |= ^=")) {
            operators += BRANCH_COST;
        } else if (may_follow_cast(token)) {
            operators += PREFIX_COST;
        } else if (token->kind == TOKEN_MARK && !token_is(token, "( { ; . ->")) {
            operators++;
        }
        if (operators > MAX_OPERATORS || (depth == MAX_BRACKETS && token_is(token, "( [ {")))
            return BAD_INPUT(error,
                             "this statement is too long or too deeply nested for a compiler; split it");
        if (token_is(token, "( [ {")) {
            depth++;
            open[depth].bracket = token;
            open[depth].operators = operators;
            open[depth].is_list =
                token_is(token, "{") &&
                (token_is(token - 1, "= enum") || token_is(token - 2, "enum") || open[depth - 1].is_list);
        }
        if (token_is(token, open[depth].is_list ? "," : "; }") && !token_is(token + 1, "else"))
            operators = open[depth].operators;
    }
    if (depth) *line = open[depth].bracket->line;
    return depth ? BAD_INPUT(error, "this %s is never closed", open[depth].bracket->text) : STURNUS_OK;
}

sturnus_status check_depth(const Tokens *code, size_t *line, sturnus_error *error) {
    TRY(check_nesting(code, line, error));
    return check_recursion(code, line, error);
}
