// The conversion of one parameter's value between text and its record.
#include "scene/parameter.h"
#include "base/file_system.h"
#include "base/text.h"

#include <math.h>
#include <string.h>
#include <strings.h>

// Returns the index-th of the words between bars, and its length. Returns NULL past the last.
static const char *choice_at(const char *choices, uint32_t index, int *length) {
    for (; index > 0; index--) {
        choices = strchr(choices, '|');
        if (!choices) return NULL;
        choices++;
    }
    *length = (int)strcspn(choices, "|");
    return choices;
}

static bool find_choice(const char *choices, const char *text, uint32_t *index) {
    int length = 0;
    const char *word = NULL;
    for (*index = 0; (word = choice_at(choices, *index, &length)); ++*index)
        if (strlen(text) == (size_t)length && strncasecmp(word, text, (size_t)length) == 0) return true;
    return false;
}

void describe_range(const Parameter *parameter, char *text, size_t size) {
    char low[NUMBER_TEXT], high[NUMBER_TEXT];
    const char *gap = *parameter->unit ? " " : "";
    format_float((float)parameter->lowest, low);
    format_float((float)parameter->highest, high);
    switch (parameter->type) {
    case STURNUS_SWITCH:
        snprintf(text, size, "true or false");
        break;
    case STURNUS_TEXT:
        snprintf(text, size, "%s", parameter->unit);
        break;
    case STURNUS_INTEGER:
        snprintf(text, size, "%.0f to %.0f%s%s", parameter->lowest, parameter->highest, gap, parameter->unit);
        break;
    case STURNUS_CHOICE: {
        size_t used = 0;
        int length = 0;
        const char *word = NULL;
        for (uint32_t i = 0; used < size && (word = choice_at(parameter->unit, i, &length)); i++)
            used += (size_t)snprintf(text + used, size - used, "%s%.*s",
                                     !i             ? ""
                                     : word[length] ? ", "
                                                    : " or ",
                                     length, word);
        break;
    }
    default:
        snprintf(text, size, "%s to %s%s%s%s%s", low, high, gap, parameter->unit,
                 parameter->type == STURNUS_VECTOR ? ", for x y z"
                 : parameter->called               ? ", or "
                                                   : "",
                 parameter->called ? parameter->called : "");
    }
}

// Reads a number, which may have a decimal comma or be a fraction such as 10/49. Returns what is wrong, or
// NULL.
static const char *read_number(const Parameter *parameter, char *text, double *value) {
    char *comma = strchr(text, ','), *slash = strchr(text, '/');
    if (comma) {
        if (strlen(comma) == 4 && text[strspn(text, "+-")] != '0')
            return "has a comma that could be a decimal mark or a thousands separator; write it without";
        *comma = '.';
    }
    double divisor = 1;
    if (slash) *slash = '\0';
    if (!parse_number(trimmed(text), value) ||
        (slash && (!parse_number(trimmed(slash + 1), &divisor) || divisor == 0)))
        return "is not a finite number";
    *value /= divisor;
    if (parameter->type == STURNUS_INTEGER && *value != floor(*value)) return "is not a whole number";
    // A limit such as 1e-6 must accept its own value as a float.
    double slack = parameter->type == STURNUS_INTEGER ? 0 : 1e-7;
    if (*value < parameter->lowest - slack * fabs(parameter->lowest) ||
        *value > parameter->highest + slack * fabs(parameter->highest))
        return "is out of range";
    return NULL;
}

// Reads a vector. One number serves all axes. With two, z is zero if its range allows, and otherwise the same
// as y.
static const char *read_vector(const Parameter *parameter, char *text, float vector[3]) {
    size_t count = 0;
    bool spaced = strpbrk(text, " \t;") != NULL;
    const char *comma = strchr(text, ',');
    if (!spaced && comma && comma == strrchr(text, ',') && !strchr(text, '.'))
        return "could be one number or two; write a decimal point, or a space after the comma";
    char *rest = NULL;
    const char *separators = spaced ? " \t;()[]" : ",x()[]";
    for (char *word = strtok_r(text, separators, &rest); word; word = strtok_r(NULL, separators, &rest)) {
        size_t length = strlen(word);
        if (word[length - 1] == ',') word[--length] = '\0';
        if (!length || strcmp(word, "x") == 0) continue;
        if (count == 3) return "has more than three numbers";
        double value = 0;
        const char *problem = read_number(parameter, word, &value);
        if (problem) return problem;
        vector[count++] = (float)value;
    }
    if (count == 0) return "is not a finite number";
    if (count == 1) vector[1] = vector[2] = vector[0];
    if (count == 2) vector[2] = parameter->lowest > 0 ? vector[1] : 0;
    return NULL;
}

// Stores words, with each line break as \n, which a scene file can hold.
static const char *read_words(const char *text, char to[TEXT_VALUE]) {
    char words[2 * TEXT_VALUE] = "";
    size_t used = 0;
    bool escaping = false;
    for (size_t length = 1; *text; text += length) {
        length = utf8_length(text);
        if (!length) return "is not UTF-8";
        if (*text == '\r') continue;
        if ((unsigned char)*text < ' ' && *text != '\n') return "has a control character";
        const char *kept = *text != '\n' ? text : escaping ? "\\\\n" : "\\n";
        used +=
            (size_t)snprintf(words + used, sizeof words - used, "%.*s", kept == text ? (int)length : 3, kept);
        escaping = *text == '\\' && !escaping;
    }
    if (used >= TEXT_VALUE) return "is too long";
    memcpy(to, words, TEXT_VALUE);
    return NULL;
}

