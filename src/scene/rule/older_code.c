// The check and the translation of a rule in the older dialect, which defines `meet` and `act` in the
// kernels' SIMD types. The check refuses what drivers compute in their own ways, and finds what would mean
// something else when a work-item holds a vector of birds.
#include "base/embedded.h"
#include "scene/rule.h"

#include <ctype.h>
#include <string.h>

enum { OLDER_NAMES, OLDER_BEFORE, OLDER_AFTER }; // The files of embedded_older_rule.

#define KEYWORDS \
    "if else for while do switch case default break continue return struct typedef enum union sizeof"
#define OUR_NAMES                                                                                            \
    "meet act splat vector_of uniform_vector zero_vector upward plus minus times scaled plus_times "         \
    "plus_scaled blend_vectors inner length_squared length_of unit across crossed pick_vector plus_where "   \
    "snapped_vector mean_of squashed turned_toward magnitude with_sign_of clamped saturated blend only "     \
    "added_where positive snapped smooth_step floored floor_whole reciprocal inverse_root square_root "      \
    "exponential logarithm sine_of_turns sine cosine tanh_ratio angle_of least most below at_most equal "    \
    "unless pick one_if is_nearer chance chance_vector trait truncated to_real splat_whole bits_of "         \
    "from_bits pick_whole whole_below whole_equal least_whole most_whole only_whole scrambled random_share " \
    "random_signed random_in_cube random_direction smaller larger HALF_TURN FULL_TURN RADIANS_PER_DEGREE "   \
    "GRAVITY NEAREST UNROLL true false M_PI_F M_E_F FLT_MAX FLT_EPSILON MAXFLOAT INFINITY"
// These are OpenCL's own functions that every driver must compute exactly.
#define EXACT_NAMES "fabs floor ceil trunc round rint fmin fmax min max clamp copysign sign step"
// These are exact too, but treat a vector of birds otherwise than one bird.
#define SCALAR_NAMES                                                                                    \
    "select any_lane lane_of vector_in_lane isless isgreater islessequal isgreaterequal isequal isnan " \
    "isfinite"

static bool is_provided_name(const Token *name) {
    return token_is(name, KEYWORDS " " TYPE_WORDS " " OUR_NAMES " " EXACT_NAMES " " SCALAR_NAMES);
}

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
    if (token->kind == TOKEN_NAME) return check_name(tokens, token, error);
    bool fraction =
        token->kind == TOKEN_NUMBER && strpbrk(text, text[1] == 'x' || text[1] == 'X' ? "pP" : ".eE");
    if (fraction && !strchr("fF", text[strlen(text) - 1]))
        return BAD_INPUT(error, "%s is a double, which not every device has; write %sf", text, text);
    if (token_is(token, "/ /="))
        return BAD_INPUT(
            error, "'/' gives other bits on other devices; write a * reciprocal(b), or mean_of(sum, count)");
    if (token_is(token, "~"))
        return BAD_INPUT(error, "'~' does not undo a condition on every device; write unless(condition)");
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

sturnus_status check_older_rule(sturnus_rule *rule, const Tokens *tokens, size_t *line,
                                sturnus_error *error) {
    for (const Field *field = rule->fields; field->name; field++)
        if (field->whole || field->width > 1)
            return BAD_INPUT(
                error,
                "a rule with meet and act has only floats in its STATE; write it with interact and update");
    if (!rule->has_speeds)
        return BAD_INPUT(error, "it does not say how fast a bird flies; add SPEEDS(slowest, fastest)");
    bool in_sums = false;
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++) {
        *line = token->line;
        in_sums = token->braces && (in_sums || (token_is(token - 1, "{") && token_is(token - 2, "Sums")));
        if (!rule->scalar_line && needs_one_bird(token, in_sums)) rule->scalar_line = token->line;
        TRY(check_token(tokens, token, error));
    }
    return STURNUS_OK;
}

// Returns whether one of the rule's own names could clash with a name in the kernels. A local variable merely
// hides a function, so only names at file scope can clash, and names in capitals, which may be macros.
// Members keep their names.
static bool may_clash(const Tokens *tokens, const Token *name) {
    if (name->kind != TOKEN_NAME || is_provided_name(name) || !strstr(embedded_kernels[0].text, name->text))
        return false;
    bool clashes = false, in_enum = false;
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++) {
        in_enum = token_is(token, "enum") || (in_enum && !token_is(token, ";"));
        if (strcmp(token->text, name->text) != 0) continue;
        if (token_is(token - 1, ". ->")) return false;
        bool at_file_scope = (!token->braces && !token->brackets) || in_enum;
        clashes |= is_declaration(token) && (at_file_scope || isupper((unsigned char)*token->text));
    }
    return clashes;
}

// Prints a rule's code, and renames any of its own names that the kernels also use. A released rule therefore
// keeps compiling whatever names the kernels gain.
static void print_without_clashes(const Tokens *tokens, FILE *stream) {
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++) {
        print_gap(token, stream);
        fprintf(stream, "%s%.*s", may_clash(tokens, token) ? "rule_" : "", (int)token->length, token->start);
    }
}

void print_older_rule(const sturnus_rule *rule, const Tokens *tokens, FILE *stream) {
    const Parameter *keys = rule->parameters;
    fputs("\n#line 1 \"its declarations\"\ntypedef struct {\n", stream);
    for (size_t row = 0; row < rule->section.count; row++) fprintf(stream, "float %s;\n", keys[row].key);
    fprintf(stream, "} Rule;\ntypedef struct {\n%s", rule->field_count ? "" : "real none;\n");
    for (uint32_t i = 0; i < rule->field_count; i++) fprintf(stream, "real %s;\n", rule->fields[i].name);
    fprintf(stream,
            "} State;\n#define NEAREST %u\n#define STATE_FIELDS %uU\n#define SLOWEST_OF(r) (r).%s\n#define "
            "FASTEST_OF(r) (r).%s\n%s\n%s",
            rule->nearest, rule->field_count, keys[rule->speeds[0]].key, keys[rule->speeds[1]].key,
            embedded_older_rule[OLDER_NAMES].text, embedded_older_rule[OLDER_BEFORE].text);
    print_guards(rule, stream);
    print_origin(rule->origin, stream);
    print_without_clashes(tokens, stream);
    fprintf(stream, "\n\n#line 1 \"after the rule, which must give struct Sums, meet and act\"\n%s\n",
            embedded_older_rule[OLDER_AFTER].text);
}
