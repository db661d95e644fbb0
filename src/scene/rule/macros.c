// The preprocessor of a rule. It runs on the host, so that the declarations obey #if, and so that the checks
// and the guards see the code that will be compiled, whatever macros it is written with.
#include "base/text.h"
#include "scene/rule.h"

#include <stdlib.h>
#include <string.h>

#define MAX_MACROS 8192
#define MAX_DEPTH 256              // Of #if, of the brackets in its condition, and of macros in arguments.
#define MAX_WORK ((size_t)1 << 22) // The most tokens that all expansions together may handle.
#define NO_OTHER_DIRECTIVES \
    "a rule is one plain file, built with fixed options; it can have no #include, #pragma or ##"
// The names that are macros in the text before the rule.
#define PREDEFINED "M_PI M_PI_F M_E M_E_F INFINITY FLT_MAX MAXFLOAT FLT_EPSILON INT_MAX clamp"
#define OLDER_PREDEFINED "HALF_TURN FULL_TURN RADIANS_PER_DEGREE GRAVITY NEAREST UNROLL INLINE CONSTANT"

typedef struct {
    const Token *name, *body, *end; // Any parameters lie between the name and the body.
    bool is_expanding;
} Macro;

typedef struct {
    sturnus_rule *rule;
    sturnus_error *error;
    size_t *line;
    bool is_older;
    size_t macro_count, work;
    int open_ifs, skipped_from;     // The second is the depth of the #if whose branch is being skipped, or 0.
    bool has_chosen[MAX_DEPTH + 1]; // For each open #if, whether one of its branches has been taken.
    Macro macros[MAX_MACROS];
} Preprocessor;

static Macro *macro_named(Preprocessor *state, const Token *name) {
    for (size_t i = 0; name->kind == TOKEN_NAME && i < state->macro_count; i++)
        if (strcmp(state->macros[i].name->text, name->text) == 0) return &state->macros[i];
    return NULL;
}

// ---- Macros ----

// The tokens that are still to be read are a stack. An empty token in it marks the end of a macro's
// expansion, and has that macro's index as its length.
static sturnus_status push(Preprocessor *state, Tokens *stack, const Token *first, size_t count) {
    if ((state->work += count + 1) > MAX_WORK)
        return BAD_INPUT(state->error,
                         "the macros here expand to millions of words; write functions instead");
    while (count) TRY(add_token(stack, &first[--count], state->error));
    return STURNUS_OK;
}

// Returns the top of the stack, or NULL if it is empty.
static const Token *peek(Preprocessor *state, Tokens *stack) {
    while (stack->count && stack->at[stack->count - 1].kind == TOKEN_END)
        state->macros[stack->at[--stack->count].length].is_expanding = false;
    return stack->count ? &stack->at[stack->count - 1] : NULL;
}

// Moves a macro's arguments, with their brackets, off the stack.
static sturnus_status pop_arguments(Preprocessor *state, const Macro *macro, Tokens *stack,
                                    Tokens *arguments) {
    size_t commas = 0, parameters = (size_t)(macro->body - macro->name - 2) / 2;
    for (const Token *token; (token = peek(state, stack));) {
        stack->count--;
        TRY(add_token(arguments, token, state->error));
        if (arguments->at[arguments->count - 1].brackets != 1) continue;
        commas += token_is(token, ",");
        if (!token_is(token, ")")) continue;
        if (parameters ? commas + 1 == parameters : arguments->count == 2) return STURNUS_OK;
        break;
    }
    return BAD_INPUT(state->error, "the macro %s takes %zu arguments, in brackets", macro->name->text,
                     parameters);
}

static const Token *end_of_argument(const Token *token) {
    while (token->brackets != 1 || !token_is(token, ", )")) token++;
    return token;
}

static sturnus_status expand(Preprocessor *state, const Token *first, size_t count, Tokens *out, int depth);

