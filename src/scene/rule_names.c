// See rule_names.h.
#include "scene/rule_names.h"
#include "base/embedded.h"

#include <ctype.h>
#include <string.h>

#define KEYWORDS                                                                                       \
    "if else for while do switch case default break continue return struct typedef enum union sizeof " \
    "define undef"
#define TYPES                                                                                            \
    SCALAR_TYPES " void const static inline INLINE constant __constant CONSTANT real mask whole Vector " \
                 "Rule Self Other Sums State"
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

bool is_provided_name(const Token *name) {
    return token_is(name, KEYWORDS " " TYPES " " OUR_NAMES " " EXACT_NAMES " " SCALAR_NAMES);
}

// Returns whether the token is the name that a declaration or a #define introduces. When in doubt, it says
// yes.
static bool is_declaration(const Token *token) {
    const Token *before = token - 1;
    if (token->kind != TOKEN_NAME) return false;
    if (token_is(before, "*")) return token_is(before - 1, TYPES) || isupper((unsigned char)*before[-1].text);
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

// Returns whether one of the rule's own names could clash with a name in the kernels. A local variable merely
// hides a function, so only names at file scope can clash, and names in capitals, which may be macros.
// Members keep their names.
static bool may_clash(const Tokens *tokens, const Token *name) {
    if (name->kind != TOKEN_NAME || is_provided_name(name) || token_is(name - 1, "#") ||
        !strstr(embedded_kernels[0].text, name->text))
        return false;
    bool clashes = false, in_enum = false;
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++) {
        in_enum = token_is(token, "enum") || (in_enum && !token_is(token, ";"));
        if (strcmp(token->text, name->text) != 0) continue;
        if (token_is(token - 1, ". ->")) return false;
        bool at_file_scope = (!token->braces && !token->brackets) || in_enum || token_is(token - 1, "define");
        clashes |= is_declaration(token) && (at_file_scope || isupper((unsigned char)*token->text));
    }
    return clashes;
}

void print_without_clashes(const char *code, const Tokens *tokens, FILE *stream) {
    size_t printed = 0;
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++) {
        if (!may_clash(tokens, token)) continue;
        fprintf(stream, "%.*srule_", (int)(token->offset - printed), code + printed);
        printed = token->offset;
    }
    fputs(code + printed, stream);
}

void print_origin(const char *origin, FILE *stream) {
    fputs("\n#line 1 \"", stream);
    for (const char *c = origin; *c; c++)
        fputc(*c == '"' || *c == '\\' || *c == '?' || (unsigned char)*c < ' ' ? '_' : *c, stream);
    fputs("\"\n", stream);
}
