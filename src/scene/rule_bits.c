// The check that a rule gives the same bits on every device. It refuses what drivers compute in their own
// ways, and finds what would mean something else when a work-item holds a vector of birds.
#include "scene/rule.h"
#include "scene/tokens.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define KEYWORDS                                                                                       \
    "if else for while do switch case default break continue return struct typedef enum union sizeof " \
    "define undef"
#define SCALAR_TYPES \
    "float int uint bool char uchar short ushort long ulong unsigned signed size_t float2 float3 float4"
#define TYPES                                                                                            \
    SCALAR_TYPES " void const static inline INLINE constant __constant CONSTANT real mask whole Vector " \
                 "Rule Self Other "                                                                      \
                 "Sums State"
#define OUR_NAMES                                                                                           \
    "meet act splat vector_of uniform_vector zero_vector upward plus minus times scaled plus_times "        \
    "plus_scaled "                                                                                          \
    "blend_vectors inner length_squared length_of unit across crossed pick_vector plus_where "              \
    "snapped_vector mean_of "                                                                               \
    "squashed turned_toward magnitude with_sign_of clamped saturated blend only added_where positive "      \
    "snapped "                                                                                              \
    "smooth_step floored floor_whole reciprocal inverse_root square_root exponential logarithm "            \
    "sine_of_turns sine "                                                                                   \
    "cosine tanh_ratio angle_of least most below at_most equal unless pick one_if is_nearer chance "        \
    "chance_vector "                                                                                        \
    "trait truncated to_real splat_whole bits_of from_bits pick_whole whole_below whole_equal least_whole " \
    "most_whole "                                                                                           \
    "only_whole scrambled random_share random_signed random_in_cube random_direction smaller larger "       \
    "HALF_TURN "                                                                                            \
    "FULL_TURN RADIANS_PER_DEGREE GRAVITY NEAREST UNROLL true false M_PI_F M_E_F FLT_MAX FLT_EPSILON "      \
    "MAXFLOAT INFINITY"
// OpenCL's own functions that every driver must compute exactly.
#define EXACT_NAMES "fabs floor ceil trunc round rint fmin fmax min max clamp copysign sign step"
// These are exact too, but treat a vector of birds otherwise than one bird.
#define SCALAR_NAMES                                                                                    \
    "select any_lane lane_of vector_in_lane isless isgreater islessequal isgreaterequal isequal isnan " \
    "isfinite"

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

// Whether the token is the name that a declaration or a #define introduces. It errs toward yes.
static bool is_declaration(const Token *token) {
    const Token *before = token - 1;
    if (token->kind != TOKEN_NAME) return false;
    if (token_is(before, "*")) return token_is(before - 1, TYPES) || isupper((unsigned char)*before[-1].text);
    if (before->kind == TOKEN_NAME)
        return !token_is(before, "return else do case") &&
               !(token_is(before - 1, "define") && before->in_directive);
    if (token_is(token + 1, "(")) return false;
    if (token->in_directive && token_is(before, "( ,")) { // a macro's parameter
        while (token_is(before, ",")) before -= 2;
        if (token_is(before, "(") && token_is(before - 2, "define")) return true;
    }
    return token_is(before, ", { }") && token_is(token + 1, token->brackets ? "=" : "= , ; [ }");
}

static bool is_declared(const Tokens *tokens, const Token *name) {
    bool called = token_is(name + 1, "(");
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++)
        if (strcmp(token->text, name->text) == 0 && is_declaration(token) &&
            (!called || token->in_directive || (token_is(token + 1, "(") && !token->braces)))
            return true;
    return false;
}

static sturnus_status check_name(const Tokens *tokens, const Token *name, sturnus_error *error) {
    if (token_is(name, "double half"))
        return BAD_INPUT(error, "not every device has the type %s; write real", name->text);
    if (token_is(name - 1, ". ->") ||
        token_is(name, KEYWORDS " " TYPES " " OUR_NAMES " " EXACT_NAMES " " SCALAR_NAMES) ||
        is_declared(tokens, name))
        return STURNUS_OK;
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

// Whether a token lies directly in the condition of an if, a while or a for. In vectors, that must be the
// same for all.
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

// Whether a token could mean something else in vectors. There a true comparison is -1 and not 1, and a real
// is many floats; and the sums are kept or taken back a real at a time.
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

sturnus_status check_same_bits(char *text, size_t *scalar_line, size_t *line, sturnus_error *error) {
    Tokens tokens;
    sturnus_status status = read_tokens(text, &tokens, error);
    bool in_sums = false;
    *scalar_line = 0;
    for (size_t i = 0; i < tokens.count && status == STURNUS_OK; i++) {
        const Token *token = &tokens.at[i];
        *line = token->line;
        in_sums = token->braces && (in_sums || (token_is(token - 1, "{") && token_is(token - 2, "Sums")));
        if (!*scalar_line && needs_one_bird(token, in_sums)) *scalar_line = token->line;
        status = check_token(&tokens, token, error);
    }
    free_tokens(&tokens);
    return status;
}