// Gives a macro's body, with each parameter replaced by its expanded argument.
static sturnus_status substitute(Preprocessor *state, const Macro *macro, const Tokens *arguments,
                                 Tokens *out, int depth) {
    for (const Token *token = macro->body; token < macro->end; token++) {
        if (!arguments->at) {
            TRY(add_token(out, token, state->error));
            continue;
        }
        const Token *parameter = macro->name + 2, *argument = arguments->at + 1;
        for (; parameter + 1 < macro->body && strcmp(parameter->text, token->text) != 0; parameter += 2)
            argument = end_of_argument(argument) + 1;
        if (parameter + 1 < macro->body)
            TRY(expand(state, argument, (size_t)(end_of_argument(argument) - argument), out, depth + 1));
        else
            TRY(add_token(out, token, state->error));
    }
    return STURNUS_OK;
}

// Pushes a macro's expansion, all on the line where it is used.
static sturnus_status push_expansion(Preprocessor *state, Macro *macro, size_t line, Tokens *stack,
                                     int depth) {
    Tokens arguments = {0}, body = {0};
    sturnus_status status =
        macro->body > macro->name + 1 ? pop_arguments(state, macro, stack, &arguments) : STURNUS_OK;
    if (status == STURNUS_OK) status = substitute(state, macro, &arguments, &body, depth);
    for (size_t i = 0; i < body.count; i++) body.at[i].line = line;
    if (status == STURNUS_OK)
        status = push(state, stack, &(Token){.length = (size_t)(macro - state->macros)}, 1);
    if (status == STURNUS_OK) status = push(state, stack, body.at, body.count);
    macro->is_expanding = true;
    free_tokens(&arguments);
    free_tokens(&body);
    return status;
}

// Appends some tokens to `out`, with their macros expanded.
static sturnus_status expand(Preprocessor *state, const Token *first, size_t count, Tokens *out, int depth) {
    if (depth > MAX_DEPTH)
        return BAD_INPUT(state->error, "macros are nested too deeply here; split the expression");
    Tokens stack = {0};
    sturnus_status status = push(state, &stack, first, count);
    while (status == STURNUS_OK && peek(state, &stack)) {
        Token token = stack.at[--stack.count];
        Macro *macro = macro_named(state, &token);
        if (!depth) *state->line = token.line;
        token.is_final |= macro && macro->is_expanding;
        if (macro && !token.is_final &&
            (macro->body == macro->name + 1 || (peek(state, &stack) && token_is(peek(state, &stack), "("))))
            status = push_expansion(state, macro, token.line, &stack, depth);
        else if ((unsigned char)*token.text < ' ')
            status =
                BAD_INPUT(state->error, "the control character %d is no part of C; delete it", *token.text);
        else if (token_is(&token, "# ## %: ??"))
            status = BAD_INPUT(state->error, NO_OTHER_DIRECTIVES);
        else
            status = add_token(out, &token, state->error);
    }
    free_tokens(&stack);
    return status;
}

static sturnus_status define(Preprocessor *state, const Token *name, const Token *end) {
    const Token *body = name + 1;
    if (body < end && token_is(body, "(") && body->start == name->start + name->length) {
        do body += body[1].kind == TOKEN_NAME ? 2 : 1;
        while (body < end && token_is(body, ",") && body[-1].kind == TOKEN_NAME);
        if (body >= end || !token_is(body, ")") || token_is(body - 1, ","))
            return BAD_INPUT(state->error,
                             "write a macro as #define NAME(a, b) ..., with a name for each argument");
        body++;
    }
    if (state->macro_count == MAX_MACROS)
        return BAD_INPUT(state->error, "a rule has at most %d macros", MAX_MACROS);
    state->macros[state->macro_count++] = (Macro){name, body, end, false};
    return STURNUS_OK;
}

// ---- Conditions ----

static int precedence(const Token *token) {
    static const char *const levels[] = {"?",     "||",        "&&",    "|",   "^",    "&",
                                         "== !=", "< > <= >=", "<< >>", "+ -", "* / %"};
    for (size_t i = 0; i < COUNT_OF(levels); i++)
        if (token_is(token, levels[i])) return (int)i + 1;
    return 0;
}

