// The declarations of a rule, such as PARAMETER(...). Each fills one line, which the driver never sees.
#include "base/text.h"
#include "scene/rule.h"
#include "scene/scene.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define MAX_ARGUMENTS 10
#define DECLARATIONS                                                                                  \
    "PARAMETER STATE SETTING HEEDS_WITHIN HEEDS_NEAREST SPEEDS NEIGHBOURS_WITHIN NEIGHBOURS_NEAREST " \
    "NEIGHBOURS_ALL"

// Cuts "a, "b, c", d)" into its arguments, in place. Returns their number, or -1.
static int split_arguments(char *text, char *arguments[MAX_ARGUMENTS]) {
    for (int count = 0; count < MAX_ARGUMENTS;) {
        char *start = text + strspn(text, " \t"), *quote = *start == '"' ? strchr(start + 1, '"') : NULL;
        text = quote ? quote + 1 + strspn(quote + 1, " \t") : start + strcspn(start, ",)");
        char ending = *text;
        if (ending != ',' && ending != ')') return -1;
        *(quote ? quote : text) = '\0';
        text++;
        arguments[count++] = quote ? start + 1 : trimmed(start);
        char following = text[strspn(text, " \t;")];
        if (ending == ')')
            return following == '\0' || following == '/' ? count : -1; // Only a comment may follow.
    }
    return -1;
}

static bool is_name(const char *word) {
    return islower((unsigned char)*word) && strlen(word) <= 30 &&
           !word[strspn(word, "abcdefghijklmnopqrstuvwxyz0123456789_")];
}

size_t rule_row_named(const sturnus_rule *rule, const char *name) {
    size_t row = 0;
    while (row < rule->section.count && strcmp(rule->parameters[row].key, name) != 0) row++;
    return row;
}

static sturnus_status find_rows(const sturnus_rule *rule, char *const *names, size_t count, size_t *rows,
                                sturnus_error *error) {
    for (size_t i = 0; i < count; i++)
        if ((rows[i] = rule_row_named(rule, names[i])) == rule->section.count)
            return BAD_INPUT(error, "'%.40s' is no parameter; declare it above this line", names[i]);
    return STURNUS_OK;
}

static sturnus_status declare_parameter(sturnus_rule *rule, char *const *words, int count,
                                        sturnus_error *error) {
    size_t row = rule->section.count;
    Parameter *parameter = &rule->parameters[row];
    float values[MAX_RULE_KEYS];
    if (row == MAX_RULE_KEYS) return BAD_INPUT(error, "a rule has at most %d parameters", MAX_RULE_KEYS);
    if (count != 6 || !is_name(words[0]) || !parse_number(words[3], &parameter->lowest) ||
        !parse_number(words[4], &parameter->highest) ||
        !(parameter->lowest >= -1e15 && parameter->highest <= 1e15))
        return BAD_INPUT(
            error,
            "write PARAMETER(name, default, \"unit\", lowest, highest, \"help\"), with a name in lower case");
    if (rule_row_named(rule, words[0]) < row)
        return BAD_INPUT(error, "'%s' is declared a second time; keep one", words[0]);
    *parameter = (Parameter){words[0],           STURNUS_REAL, row * sizeof(float),
                             words[2],           words[1],     parameter->lowest,
                             parameter->highest, words[5],     .label = row < 8 ? words[0] : NULL};
    rule->section.count++;
    return parse_parameter(parameter, words[0], words[1], values, error);
}

static sturnus_status declare_setting(sturnus_rule *rule, char *const *words, int count,
                                      sturnus_error *error) {
    if (count != 2 || rule->setting_count == MAX_RULE_SETTINGS)
        return BAD_INPUT(error, "write SETTING(\"section.key\", \"value\"), at most %d times",
                         MAX_RULE_SETTINGS);
    sturnus_scene *trial = new_scene();
    sturnus_status status =
        trial ? sturnus_scene_set(trial, words[0], words[1], error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK && (trial->item_count || is_among(words[0], "flock.model")))
        status = BAD_INPUT(error, "%s belongs in a scene, and not in a rule", words[0]);
    sturnus_scene_free(trial);
    rule->settings[rule->setting_count++] = (Setting){words[0], words[1]};
    return status;
}

