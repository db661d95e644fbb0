// Reading a command's options from its table, and printing its help from the same.
#include "cli/cli.h"

#include <getopt.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define MOST_OPTIONS 48
#define FIRST_OPTION_CODE 256

static const Option help_option = {"help", 'h', NULL, "show this help"};

void write_message(sturnus_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

static size_t list_options(const Command *command, const Option *options[MOST_OPTIONS]) {
    size_t count = 0;
    for (const Option *option = command->options; option && option->name; option++) options[count++] = option;
    for (const Option *option = simulation_options; command->simulates && option->name; option++)
        options[count++] = option;
    options[count++] = &help_option;
    return count;
}

static sturnus_status take_operand(const Command *command, const char *word, Arguments *arguments,
                                   sturnus_error *error) {
    if (!command->operand || arguments->operand)
        return BAD_USAGE(error, "unexpected argument '%s'; see 'sturnus %s --help'", word, command->name);
    arguments->operand = word;
    return STURNUS_OK;
}

// getopt takes any unique beginning of a name, but a script that did so would break when an option is added.
static bool is_spelled_out(const char *word, const char *name) {
    return strcspn(word, "=") == strlen(name) + 2;
}

sturnus_status parse_arguments(const Command *command, int count, char **words, Arguments *arguments,
                               sturnus_error *error) {
    const Option *options[MOST_OPTIONS];
    struct option names[MOST_OPTIONS + 1] = {0};
    char letters[2 * MOST_OPTIONS + 3] = "-:";
    size_t option_count = list_options(command, options), used = strlen(letters);
    for (size_t i = 0; i < option_count; i++) {
        names[i] = (struct option){options[i]->name, options[i]->value ? required_argument : no_argument,
                                   NULL, FIRST_OPTION_CODE + (int)i};
        if (options[i]->letter) letters[used++] = options[i]->letter;
        if (options[i]->letter && options[i]->value) letters[used++] = ':';
    }

    arguments->operand = NULL;
    arguments->count = 0;
    for (int code, at = 1; (code = getopt_long(count, words, letters, names, NULL)) != -1; at = optind) {
        if (code == 1) {
            TRY(take_operand(command, optarg, arguments, error));
            continue;
        }
        const Option *option = NULL;
        for (size_t i = 0; i < option_count; i++)
            if (code == options[i]->letter ||
                (code == FIRST_OPTION_CODE + (int)i && is_spelled_out(words[at], options[i]->name)))
                option = options[i];
        if (code == ':')
            return BAD_USAGE(error, "%s needs a value; see 'sturnus %s --help'", words[at], command->name);
        if (!option)
            return BAD_USAGE(error, "unknown option '%s'; see 'sturnus %s --help'", words[at], command->name);
        if (arguments->count == MOST_ARGUMENTS)
            return BAD_USAGE(error, "more than %d options; put the settings in a scene file", MOST_ARGUMENTS);
        arguments->given[arguments->count].name = option->name;
        arguments->given[arguments->count++].value = option->value ? optarg : "";
    }
    for (; optind < count; optind++) TRY(take_operand(command, words[optind], arguments, error));
    return STURNUS_OK;
}

void print_command_help(const Command *command, FILE *stream) {
    const Option *options[MOST_OPTIONS];
    size_t count = list_options(command, options);
    fprintf(stream, "Usage: sturnus %s%s%s [options]\n\n%s.\n\nOptions:\n", command->name,
            command->operand ? " " : "", command->operand ? command->operand : "", command->summary);
    for (size_t i = 0; i < count; i++) {
        char form[80];
        snprintf(form, sizeof form, "--%s %s", options[i]->name, options[i]->value ? options[i]->value : "");
        fprintf(stream, "  %c%c%c %-27s %s\n", options[i]->letter ? '-' : ' ',
                options[i]->letter ? options[i]->letter : ' ', options[i]->letter ? ',' : ' ', form,
                options[i]->help);
    }
    fprintf(stream, "\nExamples:\n%s", command->examples);
}

const char *option_text(const Arguments *arguments, const char *name) {
    for (size_t i = arguments->count; i-- > 0;)
        if (strcmp(arguments->given[i].name, name) == 0) return arguments->given[i].value;
    return NULL;
}

// Also takes a ratio, as in --fps 30000/1001.
static bool read_real(const char *text, double *value) {
    char *end = NULL;
    *value = strtod(text, &end);
    if (end != text && *end == '/') *value /= strtod(end + 1, &end);
    return end != text && !*end && isfinite(*value);
}

sturnus_status parse_whole(const char *name, const char *text, uint32_t lowest, uint32_t highest,
                           uint32_t *value, sturnus_error *error) {
    double number = 0;
    if (!read_real(text, &number) || number < lowest || number > highest || number != floor(number))
        return BAD_USAGE(error, "--%s takes a whole number from %u to %u, not '%s'", name, lowest, highest,
                         text);
    *value = (uint32_t)number;
    return STURNUS_OK;
}

sturnus_status option_whole(const Arguments *arguments, const char *name, uint32_t lowest, uint32_t highest,
                            uint32_t *value, sturnus_error *error) {
    const char *text = option_text(arguments, name);
    return text ? parse_whole(name, text, lowest, highest, value, error) : STURNUS_OK;
}

sturnus_status option_real(const Arguments *arguments, const char *name, double lowest, double highest,
                           double *value, sturnus_error *error) {
    const char *text = option_text(arguments, name);
    if (text && (!read_real(text, value) || *value < lowest || *value > highest))
        return BAD_USAGE(error, "--%s takes a number from %g to %g, not '%s'", name, lowest, highest, text);
    return STURNUS_OK;
}

sturnus_status option_choice(const Arguments *arguments, const char *name, const char *choices,
                             uint32_t *index, sturnus_error *error) {
    const char *text = option_text(arguments, name), *word = choices;
    if (!text) return STURNUS_OK;
    for (*index = 0; *word; ++*index) {
        size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncmp(word, text, length) == 0) return STURNUS_OK;
        word += length + (word[length] == '|');
    }
    return BAD_USAGE(error, "--%s takes %s, not '%s'", name, choices, text);
}

