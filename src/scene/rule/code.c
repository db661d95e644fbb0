// The check of a rule's code, and its translation into the text that a driver compiles. Nearly every name in
// it gets the prefix usr_. It therefore cannot clash with the kernels, nor reach a function of the driver's.
#include "base/embedded.h"
#include "base/text.h"
#include "scene/rule.h"
#include "scene/scene.h"

#include <ctype.h>
#include <string.h>

#define KEYWORDS                                                                                         \
    "if else for while do switch case default break continue return struct typedef enum sizeof const "   \
    "static void bool true "                                                                             \
    "false char uchar short ushort int uint long ulong unsigned signed float float2 float3 float4 int2 " \
    "int3 int4 constant __constant"
#define MEMBERS "id position velocity state dt time dimensions offset distance"
#define OUR_NAMES \
    "Rule Bird Neighbour State Sums random_uniform random_normal random_normal3 random_direction inline"

static bool is_swizzle(const char *name) { return strlen(name) <= 4 && !name[strspn(name, "xyzw")]; }

static bool keeps_its_name(const Token *name) {
    if (token_is(name, KEYWORDS)) return true;
    return (token_is(name, MEMBERS) || is_swizzle(name->text)) && !token_is(name + 1, "(");
}

// Returns whether rule_math.h defines a name.
static bool is_mathematical(const Token *name) {
    static const char *const forms[] = {" usr_%s(", " usr_%s ", "\nUNARY(%s,", "\nBINARY(%s,"};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        char wanted[LONGEST_TOKEN + 16];
        const char *slot = strchr(forms[i], '%');
        snprintf(wanted, sizeof wanted, "%.*s%s%s", (int)(slot - forms[i]), forms[i], name->text, slot + 2);
        if (strstr(embedded_rule[RULE_MATH].text, wanted)) return true;
    }
    return false;
}

static bool is_fraction(const Token *token) {
    bool hexadecimal = token->text[1] == 'x' || token->text[1] == 'X';
    return token->kind == TOKEN_NUMBER && strpbrk(token->text, hexadecimal ? "pP" : ".eE");
}

static char last_letter(const Token *token) {
    return (char)tolower((unsigned char)token->text[strlen(token->text) - 1]);
}

static sturnus_status check_call(const Tokens *tokens, const Token *name, sturnus_error *error) {
    if (token_is(name, "float2 float3 float4"))
        return BAD_INPUT(error, "write a vector as (%s)(x, y, ...), with its type in brackets", name->text);
    if (keeps_its_name(name) || token_is(name, OUR_NAMES) || is_mathematical(name) ||
        is_declared(tokens, name))
        return STURNUS_OK;
    Token bare = *name;
    const char *prefix_end = strchr(name->text, '_');
    if (prefix_end)
        snprintf(bare.text, sizeof bare.text, "%s", prefix_end + 1);
    else if (last_letter(name) == 'f')
        bare.text[strlen(bare.text) - 1] = '\0';
    if (token_is(name, "fma mad") || (*bare.text && is_mathematical(&bare)))
        return BAD_INPUT(error, "%s could give other bits on other devices; write %s", name->text,
                         token_is(name, "fma mad") ? "a * b + c" : bare.text);
    return BAD_INPUT(error,
                     "the function '%s' is not defined in the rule, and is not among those that give the "
                     "same bits on every "
                     "device; the manual's page on rules lists those",
                     name->text);
}

static sturnus_status check_token(const Tokens *tokens, const Token *token, sturnus_error *error) {
    if (token_is(token, "double double2 double3 double4 half") &&
        (token[1].kind == TOKEN_NAME || token_is(token - 1, "(")) && !is_declared(tokens, token))
        return BAD_INPUT(error, "not every device has the type %s; write float", token->text);
    if (is_fraction(token) && strchr("lh", last_letter(token)))
        return BAD_INPUT(error, "not every device has the type of %s; leave out its last letter",
                         token->text);
    if (token_is(token, "union"))
        return BAD_INPUT(error, "a union could give other bits on other devices; write a struct");
    if (token_is(token, "*") && token_is(token + 1, ")"))
        return BAD_INPUT(error, "a cast to a pointer could give other bits on other devices");
    return token->kind == TOKEN_NAME && token_is(token + 1, "(") ? check_call(tokens, token, error)
                                                                 : STURNUS_OK;
}

