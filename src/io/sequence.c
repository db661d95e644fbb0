// See sequence.h. The pattern is parsed here, and is never a format string.
#include "io/sequence.h"
#include "base/files.h"

#define MOST_DIGITS 9

// The place of the number in a pattern.
typedef struct {
    int start, end, digits; // `end` is 0 if there is none.
} Placeholder;

// Finds the last %d, %0Nd or run of # in the file's name.
static Placeholder placeholder_of(const char *pattern) {
    Placeholder place = {0};
    for (int at = folder_length(pattern); pattern[at]; at++) {
        const char *rest = pattern + at;
        int hashes = (int)strspn(rest, "#"), figures = *rest == '%' ? (int)strspn(rest + 1, "0123456789") : 0;
        if (hashes) place = (Placeholder){at, at + hashes, hashes};
        if (*rest == '%' && figures <= 2 && rest[figures + 1] == 'd')
            place = (Placeholder){at, at + figures + 2, (int)strtol(rest + 1, NULL, 10)};
        if (hashes) at += hashes - 1;
    }
    return place;
}

bool is_sequence(const char *pattern) {
    bool is_colour =
        *pattern == '#' && pattern[1] && !pattern[1 + strspn(pattern + 1, "0123456789abcdefABCDEF")];
    return !is_colour && placeholder_of(pattern).end && !path_exists(pattern);
}

void name_in_sequence(const char *pattern, uint32_t number, char path[LONGEST_PATH]) {
    Placeholder place = placeholder_of(pattern);
    snprintf(path, LONGEST_PATH, "%.*s%0*u%s", place.start, pattern, place.digits, number,
             pattern + place.end);
}

sturnus_status find_sequence(const char *pattern, Sequence *sequence, sturnus_error *error) {
    char folder[LONGEST_PATH], expected[LONGEST_PATH];
    snprintf(folder, sizeof folder, "%.*s", folder_length(pattern), pattern);
    Placeholder place = placeholder_of(pattern);
    size_t before = (size_t)(place.start - folder_length(pattern)), after = strlen(pattern + place.end);
    Paths paths = find_paths(folder, "*");
    uint32_t last = 0;
    *sequence = (Sequence){UINT32_MAX, 0};
    for (size_t i = 0; i < paths.count; i++) {
        const char *name = file_name(paths.at[i]);
        size_t digits = strlen(name) - before - after;
        if (digits < 1 || digits > MOST_DIGITS) continue;
        char figures[MOST_DIGITS + 1];
        snprintf(figures, sizeof figures, "%.*s", (int)digits, name + before);
        uint32_t number = (uint32_t)strtoul(figures, NULL, 10);
        name_in_sequence(pattern, number, expected);
        if (!is_same_name(name, file_name(expected))) continue;
        sequence->count++;
        if (number < sequence->first) sequence->first = number;
        if (number > last) last = number;
    }
    bool incomplete = paths.incomplete;
    free_paths(&paths);
    if (incomplete) return OUT_OF_MEMORY(error);
    if (!sequence->count)
        return BAD_INPUT(error, "no picture matches '%s'; check the folder, and the number of digits",
                         pattern);
    if (last - sequence->first < sequence->count) return STURNUS_OK;
    uint32_t missing = sequence->first;
    do name_in_sequence(pattern, ++missing, expected);
    while (missing < last && path_exists(expected));
    return BAD_INPUT(error,
                     "the sequence runs from %u to %u, but '%s' is missing; restore it, or renumber the rest",
                     sequence->first, last, expected);
}

void name_ends(const char *path, char ends[2][LONGEST_PATH]) {
    Sequence sequence;
    bool found = is_sequence(path) && find_sequence(path, &sequence, NULL) == STURNUS_OK;
    for (uint32_t end = 0; end < 2; end++) {
        snprintf(ends[end], LONGEST_PATH, "%s", path);
        if (found) name_in_sequence(path, sequence.first + end * (sequence.count - 1), ends[end]);
    }
}
