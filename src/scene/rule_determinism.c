// The check that a rule gives the same bits on every device. It refuses what drivers compute in their own
// ways, and finds what would mean something else when a work-item holds a vector of birds.
#include "scene/rule.h"
#include "scene/rule_names.h"

#include <stdlib.h>
#include <string.h>

static const char *const replacements[][2] = {
    {"sqrt", "square_root(x)"},
    {"rsqrt", "inverse_root(x)"},
    {"exp exp2 exp10 expm1", "exponential(x)"},
    {"log log2 log10 log1p", "logarithm(x)"},
    {"pow pown powr rootn cbrt", "exponential(y * logarithm(x))"},
    {"sin sinpi sincos", "sine(x)"},
    {"cos cospi", "cosine(x)"},
    {"tan tanpi", "sine(x) * reciprocal(cosine(x))"},
    {"atan atan2 atan2pi asin acos", "angle_of(y, x)"},
    {"tanh", "x * tanh_ratio(magnitude(x))"},
    {"sinh cosh erf erfc", "exponential(x)"},
    {"recip divide fmod remainder", "reciprocal(x)"},
    {"fma mad mix", "a * b + c, or blend(from, to, share)"},
    {"dot", "inner(a, b)"},
    {"cross", "crossed(a, b)"},
    {"length distance hypot", "length_of(v)"},
    {"normalize", "unit(v)"},
    {"smoothstep", "smooth_step(x)"},
    {"radians degrees", "RADIANS_PER_DEGREE"},
    {"any all", "pick(condition, yes, no), which chooses for each bird"},
    {"get_global_id get_local_id get_group_id", "trait(bird, 0)"},
};

static sturnus_status check_name(const Tokens *tokens, const Token *name, sturnus_error *error) {
    if (token_is(name, "double half"))
        return BAD_INPUT(error, "not every device has the type %s; write real", name->text);
    if (token_is(name - 1, ". ->") || is_provided_name(name) || is_declared(tokens, name)) return STURNUS_OK;
    Token bare = *name;
    if (strncmp(name->text, "native_", 7) == 0 || strncmp(name->text, "half_", 5) == 0 ||
        strncmp(name->text, "fast_", 5) == 0)
        snprintf(bare.text, sizeof bare.text, "%s", strchr(name->text, '_') + 1);
    for (size_t i = 0; i < COUNT_OF(replacements); i++)
        if (token_is(&bare, replacements[i][0]))
            return BAD_INPUT(error, "the driver's %s gives other bits on other devices; write %s", name->text,
                             replacements[i][1]);
    return BAD_INPUT(
        error,
        "'%s' is not declared in the rule, and is not among the names that give the same bits on every "
        "device; the manual's page on rules lists those",
        name->text);
}

static sturnus_status check_token(const Tokens *tokens, const Token *token, sturnus_error *error) {
    const char *text = token->text;
    if (token->kind == TOKEN_NAME)
        return token_is(token - 1, "#") ? STURNUS_OK : check_name(tokens, token, error);
    bool fraction =
        token->kind == TOKEN_NUMBER && strpbrk(text, text[1] == 'x' || text[1] == 'X' ? "pP" : ".eE");
    if (fraction && !strchr("fF", text[strlen(text) - 1]))
        return BAD_INPUT(error, "%s is a double, which not every device has; write %sf", text, text);
    if (token_is(token, "/ /="))
        return BAD_INPUT(
            error, "'/' gives other bits on other devices; write a * reciprocal(b), or mean_of(sum, count)");
    if (token_is(token, "~"))
        return BAD_INPUT(error, "'~' does not undo a condition on every device; write unless(condition)");
    if (token_is(token, "## %: ??") || (token_is(token, "#") && token_is(token + 1, "include pragma")))
        return BAD_INPUT(
            error,
            "a rule is one plain file, built with fixed options; it can have no #include, #pragma or ##");
    return STURNUS_OK;
}

// Returns whether a token lies directly in the condition of an if, a while or a for. In vectors, such a
// condition must be the same for all lanes.
static bool is_in_condition(const Token *token) {
    int clauses = 0;
    for (int depth = token->brackets; token->kind != TOKEN_END && depth > 0; token--) {
        clauses += token_is(token, ";");
        if (token_is(token, "=") && !clauses) return false;
        if (!token_is(token, "(") || token->brackets >= depth) continue;
        if (token[-1].kind == TOKEN_NAME)
            return token_is(token - 1, "for") ? clauses == 1 : token_is(token - 1, "if while");
        depth = token->brackets;
    }
    return false;
}

// Returns whether a token could mean something else in vectors. There a true comparison is -1 and not 1, a
// real is many floats, and the sums are masked one real at a time.
static bool needs_one_bird(const Token *token, bool in_sums) {
    if (token_is(token, "< > <= >= == != ! && ||")) return !is_in_condition(token);
    if (token_is(token, SCALAR_TYPES) && token_is(token + 1, "*")) return true;
    if (token_is(token, "{"))
        return token_is(token - 1, "=") ||
               (token_is(token - 1, ")") && token_is(token - 2, "Vector real Sums"));
    if (in_sums && token->kind == TOKEN_NAME && token_is(token - 1, "{ ;"))
        return !token_is(token, "real Vector");
    return token_is(token, "? ^ union sizeof " SCALAR_NAMES) ||
           (token_is(token, "*") && token_is(token + 1, ")"));
}

sturnus_status check_determinism(const Tokens *tokens, size_t *scalar_line, size_t *line,
                                 sturnus_error *error) {
    bool in_sums = false;
    *scalar_line = 0;
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++) {
        *line = token->line;
        in_sums = token->braces && (in_sums || (token_is(token - 1, "{") && token_is(token - 2, "Sums")));
        if (!*scalar_line && needs_one_bird(token, in_sums)) *scalar_line = token->line;
        TRY(check_token(tokens, token, error));
    }
    return STURNUS_OK;
}
