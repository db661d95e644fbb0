// See text.h.
#include "base/text.h"
#include "base/plain_locale.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    size_t width; // The bytes in a code unit: 2 for UTF-16, 4 for UTF-32, or 0 for any other encoding.
    bool big_endian;
} WideEncoding;

// Our files start with ASCII, so UTF-16 without a byte-order mark shows in its zero bytes.
static WideEncoding wide_encoding(const unsigned char *bytes, size_t size) {
    if (size < 4) return (WideEncoding){0};
    if (memcmp(bytes, "\xff\xfe\0\0", 4) == 0) return (WideEncoding){4, false};
    if (memcmp(bytes, "\0\0\xfe\xff", 4) == 0) return (WideEncoding){4, true};
    if (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]))
        return (WideEncoding){2, false};
    if (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1] && !bytes[2] && bytes[3]))
        return (WideEncoding){2, true};
    return (WideEncoding){0};
}

static uint32_t unit_at(WideEncoding encoding, const uint8_t *bytes) {
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.width; i++)
        unit = unit << 8 | bytes[encoding.big_endian ? i : encoding.width - 1 - i];
    return unit;
}

// Converts to UTF-8, and returns false if the text is malformed. iconv would need files that a bare system
// lacks.
static bool to_utf8(WideEncoding encoding, const uint8_t *bytes, size_t size, char *text, size_t *length) {
    static const uint8_t first_marks[] = {0, 0xc0, 0xe0, 0xf0};
    *length = 0;
    if (size % encoding.width) return false;
    for (size_t at = 0; at < size; at += encoding.width) {
        uint32_t point = unit_at(encoding, bytes + at);
        if (encoding.width == 2 && (point & 0xfc00) == 0xd800 &&
            at + 2 < size) { // A surrogate pair starts here.
            uint32_t low = unit_at(encoding, bytes + (at += 2));
            if ((low & 0xfc00) != 0xdc00) return false;
            point = 0x10000 + ((point & 0x3ff) << 10 | (low & 0x3ff));
        }
        if (point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) return false;
        int following = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
        text[(*length)++] = (char)(first_marks[following] | point >> 6 * following);
        while (following-- > 0) text[(*length)++] = (char)(0x80 | (point >> 6 * following & 0x3f));
    }
    return true;
}

// Converts line ends to '\n'. It also drops byte-order marks and the DOS end-of-file mark, and turns the
// typographic minus into a hyphen.
static void normalise(char *text) {
    char *to = text;
    for (const char *from = text; *from;) {
        if (*from == '\r') {
            *to++ = '\n';
            while (from[1] == '\r' && from[2] == '\n') from++;
            from += from[1] == '\n' ? 2 : 1;
        } else if (*from == '\xef' && strncmp(from, "\xef\xbb\xbf", 3) == 0) {
            from += 3;
        } else if (*from == '\xe2' && strncmp(from, "\xe2\x88\x92", 3) == 0) {
            *to++ = '-';
            from += 3;
        } else if (*from == '\x1a') {
            from++;
        } else {
            *to++ = *from++;
        }
    }
    *to = '\0';
}

static sturnus_status refuse_binary(const char *origin, sturnus_error *error) {
    return BAD_INPUT(error, "%s is not a text file; save it as plain text in UTF-8", origin);
}

sturnus_status starts_as_text(const void *bytes, size_t size, const char *path, sturnus_error *error) {
    return wide_encoding(bytes, size).width || !memchr(bytes, 0, size) ? STURNUS_OK
                                                                       : refuse_binary(path, error);
}

sturnus_status decode_text(const void *bytes, size_t size, const char *origin, char **text,
                           sturnus_error *error) {
    WideEncoding encoding = wide_encoding(bytes, size);
    size_t length = encoding.width ? 2 * size : size;
    char *decoded = malloc(length + 1);
    *text = NULL;
    if (!decoded) return OUT_OF_MEMORY(error);
    if (!encoding.width && size) memcpy(decoded, bytes, size);
    if ((encoding.width && !to_utf8(encoding, bytes, size, decoded, &length)) || memchr(decoded, 0, length)) {
        free(decoded);
        return refuse_binary(origin, error);
    }
    decoded[length] = '\0';
    normalise(decoded);
    *text = decoded;
    return STURNUS_OK;
}

