// See cursor.h.
#include "base/cursor.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

Scalar scalar_named(const char *name, bool big_endian) {
    static const struct {
        const char *names;
        char kind;
        size_t size;
    } types[] = {{"float float32", 'f', 4},
                 {"double float64", 'f', 8},
                 {"char int8 signed_char", 'i', 1},
                 {"uchar uint8 unsigned_char", 'u', 1},
                 {"short int16", 'i', 2},
                 {"ushort uint16 unsigned_short", 'u', 2},
                 {"int int32 vtkidtype vtktypeint32", 'i', 4},
                 {"uint uint32 unsigned_int vtktypeuint32", 'u', 4},
                 {"long int64 vtktypeint64", 'i', 8},
                 {"uint64 unsigned_long vtktypeuint64", 'u', 8}};
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (is_among(name, types[i].names)) return (Scalar){types[i].kind, types[i].size, big_endian};
    return (Scalar){0};
}

double scalar_at(Scalar scalar, const uint8_t *bytes) {
    union {
        uint64_t bits;
        double wide;
        float narrow;
    } word = {0};
    for (size_t i = 0; i < scalar.size; i++)
        word.bits = word.bits << 8 | bytes[scalar.big_endian ? i : scalar.size - 1 - i];
    if (scalar.kind == 'f') return scalar.size == 4 ? word.narrow : word.wide;
    bool negative = scalar.kind == 'i' && bytes[scalar.big_endian ? 0 : scalar.size - 1] >> 7;
    if (negative && scalar.size < 8) word.bits |= UINT64_MAX << 8 * scalar.size;
    return negative ? (double)(int64_t)word.bits : (double)word.bits;
}

Cursor cursor_on(const char *text) {
    return (Cursor){(const uint8_t *)text, (const uint8_t *)text + strlen(text)};
}

bool take_line(Cursor *cursor, char *line, size_t size) {
    size_t used = 0;
    bool any = cursor->at < cursor->end;
    for (uint8_t c = 0; cursor->at < cursor->end && (c = *cursor->at++) != '\n';)
        if (used + 1 < size && c != '\r') line[used++] = (char)c;
    line[used] = '\0';
    return any;
}

bool take_word(Cursor *cursor, char *word, size_t size) {
    size_t used = 0;
    while (cursor->at < cursor->end && isspace(*cursor->at)) cursor->at++;
    for (; cursor->at < cursor->end && !isspace(*cursor->at) && *cursor->at != '<'; cursor->at++)
        if (used + 1 < size) word[used++] = (char)*cursor->at;
    word[used] = '\0';
    return used > 0;
}

void take_words(Cursor cursor, char words[][64], size_t count) {
    for (size_t i = 0; i < count; i++) take_word(&cursor, words[i], sizeof words[i]);
}

bool seek_text(Cursor *cursor, const char *text) {
    const uint8_t *found = memmem(cursor->at, (size_t)(cursor->end - cursor->at), text, strlen(text));
    if (found) cursor->at = found;
    return found != NULL;
}