// Applies a binary operator. An overflow wraps, and a division by zero, which may be in a branch that is not
// taken, gives 0.
static int64_t apply(const Token *sign, int64_t a, int64_t b) {
    uint64_t x = (uint64_t)a, y = (uint64_t)b;
    const struct {
        const char *sign;
        uint64_t value;
    } results[] = {{"||", a || b},
                   {"&&", a && b},
                   {"|", x | y},
                   {"^", x ^ y},
                   {"&", x & y},
                   {"==", a == b},
                   {"!=", a != b},
                   {"<", a < b},
                   {">", a > b},
                   {"<=", a <= b},
                   {">=", a >= b},
                   {"<<", x << (y & 63)},
                   {">>", (uint64_t)(a >> (y & 63))},
                   {"+", x + y},
                   {"-", x - y},
                   {"*", x * y},
                   {"/", b == -1 ? 0 - x
                         : b     ? (uint64_t)(a / b)
                                 : 0},
                   {"%", b && b != -1 ? (uint64_t)(a % b) : 0}};
    size_t i = 0;
    while (!token_is(sign, results[i].sign)) i++;
    return (int64_t)results[i].value;
}

typedef struct {
    const Token *next;
    int64_t nearest; // The value of the older dialect's macro NEAREST.
    bool is_wrong;
} Condition;

static int64_t value_of(Condition *condition, const Token *token) {
    char *end = NULL;
    if (token->kind == TOKEN_NAME)
        return token_is(token, "NEAREST") ? condition->nearest : token_is(token, "true");
    if (*token->text == '\'' && token->length == 3) return token->text[1];
    uint64_t value = strtoull(token->text, &end, 0);
    condition->is_wrong |= token->kind != TOKEN_NUMBER || end[strspn(end, "uUlL")];
    return (int64_t)value;
}

static int64_t evaluate(Condition *condition, int lowest, int depth);

static int64_t evaluate_up_to(Condition *condition, const char *ending, int depth) {
    int64_t value = evaluate(condition, 1, depth + 1);
    condition->is_wrong |= !token_is(condition->next, ending);
    condition->next += !condition->is_wrong;
    return value;
}

// Reads an expression whose operators have at least the lowest precedence, by precedence climbing.
static int64_t evaluate(Condition *condition, int lowest, int depth) {
    const Token *token = condition->next;
    if ((condition->is_wrong |= token->kind == TOKEN_END || depth > MAX_DEPTH)) return 0;
    condition->next++;
    int64_t value = token_is(token, "(")         ? evaluate_up_to(condition, ")", depth)
                    : token_is(token, "! ~ - +") ? evaluate(condition, INT32_MAX, depth + 1)
                                                 : value_of(condition, token);
    if (token_is(token, "! ~ -"))
        value = *token->text == '!' ? !value : *token->text == '~' ? ~value : apply(token, 0, value);
    while (!condition->is_wrong && precedence(condition->next) >= lowest) {
        const Token *sign = condition->next++;
        bool chooses = token_is(sign, "?");
        int64_t middle = chooses ? evaluate_up_to(condition, ":", depth) : 0;
        int64_t right = evaluate(condition, precedence(sign) + !chooses, depth + 1);
        value = !chooses ? apply(sign, value, right) : value ? middle : right;
    }
    return value;
}

static bool is_defined(Preprocessor *state, const Token *name) {
    return macro_named(state, name) || token_is(name, PREDEFINED) ||
           (state->is_older && token_is(name, OLDER_PREDEFINED));
}

// Copies a condition, with a 0 or a 1 in place of each `defined NAME`.
static sturnus_status answer_defined(Preprocessor *state, const Token *token, const Token *end, Tokens *out) {
    for (; token < end; token++) {
        Token copy = *token;
        if (token_is(token, "defined")) {
            bool in_brackets = token_is(token + 1, "(");
            copy = (Token){
                TOKEN_NUMBER, {is_defined(state, token + 1 + in_brackets) ? '1' : '0'}, .line = token->line};
            token += in_brackets ? 3 : 1;
        }
        TRY(add_token(out, &copy, state->error));
    }
    return STURNUS_OK;
}

