// What a column's name, and a unit, stand for.
#ifndef IO_TRACKS_NAMES_H
#define IO_TRACKS_NAMES_H
#include "base/status.h"

typedef enum {
    ROLE_X,
    ROLE_Y,
    ROLE_Z,
    ROLE_VX,
    ROLE_VY,
    ROLE_VZ,
    ROLE_ID,
    ROLE_FRAME,
    ROLE_TIME,
    ROLE_DATE,
    ROLE_LONGITUDE,
    ROLE_LATITUDE,
    ROLE_ALTITUDE,
    ROLES
} Role;

// As --columns takes them.
extern const char *const role_names[ROLES];

typedef struct {
    Role role;      // ROLES for a name that means nothing to us
    int rank;       // of two columns with one role, the lower is the likelier
    bool on_a_map;  // such as easting
    char unit[32];  // that the name holds
    char label[96]; // what else it says, such as "fish 2" of fish2_x
} Meaning;

Meaning meaning_of(const char *name);
// The value for a key in a list such as "id=track,x=px"; false if it has none.
bool chosen_for(const char *choices, const char *key, char *value, size_t size);
// Whether the user's word names this column, with its unit or without.
bool is_called(const char *name, const char *word);

typedef enum { UNIT_UNKNOWN, UNIT_LENGTH, UNIT_TIME, UNIT_FRAMES, UNIT_OWN, UNIT_DEGREES } UnitKind;

typedef struct {
    UnitKind kind; // UNIT_OWN is a length, such as a pixel, that cannot be turned into metres
    double scale;  // metres or seconds
} Unit;

// Such as "cm", "(sec)" or "0.04 s".
Unit unit_named(const char *name);
// Such as "km/h"; false if it is not a length over a time.
bool speed_unit_named(const char *name, Unit *length, Unit *time);

#endif
