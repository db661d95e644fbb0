// The reader of a rule's file, which takes it through the stages that rule.h declares.
#include "base/cache.h"
#include "base/files.h"
#include "base/text.h"
#include "scene/rule.h"
#include "scene/scene.h"

#include <stdlib.h>
#include <string.h>

#define LARGEST_RULE_FILE ((size_t)1 << 20)

// Turns the spaces of web pages and word processors into plain ones, and drops those that have no width.
static void use_plain_spaces(char *text) {
    char *to = text;
    for (const unsigned char *from = (unsigned char *)text; *from;) {
        uint32_t point = *from == 0xc2 ? from[1] : 0;
        if ((*from & 0xf0) == 0xe0 && from[1] >= 0x80 && from[2] >= 0x80)
            point = (*from & 0xfU) << 12 | (from[1] & 0x3fU) << 6 | (from[2] & 0x3fU);
        bool is_space = point == 0xa0 || (point >= 0x2000 && point <= 0x200a) || point == 0x202f ||
                        point == 0x205f || point == 0x3000;
        bool is_hidden = point == 0xad || (point >= 0x200b && point <= 0x200f) || point == 0x2060;
        size_t length = !is_space && !is_hidden ? 1 : *from == 0xc2 ? 2 : 3;
        if (!is_hidden) *to++ = (char)(is_space ? ' ' : *from);
        from += length;
    }
    *to = '\0';
}

// Finds the rule's dialect by the functions that it defines, and checks it as that.
static sturnus_status check_dialect(sturnus_rule *rule, const Tokens *tokens, size_t *line,
                                    sturnus_error *error) {
    bool meets = defines_function(tokens, "meet"), acts = defines_function(tokens, "act"),
         is_complete = defines_function(tokens, "interact") && defines_function(tokens, "update");
    rule->is_older = is_complete ? meets && acts : meets || acts;
    if (rule->is_older) return check_older_rule(rule, tokens, line, error);
    if (!is_complete)
        return BAD_INPUT(error, "it must define struct Sums, and the functions interact and update");
    rule->has_start = defines_function(tokens, "start");
    return check_rule(rule, tokens, line, error);
}

static sturnus_status translate(sturnus_rule *rule, const Tokens *code, Tokens *guarded, size_t *line,
                                sturnus_error *error) {
    *line = 0;
    if (!rule->radius_count && !rule->fixed_radius)
        return BAD_INPUT(error, "it does not say who a bird's neighbours are; add NEIGHBOURS_WITHIN(radius), "
                                "NEIGHBOURS_NEAREST(7, radius) or NEIGHBOURS_ALL()");
    if (code->count) TRY(check_depth(code, line, error));
    *line = 0;
    TRY(check_dialect(rule, code, line, error));
    TRY(check_commas(code, line, error));
    *line = 0;
    rule->tiny_line = find_tiny_line(rule, code);
    TRY(add_guards(rule, code, guarded, error));
    size_t size = 0;
    FILE *stream = open_memory(&rule->text, &size);
    if (stream) (rule->is_older ? print_older_rule : print_rule)(rule, guarded, stream);
    return close_memory(stream, &rule->text, &size) ? STURNUS_OK : OUT_OF_MEMORY(error);
}

static sturnus_status read_rule(sturnus_rule *rule, const char *text, const char *origin, size_t *line,
                                sturnus_error *error) {
    rule->hash = hash_string(0, text);
    snprintf(rule->origin, sizeof rule->origin, "%s", origin);
    rule->section = (Section){"rule", "A rule of your own", rule->parameters, 0};
    if (!(rule->words = strdup(text))) return OUT_OF_MEMORY(error);
    use_plain_spaces(rule->words);
    Tokens file = {0}, code = {0}, guarded = {0};
    sturnus_status status = read_tokens(rule->words, &file, error);
    if (status == STURNUS_OK) status = preprocess_rule(rule, &file, &code, line, error);
    if (status == STURNUS_OK) status = translate(rule, &code, &guarded, line, error);
    free_tokens(&file);
    free_tokens(&code);
    free_tokens(&guarded);
    return status;
}

sturnus_status sturnus_rule_parse(const void *bytes, size_t size, const char *origin, sturnus_rule **rule,
                                  sturnus_error *error) {
    char *code = NULL;
    size_t line = 0;
    *rule = NULL;
    TRY(decode_text(bytes, size, origin, &code, error));
    sturnus_rule *read = calloc(1, sizeof *read);
    if (read) *read = (sturnus_rule){.users = 1, .file = malloc(size + 1), .file_size = size};
    if (read && read->file && size) memcpy(read->file, bytes, size);
    sturnus_status status =
        read && read->file ? read_rule(read, code, origin, &line, error) : OUT_OF_MEMORY(error);
    free(code);
    if (status == STURNUS_OK) {
        *rule = read;
        return status;
    }
    prefix_message(error, line ? "%s, line %zu" : "%s", origin, line);
    sturnus_rule_free(read);
    return status;
}

sturnus_status sturnus_rule_open(const char *path, sturnus_rule **rule, sturnus_error *error) {
    char *bytes = NULL;
    size_t size = 0;
    *rule = NULL;
    TRY(read_whole_file(path, LARGEST_RULE_FILE, starts_as_text, &bytes, &size, error));
    sturnus_status status = sturnus_rule_parse(bytes, size, path, rule, error);
    free(bytes);
    return status;
}