char *next_line(char **rest) {
    char *line = *rest;
    if (!*line) return NULL;
    char *end = line + strcspn(line, "\n");
    *rest = *end ? end + 1 : end;
    *end = '\0';
    return line;
}

char *trimmed(char *text) {
    while (*text == ' ' || *text == '\t' || (text[0] == '\xc2' && text[1] == '\xa0'))
        text += *text == '\xc2' ? 2 : 1;
    for (size_t length = strlen(text); length > 0; text[length] = '\0') {
        if (text[length - 1] == ' ' || text[length - 1] == '\t')
            length--;
        else if (length > 1 && text[length - 2] == '\xc2' && text[length - 1] == '\xa0')
            length -= 2;
        else
            break;
    }
    return text;
}

void narrow_brackets(char *text) {
    for (char *c = text; (c = strstr(c, "\xef\xbc")); c++) {
        if (!c[2] || !strchr("\x88\x89\xbb\xbd", c[2])) continue;
        *c = (char)((unsigned char)c[2] - 0x60);
        memmove(c + 1, c + 3, strlen(c + 3) + 1);
    }
}

bool parse_number(const char *text, double *value) {
    if (!*text || text[strspn(text, "0123456789+-.eE")]) return false;
    char *end = NULL;
    void *previous = enter_plain_locale();
    *value = strtod(text, &end);
    leave_plain_locale(previous);
    return !*end && isfinite(*value);
}

void format_float(float value, char text[NUMBER_TEXT]) {
    void *previous = enter_plain_locale();
    for (int digits = 6; digits <= 9; digits++) {
        snprintf(text, NUMBER_TEXT, "%.*g", digits, (double)value);
        if ((float)strtod(text, NULL) == value) break;
    }
    leave_plain_locale(previous);
}

void print_plain(FILE *stream, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    void *previous = enter_plain_locale();
    vfprintf(stream, format, arguments);
    leave_plain_locale(previous);
    va_end(arguments);
}

void format_plain(char *text, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    void *previous = enter_plain_locale();
    vsnprintf(text, size, format, arguments);
    leave_plain_locale(previous);
    va_end(arguments);
}

size_t utf8_length(const char *text) {
    unsigned char lead = (unsigned char)*text;
    size_t length = lead < 0x80   ? 1
                    : lead < 0xc2 ? 0
                    : lead < 0xe0 ? 2
                    : lead < 0xf0 ? 3
                    : lead < 0xf5 ? 4
                                  : 0;
    for (size_t i = 1; i < length; i++)
        if (((unsigned char)text[i] & 0xc0) != 0x80) return 0;
    return length;
}

sturnus_status split_list(const char *option, const char *text, Words *words, sturnus_error *error) {
    const char *rest = text ? text : "";
    for (words->count = 0; *rest; words->count++) {
        rest += strspn(rest, " ");
        size_t length = strcspn(rest, ",");
        if (!length || length >= sizeof words->at[0] || words->count == MAX_WORDS) break;
        snprintf(words->at[words->count], sizeof words->at[0], "%.*s", (int)length, rest);
        rest += length + (rest[length] == ',');
    }
    if (!text || (!*rest && words->count)) return STURNUS_OK;
    return BAD_INPUT(error, "--%s takes 1 to %d items with commas between them, not '%s'", option, MAX_WORDS,
                     text);
}

int is_among(const char *word, const char *list) {
    size_t length = strlen(word);
    for (int place = 1; *list; place++) {
        size_t own = strcspn(list, " ");
        if (own == length && strncasecmp(word, list, length) == 0) return place;
        list += own + (list[own] == ' ');
    }
    return 0;
}

uint64_t hash_with(uint64_t hash, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3U;
    return hash;
}

size_t edit_distance(const char *a, const char *b) {
    size_t row[128], length = strnlen(b, COUNT_OF(row) - 1);
    for (size_t j = 0; j <= length; j++) row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t replace = diagonal + (tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]));
            size_t skip = (row[j] < row[j - 1] ? row[j] : row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = replace < skip ? replace : skip;
        }
    }
    return row[length];
}
