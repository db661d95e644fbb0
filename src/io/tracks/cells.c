// The reader of one cell of a table, which holds a number, a date, a word or nothing.
#include "base/text.h"
#include "io/tracks/sheet.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Reads a number of up to 15 digits quickly. That is one exact division by a power of ten, so it equals
// strtod's result.
static bool read_short_number(const char *text, double *value) {
    uint64_t whole = 0, scale = 1;
    int digits = 0;
    const char *c = text + (*text == '-');
    for (; is_digit(*c); c++, digits++) whole = 10 * whole + (uint64_t)(*c - '0');
    if (*c == '.')
        for (c++; is_digit(*c); c++, digits++, scale *= 10) whole = 10 * whole + (uint64_t)(*c - '0');
    if (*c || digits == 0 || digits > 15) return false;
    *value = (*text == '-' ? -(double)whole : (double)whole) / (double)scale;
    return true;
}

// Returns whether a mark could separate thousands: one to three digits that do not start with 0, the mark,
// and three more.
static bool is_first_group(const char *digits, size_t mark) {
    size_t length = strspn(digits, DIGITS);
    return length >= 1 && length <= 3 && *digits != '0' && strspn(digits + length + mark, DIGITS) == 3;
}

// Returns the length in bytes of a mark that can only separate thousands: a space of some width, or an
// apostrophe.
static size_t gap_at(const char *text) {
    static const char *const gaps[] = {" ",           "'", "\xc2\xa0", "\xa0", "\xe2\x80\xaf", "\xe2\x80\x89",
                                       "\xe2\x80\x99"};
    for (size_t i = 0; i < COUNT_OF(gaps); i++)
        if (strncmp(text, gaps[i], strlen(gaps[i])) == 0) return strlen(gaps[i]);
    return 0;
}

static CellKind read_marked_number(const char *text, double *value) {
    char plain[128];
    const char *digits = text + (*text == '-' || *text == '+'), *mark = digits + strspn(digits, DIGITS),
               *rest = mark;
    size_t gap = gap_at(mark), width = gap ? gap : *mark == ',' || *mark == '.', used = (size_t)(mark - text);
    if (strlen(text) >= sizeof plain) return CELL_WORD;
    bool may_group = width && is_first_group(digits, width);
    bool grouped = may_group && (gap || mark[4] == ',' || mark[4] == '.');
    memcpy(plain, text, used);
    for (; grouped && strncmp(rest, mark, width) == 0 && strspn(rest + width, DIGITS) == 3;
         rest += width + 3, used += 3)
        memcpy(plain + used, rest + width, 3);
    memcpy(plain + used, rest, strlen(rest) + 1);
    if (*rest == ',') plain[used] = '.';
    if ((grouped && !gap && *rest == *mark) || !parse_number(plain, value)) return CELL_WORD;
    if (grouped && !gap) return *mark == ',' ? CELL_GROUPED_POINT : CELL_GROUPED_COMMA;
    bool maybe = may_group && !grouped && !mark[4];
    if (*rest == ',') return maybe ? CELL_MAYBE_COMMA : CELL_COMMA;
    return *rest != '.' ? CELL_PLAIN : maybe ? CELL_MAYBE_POINT : CELL_POINT;
}

// Reads up to four digits. Returns -1 if there are none.
static long take_digits(const char **text) {
    long number = is_digit(**text) ? 0 : -1;
    for (int count = 0; count < 4 && is_digit(**text); count++) number = 10 * number + *(*text)++ - '0';
    return number;
}

static bool take_mark(const char **text, const char *marks) {
    bool found = **text && strchr(marks, **text);
    *text += found;
    return found;
}

// Reads a date as seconds since 1970. The year comes first, or else the day unless that is impossible.
static bool take_date(const char **text, double *seconds) {
    const char *at = *text;
    long first = take_digits(&at), month = take_mark(&at, "-/.") ? take_digits(&at) : -1,
         last = take_mark(&at, "-/.") ? take_digits(&at) : -1;
    long year = first > 31 ? first : last, day = first > 31 ? last : first;
    if (month > 12 && first <= 12) day = month, month = first;
    if (year < 1000 || month < 1 || month > 12 || day < 1 || day > 31) return false;
    year -= month <= 2; // The leap day then ends the year.
    long days =
        365 * year + year / 4 - year / 100 + year / 400 + (153 * ((month + 9) % 12) + 2) / 5 + day - 719469;
    *seconds = 86400.0 * (double)days;
    *text = at;
    return true;
}

static bool read_stamp(const char *text, double *seconds) {
    *seconds = 0;
    if (take_date(&text, seconds) && !take_mark(&text, " T")) return !*text;
    long hours = take_digits(&text), minutes = take_mark(&text, ":") ? take_digits(&text) : -1;
    bool has_seconds = take_mark(&text, ":");
    double second = has_seconds ? (double)take_digits(&text) : 0, place = 1;
    if (hours < 0 || minutes < 0 || second < 0) return false;
    if (take_mark(&text, ".,")) {
        if (!has_seconds)
            second = (double)minutes, minutes = hours, hours = 0; // It is a stopwatch's 12:34.5.
        for (; is_digit(*text); text++) second += (*text - '0') * (place /= 10);
    }
    take_mark(&text, " ");
    if (is_among(text, "am pm")) {
        hours = hours % 12 + (is_among(text, "pm") ? 12 : 0);
        text += 2;
    }
    *seconds += 3600.0 * (double)hours + 60.0 * (double)minutes + second;
    if (!*text || is_among(text, "z utc gmt")) return true;
    double east = *text == '+' ? 60 : -60;
    long zone = take_mark(&text, "+-") ? take_digits(&text) : -1;
    long zone_minutes = take_mark(&text, ":") ? 60 * zone + take_digits(&text)
                        : zone > 24           ? zone / 100 * 60 + zone % 100
                                              : 60 * zone;
    *seconds -= east * (double)zone_minutes;
    return zone >= 0 && !*text;
}

CellKind read_cell(const char *text, double *value) {
    if (read_short_number(text, value)) {
        const char *point = strchr(text, '.');
        if (!point) return CELL_PLAIN;
        return strlen(point) == 4 && is_first_group(text + (*text == '-'), 1) ? CELL_MAYBE_POINT : CELL_POINT;
    }
    const char *bare = text + (*text == '-' || *text == '+');
    *value = NAN;
    if (!*bare || is_among(bare, "nan na n/a #n/a inf infinity null none missing <na> nat - ?"))
        return CELL_MISSING;
    CellKind kind = read_marked_number(text, value);
    if (kind != CELL_WORD) return kind;
    if (read_stamp(text, value)) return CELL_STAMP;
    *value = (double)((hash_with(EMPTY_HASH, text, strlen(text)) * 0x9e3779b97f4a7c15U) >> 11);
    return CELL_WORD;
}

bool take_number(Cursor *cursor, Scalar scalar, double *value) {
    char word[64];
    if (!scalar.size) return take_word(cursor, word, sizeof word) && read_cell(word, value) != CELL_WORD;
    if ((size_t)(cursor->end - cursor->at) < scalar.size) return false;
    *value = scalar_at(scalar, cursor->at);
    cursor->at += scalar.size;
    return true;
}
