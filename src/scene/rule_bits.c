// What a rule may not hold, since drivers round it differently, and what to write in its place.
#include "base/text.h"
#include "scene/rule.h"

#include <ctype.h>
#include <string.h>

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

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
    {"get_global_id get_local_id get_group_id", "trait(bird, 0)"},
};

static sturnus_status check_call(const char *start, size_t length, sturnus_error *error) {
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, start);
    const char *bare = strncmp(name, "native_", 7) == 0                                   ? name + 7
                       : strncmp(name, "half_", 5) == 0 || strncmp(name, "fast_", 5) == 0 ? name + 5
                                                                                          : name;
    for (size_t i = 0; i < COUNT_OF(replacements) && islower((unsigned char)*name); i++)
        if (is_among(bare, replacements[i][0]))
            return BAD_INPUT(error, "the driver's %s gives other bits on other devices; write %s", name,
                             replacements[i][1]);
    return STURNUS_OK;
}

// Sets *length to that of the token at `at`.
static sturnus_status check_token(char *at, size_t *length, sturnus_error *error) {
    *length = strspn(at, NAME_LETTERS);
    if (isdigit((unsigned char)*at) || (*at == '.' && isdigit((unsigned char)at[1]))) {
        bool hexadecimal = at[1] == 'x' || at[1] == 'X';
        for (*length = 1; isalnum((unsigned char)at[*length]) || at[*length] == '.' ||
                          (at[*length] && strchr("+-", at[*length]) &&
                           strchr(hexadecimal ? "pP" : "eE", at[*length - 1]));)
            ++*length;
        bool fraction = strcspn(at, hexadecimal ? "pP" : ".eE") < *length;
        if (!fraction || strchr("fF", at[*length - 1])) return STURNUS_OK;
        return BAD_INPUT(error, "%.*s is a double, which not every device has; write %.*sf", (int)*length, at,
                         (int)*length, at);
    }
    if (*length == 6 && strncmp(at, "double", 6) == 0)
        return BAD_INPUT(error, "not every device has doubles; write real");
    if (*length)
        return at[*length + strspn(at + *length, " \t")] == '(' ? check_call(at, *length, error) : STURNUS_OK;
    *length = 1;
    if (*at == '/')
        return BAD_INPUT(
            error, "'/' gives other bits on other devices; write a * reciprocal(b), or mean_of(sum, count)");
    const char *directive = at + 1 + strspn(at + 1, " \t");
    if (*at == '#' && (strncmp(directive, "include", 7) == 0 || strncmp(directive, "pragma", 6) == 0))
        return BAD_INPUT(error,
                         "a rule is one file, built with fixed options; it can have no #include or #pragma");
    return STURNUS_OK;
}

sturnus_status check_same_bits(char *text, size_t *line, sturnus_error *error) {
    *line = 1;
    for (size_t length = 0; *text; text += length) {
        const char *end = strncmp(text, "/*", 2) == 0 ? strstr(text + 2, "*/") : NULL;
        bool comment = end || strncmp(text, "//", 2) == 0;
        if (comment)
            length = end ? (size_t)(end + 2 - text) : strcspn(text, "\n");
        else
            TRY(check_token(text, &length, error));
        for (size_t i = 0; i < length; i++) {
            *line += text[i] == '\n';
            if (comment && text[i] != '\n') text[i] = ' ';
        }
    }
    return STURNUS_OK;
}
