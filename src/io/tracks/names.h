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

// The roles' names, as --columns takes them.
extern const char *const role_names[ROLES];

typedef struct {
    Role role;      // This is ROLES for an unknown name.
    int rank;       // Of two columns with one role, the lower rank is the likelier.
    bool on_a_map;  // If true, it is a map coordinate, such as easting.
    char unit[32];  // The unit in the name.
    char label[96]; // The rest of the name, such as "fish 2" in fish2_x.
} Meaning;

Meaning meaning_of(const char *name);
// Gets a key's value from a list such as "id=track,x=px". Returns false if it has none.
bool chosen_for(const char *choices, const char *key, char *value, size_t size);
// Returns whether the user's word names this column, with its unit or without.
bool is_called(const char *name, const char *word);

typedef enum { UNIT_UNKNOWN, UNIT_LENGTH, UNIT_TIME, UNIT_FRAMES, UNIT_OWN, UNIT_DEGREES } UnitKind;

typedef struct {
    UnitKind kind; // UNIT_OWN is a length, such as a pixel, that cannot be converted to metres.
    double scale;  // Its size in metres or seconds.
} Unit;

// Reads a unit such as "cm", "(sec)" or "0.04 s".
Unit unit_named(const char *name);
// Reads a unit such as "km/h". Returns false if it is not a length over a time.
bool speed_unit_named(const char *name, Unit *length, Unit *time);

#endif