// A field's name becomes the name of columns, which must differ from all the others.
static sturnus_status check_field_names(const sturnus_rule *rule, sturnus_error *error) {
    char names[MAX_OWN_FIELDS][COLUMN_NAME];
    size_t count = 0;
    for (const Field *field = rule->fields; field->name; field++) {
        for (uint32_t part = 0; part < field->width; part++, count++) {
            name_column(field, part, names[count]);
            bool taken = is_among(field->name, BIRD_COLUMNS);
            for (size_t i = 0; i < count; i++) taken |= strcmp(names[i], names[count]) == 0;
            if (taken)
                return BAD_INPUT(
                    error, "a bird file already has a column '%s'; give that field of STATE another name",
                    field->name);
        }
    }
    return STURNUS_OK;
}

sturnus_status check_rule(const sturnus_rule *rule, const Tokens *tokens, size_t *line,
                          sturnus_error *error) {
    TRY(check_field_names(rule, error));
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++) {
        *line = token->line;
        TRY(check_token(tokens, token, error));
    }
    return STURNUS_OK;
}

// Returns the first of the marks = ( { ; from a token on. It tells a variable from a function.
static const Token *next_mark(const Token *token) {
    while (token->kind != TOKEN_END && !token_is(token, "= ( { ;")) token++;
    return token;
}

// Prints the code with its names prefixed, its fractions made floats, and its constants at file scope put in
// OpenCL's constant memory. Its lines stay as they are.
static void print_code(const Tokens *tokens, FILE *stream) {
    for (const Token *token = tokens->at; token < tokens->at + tokens->count; token++) {
        print_gap(token, stream);
        if (token_is(token, "inline")) continue;
        if (!token->braces && !token->brackets && token_is(token, "const") &&
            token_is(next_mark(token), "=") && !token_is(token - 1, "constant __constant"))
            fputs("__constant ", stream);
        fprintf(stream, "%s%.*s%s", token->kind == TOKEN_NAME && !keeps_its_name(token) ? "usr_" : "",
                (int)token->length, token->start, is_fraction(token) && last_letter(token) != 'f' ? "f" : "");
    }
}

// Prints a member's name, as print_code would.
static void print_member(const char *before, const char *name, const char *after, FILE *stream) {
    Token around[3] = {{0}, {.kind = TOKEN_NAME}, {0}};
    snprintf(around[1].text, sizeof around[1].text, "%s", name);
    fprintf(stream, "%s%s%s%s", before, keeps_its_name(&around[1]) ? "" : "usr_", name, after);
}

static void print_state(const sturnus_rule *rule, FILE *stream) {
    fputs("typedef struct {\nint none;\n", stream);
    for (const Field *field = rule->fields; field->name; field++)
        print_member(field->whole        ? "int "
                     : field->width == 3 ? "float3 "
                                         : "float ",
                     field->name, ";\n", stream);
    fputs("} usr_State;", stream);
    for (int stores = 0; stores < 2; stores++) {
        fputs(stores ? "\n#define STORE_STATE(all)" : "\n#define LOAD_STATE(all) all.none = 0;", stream);
        for (const Field *field = rule->fields; field->name; field++) {
            for (uint32_t part = 0; part < field->width; part++) {
                const char *component = field->width == 1 ? "" : (const char *[]){".x", ".y", ".z"}[part % 3];
                uint32_t word = field->first - FIELD_OWN + part;
                if (stores) fprintf(stream, " STORE_%s(%u,", field->whole ? "INT" : "FLOAT", word);
                print_member(" all.", field->name, component, stream);
                if (stores)
                    fputc(')', stream);
                else
                    fprintf(stream, " = (%s)WORD(%u);", field->whole ? "int" : "float", word);
            }
        }
    }
}

void print_rule(const sturnus_rule *rule, const Tokens *tokens, FILE *stream) {
    const Parameter *keys = rule->parameters;
    fprintf(stream, "\n%s\n#line 1 \"its declarations\"\ntypedef struct {\n", embedded_rule[RULE_MATH].text);
    for (size_t row = 0; row < rule->section.count; row++)
        print_member("float ", keys[row].key, ";\n", stream);
    fprintf(stream, "%s} usr_Rule;\n", rule->section.count ? "" : "float none;\n");
    print_state(rule, stream);
    fprintf(stream, "\n#define NEAREST %u\n%s", rule->nearest, rule->has_start ? "#define HAS_START\n" : "");
    if (rule->has_speeds) {
        print_member("#define SLOWEST_OF(all) (all).", keys[rule->speeds[0]].key, "\n", stream);
        print_member("#define FASTEST_OF(all) (all).", keys[rule->speeds[1]].key, "\n", stream);
    }
    print_guards(rule, stream);
    fputs(embedded_rule[RULE_BEFORE].text, stream);
    print_origin(rule->origin, stream);
    print_code(tokens, stream);
    fprintf(stream, "\n\n#line 1 \"after the rule, which must give struct Sums, interact and update\"\n%s\n",
            embedded_rule[RULE_AFTER].text);
}
