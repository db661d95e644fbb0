// The search for slips in a rule that are valid C, and so get past the compiler.
#include "base/text.h"
#include "scene/rule.h"

#include <math.h>
#include <string.h>

// Returns whether the tokens from `first` up to a comma are there for their effect, and not for their value.
static bool has_effect(const Tokens *tokens, const Token *first, const Token *comma) {
    for (const Token *token = first; token < comma; token++)
        if (token_is(token, "= += -= *= /= %= &= |= ^= ++ -- void") ||
            (token->kind == TOKEN_NAME && token_is(token + 1, "(") && is_declared(tokens, token)))
            return true;
    return false;
}

// Returns whether a comma separates the arguments of a call or a vector, or the values of an array.
static bool is_in_list(const Token *comma) {
    const Token *end = comma;
    for (; end->kind != TOKEN_END && !token_is(end, "; ) }"); end++)
        if (token_is(end, "( [ {")) end = partner_of(end);
    if (!token_is(end, ")")) return !token_is(end, ";");
    const Token *before = partner_of(end) - 1;
    return token_is(before, ")") ? !token_is(before - 1, "float int uint")
                                 : !token_is(before, "if while switch");
}

// Compilers warn of these only together with harmless statements that have no effect.
sturnus_status check_commas(const Tokens *tokens, size_t *line, sturnus_error *error) {
    for (const Token *open = tokens->at; open < tokens->at + tokens->count; open++) {
        if (!token_is(open, "(") || token_is(open - 1, ")") ||
            (open[-1].kind == TOKEN_NAME && !token_is(open - 1, "return")))
            continue;
        const Token *operand = open + 1;
        for (const Token *token = operand; token->kind != TOKEN_END && !token_is(token, ")"); token++) {
            if (token_is(token, "( [ {")) token = partner_of(token);
            if (!token_is(token, ",")) continue;
            *line = token->line;
            if (!has_effect(tokens, operand, token))
                return BAD_INPUT(error, "in C, (a, b, c) is only c; write a vector as (float3)(a, b, c)");
            operand = token + 1;
        }
    }
    for (const Token *comma = tokens->at; comma < tokens->at + tokens->count; comma++) {
        if (!token_is(comma, ",") || comma[-1].kind != TOKEN_NUMBER ||
            comma[1 + token_is(comma + 1, "-")].kind != TOKEN_NUMBER || is_in_list(comma))
            continue;
        *line = comma->line;
        return BAD_INPUT(
            error,
            "in C, this comma ends an expression; write a number as 0.9, and a vector as (float3)(a, b, c)");
    }
    return STURNUS_OK;
}

// Returns whether a number, or a parameter's default, is so small that a field would store it as 0.
static bool is_tiny(const sturnus_rule *rule, const Token *token) {
    char text[LONGEST_TOKEN];
    double value = 0;
    size_t row = token_is(token - 1, ".") ? rule_row_named(rule, token->text) : rule->section.count;
    snprintf(text, sizeof text, "%s", row < rule->section.count ? rule->parameters[row].value : token->text);
    text[strcspn(text, "fF")] = '\0';
    return parse_number(text, &value) && value != 0 && fabs(value) < 0x1p-30;
}

size_t find_tiny_line(const sturnus_rule *rule, const Tokens *tokens) {
    bool stores = false;
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++) {
        stores = (stores && !token_is(token, ";")) ||
                 (token_is(token, "state") && token_is(token + 1, ".") && token_is(token + 3, "= += -="));
        const Token *before = token - (token_is(token - 1, ".") ? 3 : 1);
        if (stores && (token_is(before, "= += -= *") || token_is(token + 1, "*")) && is_tiny(rule, token))
            return token->line;
    }
    return 0;
}
