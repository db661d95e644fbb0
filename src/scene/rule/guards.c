// The guards of a rule. An index is clamped to its array, an array or a struct gets a check of the memory
// that it takes, and an integer divisor is hidden from the optimiser. This file finds the places, and
// kernels/models/rule_guards.h has the guards themselves.
#include "base/embedded.h"
#include "scene/rule.h"

#include <stdlib.h>
#include <string.h>

#define STATEMENT_WORDS "if else for while do switch case default break continue return sizeof"
#define PLAIN_TYPES SCALAR_TYPES " int2 int3 int4 void const static constant __constant"

// What a token is, where that matters here.
typedef enum {
    OTHER,
    DIMENSION,    // The [ of an array's declaration.
    AGGREGATE,    // The name in the declaration of a variable that may be an array or a struct.
    SIZE_CHECK,   // The ; that ends such a declaration.
    LITERAL,      // The ( that starts a compound literal in a function.
    TABLE_LITERAL // The same at file scope.
} Role;

typedef struct {
    const Tokens *code;
    Role *roles;
    const char *plain_types; // The words of types that are known to be small.
    int blocks;              // The number of blocks that declare aggregates.
    int temporaries;         // The number of compound literals, and of `for` headers that declare aggregates.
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

// Returns whether a { holds the values of a compound literal, such as (float[2]){1, 2}.
static bool is_literal(const Token *brace) {
    if (!token_is(brace - 1, ")")) return false;
    const Token *before = partner_of(brace - 1) - 1;
    if (!brace->braces) return token_is(before, "= & ( ? :"); // Any other starts a function.
    return before->kind != TOKEN_NAME || token_is(before, "return else do sizeof");
}

static void mark_declarations(Guards *guards) {
    // The kind of each open pair of braces. Members take no memory of their own, and values declare nothing.
    enum { BLOCK, COUNTED_BLOCK, MEMBERS, VALUES } open[MAX_BRACKETS + 1] = {BLOCK};
    int brackets[MAX_BRACKETS + 1] = {0}; // The number of ( that were open at each.
    for (const Token *token = guards->code->at; token->kind != TOKEN_END; token++) {
        const Token *before = token - 1;
        int depth = token->braces;
        if (token_is(token, "{")) {
            bool has_members = token_is(before, "struct union") || token_is(before - 1, "struct union");
            bool has_values = token_is(before, "=") || is_literal(token) ||
                              (open[depth] == VALUES && !token_is(before, "("));
            brackets[depth + 1] = token->brackets;
            open[depth + 1] = has_members ? MEMBERS : has_values ? VALUES : BLOCK;
            if (is_literal(token) && !token_is(before - 1, PLAIN_TYPES)) {
                *role_of(guards, partner_of(before)) = open[1] == VALUES ? TABLE_LITERAL : LITERAL;
                guards->temporaries += open[1] != VALUES;
            }
        }
        bool in_for = token_is(before, "(") && token_is(before - 1, "for");
        bool follows_members = token_is(before, "}") && open[depth + 1] == MEMBERS;
        bool is_first =
            token->brackets == brackets[depth] && (before->kind == TOKEN_END || token_is(before, "; { }"));
        if (open[depth] == VALUES || follows_members || !(is_first || in_for) || !starts_variables(token))
            continue;
        if (!mark_declaration(guards, token, open[depth] != MEMBERS)) continue;
        guards->temporaries += in_for;
        if (in_for || !depth || open[depth] != BLOCK) continue;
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
// In a `for` header, the check goes before the condition.
static sturnus_status guard_size(const Guards *guards, const Token *end) {
    const Token *open = end - 1;
    for (; open->kind != TOKEN_END && !token_is(open, "( {"); open--) {
        if (!end->braces && *role_of(guards, open) == SIZE_CHECK) break;
        if (token_is(open, ") }")) open = partner_of(open);
    }
    bool in_for = token_is(open, "(");
    TRY(add_text(guards, in_for ? "GUARD_TEMPORARY(0" : "GUARD_SIZE(0"));
    for (const Token *token = open + 1; token < end; token++) {
        if (token_is(token, "{") || (token_is(token, "(") && token_is(token - 1, "for")))
            token = partner_of(token);
        if (*role_of(guards, token) != AGGREGATE) continue;
        TRY(add_text(guards, "+ sizeof"));
        TRY(repeat(guards, token, token + 1));
    }
    if (in_for) return add_text(guards, token_is(end + 1, ";") ? ", 1)" : ", (void)0),");
    return add_text(guards, end->braces ? ", RULE_MEMORY / RULE_BLOCKS)" : ", TABLE_MEMORY)");
}

// Returns the first token of what a [ indexes, such as `a.b[i]` in `a.b[i][j]`, or NULL if it indexes
// nothing.
static const Token *indexed_by(const Token *bracket) {
    for (const Token *token = bracket - 1;; token--) {
        if (token_is(token, "}"))
            return is_literal(partner_of(token)) ? partner_of(partner_of(token) - 1) : NULL;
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

// Returns whether an index or a divisor is made of numbers alone. The compiler checks those.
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

// Returns whether a * or an & has no left operand.
static bool is_unary(const Token *sign) {
    return sign[-1].kind == TOKEN_MARK ? !token_is(sign - 1, ") ]") : token_is(sign - 1, "return else do");
}

// Returns the ) of *(a + i) from its +, or NULL unless this is sure to mean a[i].
static const Token *end_of_offset(const Guards *guards, const Token *plus) {
    if (!token_is(plus - 2, "(") || !token_is(plus - 3, "*") || !is_unary(plus - 3)) return NULL;
    bool is_array = false;
    for (const Token *name = guards->code->at; name < plus; name++) {
        if (strcmp(name->text, plus[-1].text) != 0 || !is_declaration(name)) continue;
        if (!token_is(name + 1, "[")) return NULL;
        is_array |= *role_of(guards, name + 1) == DIMENSION;
    }
    const Token *end = plus;
    for (; end->kind == TOKEN_NAME || end->kind == TOKEN_NUMBER || token_is(end, "+ - * / % ++ -- . -> ( [");
         end++)
        if (token_is(end, "( [")) end = partner_of(end);
    return is_array && token_is(end, ")") ? end : NULL;
}

// Returns whether a name appears in a typedef, and so may be a type.
static bool is_in_typedef(const Guards *guards, const Token *name) {
    bool inside = false;
    for (const Token *token = guards->code->at; token < name; token++) {
        inside = token_is(token, "typedef") || (inside && !token_is(token, ";"));
        if (inside && token_is(token, "{")) token = partner_of(token);
        if (inside && token->kind == TOKEN_NAME && strcmp(token->text, name->text) == 0) return true;
    }
    return false;
}

// Returns the token after the right operand of /= or %=.
static const Token *end_of_assignment(const Token *token) {
    for (int choices = 0; token->kind != TOKEN_END && !token_is(token, "; ) ] }"); token++) {
        if (!choices && token_is(token, ", :")) break;
        choices += token_is(token, "?") - token_is(token, ":");
        if (token_is(token, "( [ {")) token = partner_of(token);
    }
    return token;
}

// Returns the token after the right operand of / or %, or NULL if that is in doubt, as in `/ (name) - 1`.
static const Token *end_of_divisor(const Guards *guards, const Token *token) {
    for (;; token++) {
        if (token_is(token, "+ - ! ~ * ++ --")) continue;
        if (token_is(token, "sizeof") ||
            (token->kind != TOKEN_NAME && token->kind != TOKEN_NUMBER && !token_is(token, "(")))
            return NULL;
        if (!token_is(token, "(")) break;
        const Token *first = token + 1;
        token = partner_of(token);
        if (token_is(token + 1, "{")) break;
        if (token_is(first, guards->plain_types) || token_is(first, "enum")) continue; // It is a cast.
        if (token[1].kind == TOKEN_NAME || token[1].kind == TOKEN_NUMBER || token_is(token + 1, "( ! ~"))
            continue;
        if (is_in_typedef(guards, first)) return NULL;
        break;
    }
    for (token++; token_is(token, "( [ { . -> ++ --"); token++)
        token = token_is(token, "( [ {") ? partner_of(token) : token + token_is(token, ". ->");
    return token;
}

static sturnus_status copy_guarded(const Guards *guards, const Token *token, const Token *end);

// Appends the index that lies between `opening` and `closing`, clamped to the array that starts at `base`.
static sturnus_status guard_index(const Guards *guards, const Token *base, const Token *opening,
                                  const Token *closing) {
    // C allows the address of the element after the last.
    const Token *sign = token_is(opening, "[") ? base - 1 : base - 3;
    bool is_address = token_is(sign, "&") && is_unary(sign) && !token_is(closing + 1, "[ . ->");
    TRY(add_text(guards, "GUARD_INDEX(("));
    TRY(repeat(guards, base, opening));
    TRY(add_text(guards, "), ("));
    TRY(copy_guarded(guards, opening + 1, closing));
    return add_text(guards, is_address ? "), 1)" : "), 0)");
}

static sturnus_status guard_divisor(const Guards *guards, const Token *first, const Token *end) {
    bool is_assigned = token_is(first - 1, "/= %=");
    TRY(add_text(guards, is_assigned ? "((" : "("));
    TRY(copy_guarded(guards, first, end));
    TRY(add_text(guards, is_assigned ? ") GUARD_DIVISOR((" : "GUARD_DIVISOR(("));
    TRY(repeat(guards, first, end));
    return add_text(guards, ")))");
}

static sturnus_status guard_literal(const Guards *guards, const Token *first, const Token *end) {
    const Token *values = partner_of(first) + 1;
    TRY(add_text(guards,
                 *role_of(guards, first) == LITERAL ? "GUARD_TEMPORARY(sizeof(" : "GUARD_TABLE(sizeof("));
    TRY(repeat(guards, first, end));
    TRY(add_text(guards, "), ("));
    TRY(repeat(guards, first, values));
    TRY(copy_guarded(guards, values, end));
    return add_text(guards, "))");
}

static sturnus_status copy_guarded(const Guards *guards, const Token *token, const Token *end) {
    for (const Token *next = NULL; token < end; token = next ? next : token + 1) {
        next = NULL; // A guard that copies tokens itself sets this to the one after them.
        if (*role_of(guards, token) == LITERAL || *role_of(guards, token) == TABLE_LITERAL) {
            next = partner_of(partner_of(token) + 1) + 1;
            TRY(guard_literal(guards, token, next));
            continue;
        }
        TRY(add_token(guards->out, token, guards->error));
        if (*role_of(guards, token) == SIZE_CHECK) TRY(guard_size(guards, token));
        if (!token->braces || *role_of(guards, token) == DIMENSION) continue;
        if (token_is(token, "[")) {
            const Token *base = indexed_by(token);
            if (!base || is_constant(token, partner_of(token)) || is_reversed(guards, token)) continue;
            next = partner_of(token);
            TRY(guard_index(guards, base, token, next));
        } else if (token_is(token, "+")) {
            if ((next = end_of_offset(guards, token))) TRY(guard_index(guards, token - 1, token, next));
        } else if (token_is(token, "/ % /= %=")) {
            next = token_is(token, "/ %") ? end_of_divisor(guards, token + 1) : end_of_assignment(token + 1);
            if (next && is_constant(token, next)) next = NULL;
            if (next) TRY(guard_divisor(guards, token + 1, next));
        }
    }
    return STURNUS_OK;
}

sturnus_status add_guards(sturnus_rule *rule, const Tokens *code, Tokens *guarded, sturnus_error *error) {
    Guards guards = {
        code, calloc(code->count, sizeof(Role)), rule->is_older ? TYPE_WORDS : PLAIN_TYPES, 0, 0, guarded,
        error};
    if (!guards.roles) return OUT_OF_MEMORY(error);
    mark_declarations(&guards);
    rule->array_blocks = guards.blocks;
    rule->temporaries = guards.temporaries;
    sturnus_status status = copy_guarded(&guards, code->at, code->at + code->count);
    free(guards.roles);
    return status;
}

void print_guards(const sturnus_rule *rule, FILE *stream) {
    fprintf(stream, "#define RULE_BLOCKS %d\n#define RULE_TEMPORARIES %d\n%s", rule->array_blocks,
            rule->temporaries, embedded_rule[RULE_GUARDS].text);
}
