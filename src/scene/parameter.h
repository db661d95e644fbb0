// Parameter tables. The scene reader, --set, the printed scene and the panel all work from these rows.
#ifndef SCENE_PARAMETER_H
#define SCENE_PARAMETER_H
#include "base/status.h"

#define TEXT_VALUE 256

typedef struct {
    const char *key;
    sturnus_type type;
    // The value's offset in its record. By type, it is a float, a uint32_t, three floats or TEXT_VALUE
    // characters.
    size_t offset;
    const char *unit;  // For a choice, this holds the choices, separated by '|'.
    const char *value; // The default, as text.
    double lowest, highest;
    const char *help;
    bool needs_restart;
    // If true, it came after the first release. At its default it is left out of a shot's description, so
    // that frames from earlier releases keep their labels.
    bool added;
    // A word such as "auto" for a real number's default, which is then an end of its range. It may be NULL.
    const char *called;
    double useful[2];  // The range of its slider. Zeros mean a few times the key's value.
    const char *label; // A name in plain words, if the key is among the few that matter most.
} Parameter;

// These macros make the rows of a table. Define RECORD as the struct that the table describes.
#define ROW(name, kind, ...) \
    { .key = #name, .type = kind, .offset = offsetof(RECORD, name), __VA_ARGS__ }
#define NUMBERS(name, kind, in, initial, low, high, ...) \
    ROW(name, kind, .unit = in, .value = #initial, .lowest = low, .highest = high, .help = __VA_ARGS__)
#define REAL(name, ...) NUMBERS(name, STURNUS_REAL, __VA_ARGS__)
#define INTEGER(name, ...) NUMBERS(name, STURNUS_INTEGER, __VA_ARGS__)
#define VECTOR(name, ...) NUMBERS(name, STURNUS_VECTOR, __VA_ARGS__)
#define SWITCH(name, initial, ...) NUMBERS(name, STURNUS_SWITCH, "", initial, 0, 1, __VA_ARGS__)
#define CHOICE(name, choices, initial, ...) NUMBERS(name, STURNUS_CHOICE, choices, initial, 0, 0, __VA_ARGS__)
#define TEXT(name, kind_of_text, ...) \
    ROW(name, STURNUS_TEXT, .unit = kind_of_text, .value = "", .help = __VA_ARGS__)
#define WORDS "up to 255 bytes of UTF-8" // This kind of text is kept as it is typed, unlike a path.
#define AT_START .needs_restart = true
#define ADDED .added = true
#define CALLED(word) .called = word
#define USEFUL(low, high) .useful = {low, high}
#define LEADS(words) .label = words

typedef struct {
    const char *name, *help;
    const Parameter *parameters;
    size_t count; // This is at most MAX_KEYS.
} Section;

#define MAX_KEYS 512

// A set of rows of a section, with one bit for each.
typedef struct {
    uint64_t bits[MAX_KEYS / 64];
} KeySet;

static inline bool has_key(const KeySet *set, size_t row) { return set->bits[row / 64] >> row % 64 & 1; }
static inline void add_key(KeySet *set, size_t row) { set->bits[row / 64] |= (uint64_t)1 << row % 64; }

// Stores a value into the record, or leaves it untouched and says what is wrong. Messages call the key
// `name`.
sturnus_status parse_parameter(const Parameter *parameter, const char *name, const char *text, void *record,
                               sturnus_error *error);
// Describes a parameter and its value. It fills in everything but the key.
void describe_parameter(const Parameter *parameter, const void *record, sturnus_parameter *description);
// Returns the slider's hints for a key with this value, in a world whose longest edge is `world` metres.
sturnus_guide guide_to(const Parameter *parameter, const sturnus_parameter *value, double world);
// Writes a range in words, such as "0 to 10 m/s" or "open, wrap or walls".
void describe_range(const Parameter *parameter, char *text, size_t size);

#endif