// Decides an #if, #ifdef, #ifndef, #elif or #else.
static sturnus_status decide(Preprocessor *state, const Token *word, const Token *end, bool *holds) {
    *holds = token_is(word, "else") || is_defined(state, word + 1) == token_is(word, "ifdef");
    if (!token_is(word, "if elif")) return STURNUS_OK;
    Tokens answered = {0}, expanded = {0};
    sturnus_status status = answer_defined(state, word + 1, end, &answered);
    if (status == STURNUS_OK) status = expand(state, answered.at, answered.count, &expanded, 0);
    Condition condition = {expanded.count ? expanded.at : &(Token){0},
                           state->is_older ? state->rule->nearest : 0, false};
    *holds = evaluate(&condition, 1, 0) != 0;
    if (status == STURNUS_OK && (condition.is_wrong || condition.next->kind != TOKEN_END))
        status = BAD_INPUT(state->error, "the condition of #%s must be an expression of whole numbers",
                           word->text);
    free_tokens(&answered);
    free_tokens(&expanded);
    return status;
}

// ---- Directives ----

static sturnus_status branch(Preprocessor *state, const Token *word, const Token *end) {
    if (token_is(word, "if ifdef ifndef")) {
        if (state->open_ifs == MAX_DEPTH)
            return BAD_INPUT(state->error, "#if is nested over %d deep", MAX_DEPTH);
        state->has_chosen[++state->open_ifs] = false;
    }
    int depth = state->open_ifs;
    if (!depth) return BAD_INPUT(state->error, "this #%s has no #if", word->text);
    bool holds = token_is(word, "endif");
    state->open_ifs -= holds;
    if (state->skipped_from && state->skipped_from < depth) return STURNUS_OK;
    if (!holds && !state->has_chosen[depth]) TRY(decide(state, word, end, &holds));
    state->has_chosen[depth] |= holds;
    state->skipped_from = holds ? 0 : depth;
    return STURNUS_OK;
}

// Obeys the directive whose first word follows the #.
static sturnus_status obey(Preprocessor *state, const Token *word, const Token *end) {
    if (word == end) return STURNUS_OK;
    if (token_is(word, "if ifdef ifndef elif else endif")) return branch(state, word, end);
    if (state->skipped_from || (state->is_older && token_is(word, "line warning"))) return STURNUS_OK;
    if (token_is(word, "error")) return BAD_INPUT(state->error, "the rule stops itself with #error");
    if (!token_is(word, "define undef")) return BAD_INPUT(state->error, NO_OTHER_DIRECTIVES);
    if (word + 1 == end || word[1].kind != TOKEN_NAME)
        return BAD_INPUT(state->error, "#%s needs a name", word->text);
    Macro *known = macro_named(state, word + 1);
    if (known) *known = state->macros[--state->macro_count];
    return token_is(word, "define") ? define(state, word + 1, end) : STURNUS_OK;
}

static bool starts_directive(const Token *token) { return token->starts_line && token_is(token, "#"); }

static sturnus_status preprocess(Preprocessor *state, const Token *first, Tokens *code) {
    for (const Token *end = first; first->kind != TOKEN_END; first = end) {
        *state->line = end++->line;
        if (starts_directive(first)) {
            while (end->kind != TOKEN_END && !end->starts_line) end++;
            TRY(obey(state, first + 1, end));
        } else if (starts_declaration(first)) {
            while (end->line == first->line) end++;
            if (!state->skipped_from) TRY(take_declaration(state->rule, first, state->error));
        } else {
            while (end->kind != TOKEN_END && !starts_directive(end) && !starts_declaration(end)) end++;
            if (!state->skipped_from) TRY(expand(state, first, (size_t)(end - first), code, 0));
        }
    }
    *state->line = 0;
    return state->open_ifs ? BAD_INPUT(state->error, "an #if has no #endif") : STURNUS_OK;
}

sturnus_status preprocess_rule(sturnus_rule *rule, const Tokens *file, Tokens *code, size_t *line,
                               sturnus_error *error) {
    if (!file->count) return STURNUS_OK;
    Preprocessor *state = calloc(1, sizeof *state);
    if (!state) return OUT_OF_MEMORY(error);
    state->rule = rule;
    state->error = error;
    state->line = line;
    state->is_older = defines_function(file, "meet") && defines_function(file, "act");
    sturnus_status status = preprocess(state, file->at, code);
    free(state);
    return status;
}
