// The command-line parser.
#include "app/options.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#define MAX_OPTIONS 48
#define FIRST_OPTION_CODE 256

#define RECORD Arguments
static const Option help_option = {"help", 'h', NULL, "show this help", AS_FLAG(help)};

static size_t list_options(const Command *command, const Option *options[MAX_OPTIONS]) {
    size_t count = 0;
    for (const Option *option = command->options; option && option->name; option++) options[count++] = option;
    size_t own = count;
    for (size_t table = 0; table < COUNT_OF(command->shared_options); table++) {
        for (const Option *option = command->shared_options[table]; option && option->name; option++) {
            size_t i = 0;
            while (i < own && strcmp(options[i]->name, option->name) != 0) i++;
            if (i == own) options[count++] = option; // Otherwise the command has its own option of that name.
        }
    }
    options[count++] = &help_option;
    return count;
}

static sturnus_status take_operand(const Command *command, const char *word, Arguments *arguments,
                                   sturnus_error *error) {
    if (!command->operand || (arguments->operand && !strstr(command->operand, "...")))
        return BAD_INPUT(
            error,
            "unexpected argument '%s'; see 'sturnus %s --help', and put quotes around a value with spaces",
            word, command->name);
    if (!arguments->operand) arguments->operand = word;
    arguments->operands[arguments->operand_count++] = word;
    return STURNUS_OK;
}

// Returns whether an option's name is written in full. getopt accepts any unique prefix, but a script that
// used one would break when an option is added.
static bool is_spelled_out(const char *word, const char *name) {
    return strcspn(word, "=") == strlen(name) + 2;
}

// Stores the last value of each option in `texts`. Every change to the scene counts, so those are read at
// once.
static sturnus_status scan_words(const Command *command, int count, char **words,
                                 const char *texts[MAX_OPTIONS], Arguments *arguments, sturnus_error *error) {
    const Option *options[MAX_OPTIONS];
    struct option names[MAX_OPTIONS + 1] = {0};
    char letters[2 * MAX_OPTIONS + 3] = "-:";
    size_t option_count = list_options(command, options), used = strlen(letters);
    for (size_t i = 0; i < option_count; i++) {
        names[i] = (struct option){options[i]->name, options[i]->value ? required_argument : no_argument,
                                   NULL, FIRST_OPTION_CODE + (int)i};
        if (options[i]->letter) letters[used++] = options[i]->letter;
        if (options[i]->letter && options[i]->value) letters[used++] = ':';
    }
    for (int code, at = 1; (code = getopt_long(count, words, letters, names, NULL)) != -1; at = optind) {
        if (code == 1) {
            TRY(take_operand(command, optarg, arguments, error));
            continue;
        }
        size_t i = 0;
        while (i < option_count && code != options[i]->letter &&
               (code != FIRST_OPTION_CODE + (int)i || !is_spelled_out(words[at], options[i]->name)))
            i++;
        if (code == ':')
            return BAD_INPUT(error, "%s needs a value; see 'sturnus %s --help'", words[at], command->name);
        if (i == option_count)
            return BAD_INPUT(error, "unknown option '%s'; see 'sturnus %s --help'", words[at], command->name);
        if (options[i] == &help_option) arguments->help = true;
        if (options[i]->read == read_change)
            TRY(read_change(options[i], optarg, (char *)arguments + options[i]->offset, error));
        else
            texts[i] = options[i]->value ? optarg : "";
    }
    for (; optind < count; optind++) TRY(take_operand(command, words[optind], arguments, error));
    return STURNUS_OK;
}

static sturnus_status fill_record(const Command *command, int count, char **words, Arguments *arguments,
                                  sturnus_error *error) {
    const Option *options[MAX_OPTIONS];
    const char *texts[MAX_OPTIONS] = {NULL};
    TRY(scan_words(command, count, words, texts, arguments, error));
    for (size_t i = 0, option_count = list_options(command, options); i < option_count && !arguments->help;
         i++) {
        const char *text = texts[i] ? texts[i] : options[i]->initial;
        if (text) TRY(options[i]->read(options[i], text, (char *)arguments + options[i]->offset, error));
    }
    return STURNUS_OK;
}

static void print_command_help(const Command *command, FILE *stream) {
    const Option *options[MAX_OPTIONS];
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

sturnus_status run_command_line(const Command *command, int count, char **words, sturnus_error *error) {
    Arguments *record = calloc(1, command->record_size);
    if (!record) return OUT_OF_MEMORY(error);
    record->operands = calloc((size_t)count, sizeof(char *));
    sturnus_status status =
        record->operands ? fill_record(command, count, words, record, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK && record->help) print_command_help(command, stdout);
    if (status == STURNUS_OK && !record->help) status = command->run(record, error);
    free(record->operands);
    free(record);
    return status;
}