sturnus_status option_size(const Arguments *arguments, sturnus_picture *picture, sturnus_error *error) {
    const char *text = option_text(arguments, "size");
    if (!text) return STURNUS_OK;
    char *end = NULL;
    long width = strtol(text, &end, 10), height = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;
    if (*end || width < 1 || height < 1 || width > (long)STURNUS_LARGEST_PICTURE ||
        height > (long)STURNUS_LARGEST_PICTURE)
        return BAD_USAGE(error, "--size takes WIDTHxHEIGHT, each from 1 to %u, such as 1920x1080; not '%s'",
                         STURNUS_LARGEST_PICTURE, text);
    picture->width = (uint32_t)width;
    picture->height = (uint32_t)height;
    return STURNUS_OK;
}

sturnus_status option_list(const Arguments *arguments, const char *name, const char *otherwise, Words *words,
                           sturnus_error *error) {
    const char *given = option_text(arguments, name), *text = given ? given : otherwise;
    for (words->count = 0; *text; words->count++) {
        text += strspn(text, " ");
        size_t length = strcspn(text, ",");
        if (!length || length >= sizeof words->at[0] || words->count == MOST_WORDS) break;
        snprintf(words->at[words->count], sizeof words->at[0], "%.*s", (int)length, text);
        text += length + (text[length] == ',');
    }
    if (given && (*text || !words->count))
        return BAD_USAGE(error, "--%s takes 1 to %d items with commas between them, not '%s'", name,
                         MOST_WORDS, given);
    return STURNUS_OK;
}

bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

sturnus_status begin_output(const Arguments *arguments, const char *name, sturnus_file **file,
                            sturnus_error *error) {
    const char *path = option_text(arguments, name);
    *file = NULL;
    return path ? sturnus_file_begin(path, option_text(arguments, "force") != NULL, file, error) : STURNUS_OK;
}

sturnus_status end_output(sturnus_file **file, sturnus_status status, sturnus_error *error) {
    if (*file && status == STURNUS_OK)
        status = sturnus_file_commit(*file, error);
    else
        sturnus_file_abandon(*file);
    *file = NULL;
    return status;
}