// Checks a path or a name.
static const char *check_text(const char *text) {
    for (const char *c = text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '"') return "has a control character or a double quote";
    return NULL;
}

static const char *read_value(const Parameter *parameter, char *text, void *to) {
    double number = 0;
    uint32_t whole = 0;
    float reals[3] = {0};
    const char *problem = NULL;
    switch (parameter->type) {
    case STURNUS_TEXT:
        if (strcmp(parameter->unit, WORDS) == 0) return read_words(text, to);
        problem = check_text(text);
        use_forward_slashes(text); // A path is then stored in a form that every system reads.
        if (!problem) snprintf(to, TEXT_VALUE, "%s", text);
        return problem;
    case STURNUS_VECTOR:
        problem = read_vector(parameter, text, reals);
        if (!problem) memcpy(to, reals, sizeof reals);
        return problem;
    case STURNUS_REAL:
        problem = read_number(parameter, text, &number);
        reals[0] = problem || fabs(number) < 1e-20 ? 0.0F : (float)number;
        if (!problem) memcpy(to, reals, sizeof reals[0]);
        return problem;
    case STURNUS_INTEGER:
        problem = read_number(parameter, text, &number);
        whole = problem ? 0 : (uint32_t)number;
        break;
    case STURNUS_SWITCH:
        if (!find_choice("false|true|no|yes|off|on|0|1", text, &whole)) problem = "is not one of the choices";
        whole %= 2;
        break;
    case STURNUS_CHOICE:
        if (!find_choice(parameter->unit, text, &whole)) problem = "is not one of the choices";
        break;
    }
    if (!problem) memcpy(to, &whole, sizeof whole);
    return problem;
}

sturnus_status parse_parameter(const Parameter *parameter, const char *name, const char *text, void *record,
                               sturnus_error *error) {
    char copy[TEXT_VALUE], range[200];
    const char *problem = "is too long";
    if (parameter->called && strcasecmp(text, parameter->called) == 0) text = parameter->value;
    if (snprintf(copy, sizeof copy, "%s", text) < (int)sizeof copy)
        problem = read_value(parameter, trimmed(copy), (char *)record + parameter->offset);
    if (!problem) return STURNUS_OK;
    describe_range(parameter, range, sizeof range);
    return BAD_INPUT(error, "%s = '%.60s' %s; it takes %s", name, text, problem, range);
}

static bool is_called(const Parameter *parameter, double value) {
    double usual = 0;
    return parameter->called && parse_number(parameter->value, &usual) && value == usual;
}

void describe_parameter(const Parameter *parameter, const void *record, sturnus_parameter *description) {
    const char *from = (const char *)record + parameter->offset;
    bool choice = parameter->type == STURNUS_CHOICE;
    *description = (sturnus_parameter){.type = parameter->type,
                                       .unit = choice ? "" : parameter->unit,
                                       .help = parameter->help,
                                       .choices = choice ? parameter->unit : NULL,
                                       .lowest = parameter->lowest,
                                       .highest = parameter->highest,
                                       .needs_restart = parameter->needs_restart};
    char *text = description->text;
    size_t size = sizeof description->text;
    if (parameter->type == STURNUS_TEXT) {
        snprintf(text, size, "%s", from);
    } else if (parameter->type == STURNUS_REAL || parameter->type == STURNUS_VECTOR) {
        for (size_t axis = 0, used = 0; axis < (parameter->type == STURNUS_VECTOR ? 3U : 1U); axis++) {
            float value = 0;
            char number[NUMBER_TEXT];
            memcpy(&value, from + axis * sizeof value, sizeof value);
            format_float(value, number);
            parse_number(number,
                         &description->value[axis]); // This gives 0.04, and not the float nearest to it.
            used += (size_t)snprintf(text + used, size - used, "%s%s", axis ? " " : "", number);
        }
        if (is_called(parameter, description->value[0])) snprintf(text, size, "%s", parameter->called);
    } else {
        uint32_t value = 0;
        int length = 0;
        memcpy(&value, from, sizeof value);
        description->value[0] = value;
        if (parameter->type == STURNUS_INTEGER) {
            snprintf(text, size, "%u", value);
        } else {
            const char *word = choice_at(choice ? parameter->unit : "false|true", value, &length);
            snprintf(text, size, "%.*s", length, word ? word : "");
        }
    }
}

sturnus_guide guide_to(const Parameter *parameter, const sturnus_parameter *value, double world) {
    if (is_called(parameter, value->value[0]))
        return (sturnus_guide){parameter->useful[0], parameter->useful[1], false, parameter->label};
    double least = value->value[0], most = least, usual = 0;
    for (int axis = 1; axis < 3 && parameter->type == STURNUS_VECTOR; axis++) {
        least = fmin(least, value->value[axis]);
        most = fmax(most, value->value[axis]);
    }
    double size = fmax(most, -least), low = parameter->useful[0], high = parameter->useful[1];
    if (high == 0 && parameter->highest <= 1) { // It is a fraction, or not a number at all.
        low = parameter->lowest;
        high = parameter->highest;
    } else if (high == 0) {
        if (size == 0 && parse_number(parameter->value, &usual)) size = fabs(usual);
        bool place = strcmp(parameter->unit, "m") == 0 && (parameter->lowest < 0 || size == 0);
        high = place ? world : size > 0 ? 4 * size : 10;
        low = parameter->lowest > 0 ? least / 4 : -high;
    }
    low = fmin(fmax(low, parameter->lowest), least);
    high = fmax(fmin(high, parameter->highest), most);
    return (sturnus_guide){low, high, parameter->useful[0] > 0 && high > 30 * low, parameter->label};
}
