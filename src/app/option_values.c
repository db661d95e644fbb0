// The readers of options' values, one for each type.
#include "app/options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

sturnus_status read_flag(const Option *option, const char *text, void *member, sturnus_error *error) {
    (void)option, (void)text, (void)error;
    *(bool *)member = true;
    return STURNUS_OK;
}

sturnus_status read_text(const Option *option, const char *text, void *member, sturnus_error *error) {
    (void)option, (void)error;
    *(const char **)member = text;
    return STURNUS_OK;
}

// Reads a number, and returns whether it is in the option's range. It may be a ratio, as in --fps 30000/1001.
static bool is_in_range(const Option *option, const char *text, double *value) {
    char *end = NULL;
    *value = strtod(text, &end);
    if (end != text && *end == '/') *value /= strtod(end + 1, &end);
    return end != text && !*end && *value >= option->lowest && *value <= option->highest;
}

sturnus_status read_whole(const Option *option, const char *text, void *member, sturnus_error *error) {
    double number = 0;
    if (!is_in_range(option, text, &number) || number != floor(number))
        return BAD_INPUT(error, "--%s takes a whole number from %.0f to %.0f, not '%s'", option->name,
                         option->lowest, option->highest, text);
    *(uint32_t *)member = (uint32_t)number;
    return STURNUS_OK;
}

sturnus_status read_real(const Option *option, const char *text, void *member, sturnus_error *error) {
    Maybe *number = member;
    number->given = is_in_range(option, text, &number->value);
    if (number->given) return STURNUS_OK;
    return BAD_INPUT(error, "--%s takes a number from %g to %g, not '%s'", option->name, option->lowest,
                     option->highest, text);
}

sturnus_status read_choice(const Option *option, const char *text, void *member, sturnus_error *error) {
    uint32_t *index = member;
    const char *word = option->value;
    for (*index = 0; *word; ++*index) {
        size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncmp(word, text, length) == 0) return STURNUS_OK;
        word += length + (word[length] == '|');
    }
    return BAD_INPUT(error, "--%s takes %s, not '%s'", option->name, option->value, text);
}

sturnus_status read_letter(const Option *option, const char *text, void *member, sturnus_error *error) {
    uint32_t index = 0;
    *(char *)member = *text;
    return read_choice(option, text, &index, error);
}

sturnus_status read_size(const Option *option, const char *text, void *member, sturnus_error *error) {
    char *end = NULL;
    long width = strtol(text, &end, 10), height = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;
    if (*end || width < 1 || height < 1 || width > (long)STURNUS_LARGEST_PICTURE ||
        height > (long)STURNUS_LARGEST_PICTURE)
        return BAD_INPUT(error, "--%s takes WIDTHxHEIGHT, each from 1 to %u, such as 1920x1080; not '%s'",
                         option->name, STURNUS_LARGEST_PICTURE, text);
    *(sturnus_picture *)member = (sturnus_picture){.width = (uint32_t)width, .height = (uint32_t)height};
    return STURNUS_OK;
}

sturnus_status read_words(const Option *option, const char *text, void *member, sturnus_error *error) {
    return split_list(option->name, text, member, error);
}

// Any option but --set stands for the key of its own name in [flock].
sturnus_status read_change(const Option *option, const char *text, void *member, sturnus_error *error) {
    Changes *changes = member;
    if (changes->count == MAX_CHANGES)
        return BAD_INPUT(error, "more than %d settings; put them in a scene file", MAX_CHANGES);
    Change *change = &changes->at[changes->count++];
    *change = (Change){.value = text, .by_set = strcmp(option->name, "set") == 0};
    if (!change->by_set) {
        snprintf(change->key, sizeof change->key, "flock.%s", option->name);
        return STURNUS_OK;
    }
    const char *equals = strchr(text, '=');
    if (!equals)
        return BAD_INPUT(error, "--set takes section.key=value, such as flock.dt=0.02; not '%s'", text);
    int length = (int)(equals - text);
    while (length > 0 && text[length - 1] == ' ') length--;
    snprintf(change->key, sizeof change->key, "%.*s", length, text);
    change->value = equals + 1;
    return STURNUS_OK;
}
