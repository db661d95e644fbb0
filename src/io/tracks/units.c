// Units of length, time and speed, as headers write them.
#include "base/text.h"
#include "io/tracks/names.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static Unit bare_unit(const char *name) {
    static const struct {
        const char *names;
        Unit unit;
    } whole[] = {{"in inch inches", {UNIT_LENGTH, 0.0254}},
                 {"ft foot feet", {UNIT_LENGTH, 0.3048}},
                 {"yd yard yards", {UNIT_LENGTH, 0.9144}},
                 {"mi mile miles", {UNIT_LENGTH, 1609.344}},
                 {"micron microns", {UNIT_LENGTH, 1e-6}},
                 {"angstrom angstroms \xc3\x85", {UNIT_LENGTH, 1e-10}},
                 {"min mins minute minutes", {UNIT_TIME, 60}},
                 {"h hr hrs hour hours", {UNIT_TIME, 3600}},
                 {"day days", {UNIT_TIME, 86400}},
                 {"frame frames step steps tick ticks", {UNIT_FRAMES, 1}},
                 {"px pix pixel pixels voxel voxels bl a.u. au lj", {UNIT_OWN, 1}},
                 {"deg degree degrees \xc2\xb0 \xb0", {UNIT_DEGREES, 1}}};
    static const struct {
        const char *names;
        double scale;
    } prefixes[] = {{"k kilo", 1e3},
                    {"d deci", 0.1},
                    {"c centi", 0.01},
                    {"m milli", 1e-3},
                    {"u \xc2\xb5 \xce\xbc \xb5 micro", 1e-6},
                    {"n nano", 1e-9},
                    {"p pico", 1e-12},
                    {"f femto", 1e-15}};
    for (size_t i = 0; i < COUNT_OF(whole); i++)
        if (is_among(name, whole[i].names)) return whole[i].unit;
    for (size_t cut = 0; cut < 6 && cut < strlen(name); cut++) {
        char prefix[8];
        snprintf(prefix, sizeof prefix, "%.*s", (int)cut, name);
        Unit unit = {is_among(name + cut, "m meter meters metre metres") ? UNIT_LENGTH
                     : is_among(name + cut, "s sec secs second seconds") ? UNIT_TIME
                                                                         : UNIT_UNKNOWN,
                     cut == 0};
        for (size_t i = 0; i < COUNT_OF(prefixes); i++)
            if (is_among(prefix, prefixes[i].names)) unit.scale = prefixes[i].scale;
        if (unit.kind != UNIT_UNKNOWN && unit.scale > 0) return unit;
    }
    return (Unit){UNIT_UNKNOWN, 1};
}

static char *unbracketed(const char *name, char text[64]) {
    name += strspn(name, " ([");
    snprintf(text, 64, "%.*s", (int)strcspn(name, ")]"), name);
    return trimmed(text);
}

Unit unit_named(const char *name) {
    char copy[64], *text = unbracketed(name, copy);
    size_t digits = isdigit((unsigned char)*text) ? strspn(text, "0123456789./e-") : 0;
    Unit unit = bare_unit(trimmed(text + digits));
    double count = 1, divisor = 1;
    text[digits] = '\0';
    char *slash = strchr(text, '/');
    if (slash) *slash = '\0';
    bool read = !digits || (parse_number(text, &count) && (!slash || parse_number(slash + 1, &divisor)));
    if (!read || !(count > 1e-30 && count < 1e30 && divisor > 1e-30 && divisor < 1e30))
        return (Unit){UNIT_UNKNOWN, 1};
    if (unit.kind == UNIT_LENGTH || unit.kind == UNIT_TIME) unit.scale *= count / divisor;
    return unit;
}

bool speed_unit_named(const char *name, Unit *length, Unit *time) {
    static const char *const spellings[][2] = {
        {"mps ms ms-1 ms^-1", "m/s"}, {"kph kmh kmph", "km/h"}, {"mph", "mi/h"}, {"kn kt knots", "1852m/h"}};
    char copy[64], *text = unbracketed(name, copy);
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (is_among(text, spellings[i][0])) text = unbracketed(spellings[i][1], copy);
    char *second = text + strcspn(text, "/_ .*");
    if (!*second) return false;
    *second++ = '\0';
    second += strspn(second, "/_ ");
    if (strncasecmp(second, "per", 3) == 0) second += 3 + strspn(second + 3, "_ ");
    char *power = second + strcspn(second, "^-");
    if (*power && !is_among(power, "-1 ^-1")) return false;
    *power = '\0';
    *length = unit_named(text);
    *time = unit_named(second);
    return (length->kind == UNIT_LENGTH || length->kind == UNIT_OWN) &&
           (time->kind == UNIT_TIME || time->kind == UNIT_FRAMES);
}