static sturnus_status declare_neighbourhood(sturnus_rule *rule, const char *kind, char *const *words,
                                            int count, sturnus_error *error) {
    double number = 0, radius = LARGEST_RADIUS;
    bool nearest = strstr(kind, "NEAREST") != NULL, all = strstr(kind, "ALL") != NULL;
    if (rule->radius_count || rule->fixed_radius)
        return BAD_INPUT(error, "a rule says once who its neighbours are");
    if (all && (count != 1 || *words[0]))
        return BAD_INPUT(error, "write NEIGHBOURS_ALL(), with nothing in the brackets");
    if (nearest && (count != 2 || !parse_number(words[0], &number) || number < 1 || number > MAX_NEAREST ||
                    number != (int)number))
        return BAD_INPUT(error, "write %s(number, radius), with a number from 1 to %d", kind, MAX_NEAREST);
    if (count > MAX_RADII) return BAD_INPUT(error, "%s takes at most %d radii", kind, MAX_RADII);
    rule->nearest = (uint32_t)number;
    if (all || (count == 1 + nearest && parse_number(words[nearest], &radius))) {
        rule->fixed_radius = (float)fmin(fmax(radius, 0), LARGEST_RADIUS);
        return rule->fixed_radius > 0 ? STURNUS_OK : BAD_INPUT(error, "the radius must be above 0");
    }
    rule->radius_count = (size_t)(count - nearest);
    return find_rows(rule, words + nearest, rule->radius_count, rule->radii, error);
}

// Declares a field, such as "sick", "int kind" or "float3 spin".
static sturnus_status declare_field(sturnus_rule *rule, char *text, sturnus_error *error) {
    char *gap = text + strcspn(text, " \t"), *name = *gap ? trimmed(gap + 1) : text;
    *gap = '\0';
    int type = name == text ? 1 : is_among(text, "float int float3");
    Field field = {name, FIELD_OWN + rule->state_words, type == 3 ? 3 : 1, .whole = type == 2,
                   .of_rule = true};
    if (!type || !is_name(name) || rule->state_words + field.width > MAX_OWN_FIELDS)
        return BAD_INPUT(error,
                         "write STATE(name, int name, float3 name), with names in lower case, and at most %d "
                         "numbers in all",
                         MAX_OWN_FIELDS);
    rule->state_words += field.width;
    rule->fields[rule->field_count++] = field;
    return STURNUS_OK;
}

static sturnus_status declare(sturnus_rule *rule, const char *kind, char *rest, sturnus_error *error) {
    char *words[MAX_ARGUMENTS];
    int count = split_arguments(rest, words);
    if (count < 1) return BAD_INPUT(error, "%s(...) must fill one line by itself", kind);
    if (is_among(kind, "PARAMETER")) return declare_parameter(rule, words, count, error);
    if (is_among(kind, "SETTING")) return declare_setting(rule, words, count, error);
    if (*kind == 'H' || *kind == 'N') return declare_neighbourhood(rule, kind, words, count, error);
    if (is_among(kind, "SPEEDS")) {
        rule->has_speeds = true;
        return count == 2 ? find_rows(rule, words, 2, rule->speeds, error)
                          : BAD_INPUT(error, "write SPEEDS(slowest, fastest), with two parameters");
    }
    for (int i = 0; i < count; i++) TRY(declare_field(rule, words[i], error));
    return STURNUS_OK;
}

bool starts_declaration(const Token *token) {
    return token->line != token[-1].line && token_is(token, DECLARATIONS) && token_is(token + 1, "(");
}

sturnus_status take_declaration(sturnus_rule *rule, const Token *first, sturnus_error *error) {
    char *rest = rule->words + (first[1].start + 1 - rule->words);
    rest[strcspn(rest, "\n")] = '\0';
    return declare(rule, first->text, rest, error);
}
