// The meaning of a column's name, which is found from the whole name or else from its words.
#include "io/tracks/names.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define MAX_NAME_WORDS 12
#define LOOSE_RANK 100 // The rank of a name that is known only by its words.

const char *const role_names[ROLES] = {"x",     "y",    "z",    "vx",  "vy",  "vz", "id",
                                       "frame", "time", "date", "lon", "lat", "alt"};

// The names of each role, likeliest first. A plain "id" may be a row's own, so a track's or an animal's comes
// before it.
static const char *const aliases[ROLES] = {
    "x posx positionx px xu points0 east easting utmeasting",
    "y posy positiony py yu points1 north northing utmnorthing",
    "z posz positionz pz zu points2",
    "vx velx velocityx dxdt velocity0",
    "vy vely velocityy dydt velocity1",
    "vz velz velocityz dzdt velocity2",
    ("trackid track trajectoryid trajectory trajid traj individuallocalidentifier individualid individual "
     "identity animalid animal birdid bird fishid fish agentid agent particleid particle objectid objid "
     "subject taglocalidentifier id ids uniqueid who tagid tag"),
    ("frame step framenumber frameno framenum frameid frameidx frameindex frames timestep tick ticks "
     "iteration slice"),
    ("time t seconds positiont timestamp datetime utc utctime gpstime elapsed elapsedtime sec secs "
     "milliseconds ms minutes"),
    "date",
    "longitude lon long lng locationlong gpslongitude gpslon",
    "latitude lat locationlat gpslatitude gpslat",
    "altitude alt heightabovemsl heightaboveellipsoid heightraw height elevation ele gpsaltitude up"};

// Splits a name into lower-case words: "fish2_posX" has fish, 2, pos and x.
static size_t split_words(const char *name, size_t length, char words[MAX_NAME_WORDS][32]) {
    size_t count = 0, used = 0;
    for (size_t i = 0; i < length; i++) {
        unsigned char c = (unsigned char)name[i], last = i ? (unsigned char)name[i - 1] : ' ';
        bool letter = isalnum(c) || (c > 127 && c != 0xc2 && c != 0xa0);
        if (!letter || !isdigit(c) != !isdigit(last) || (isupper(c) && islower(last))) used = 0;
        if (!letter || (!used && count == MAX_NAME_WORDS) || used == 31) continue;
        count += !used;
        words[count - 1][used++] = (char)tolower(c);
        words[count - 1][used] = '\0';
    }
    return count;
}

static Meaning meaning_of_words(const char *name, size_t length) {
    char words[MAX_NAME_WORDS][32], joined[MAX_NAME_WORDS * 32] = "";
    size_t count = split_words(name, length, words), used = 0;
    Meaning meaning = {.role = ROLE_X};
    for (size_t i = 0; i < count; i++)
        used += (size_t)snprintf(joined + used, sizeof joined - used, "%s", words[i]);
    while (meaning.role < ROLES && !(meaning.rank = is_among(joined, aliases[meaning.role]))) meaning.role++;
    meaning.on_a_map = is_among(joined, "east easting utmeasting");
    if (meaning.role == ROLE_TIME && unit_named(joined).kind == UNIT_TIME)
        snprintf(meaning.unit, sizeof meaning.unit, "%.31s", joined);
    if (meaning.role < ROLES) return meaning;

    int axis = 0, axes = 0, moving = 0;
    used = 0;
    for (size_t i = 0; i < count; i++) {
        int place = is_among(
            words[i],
            "x y z vx vy vz xpos ypos zpos velx vely velz xcor ycor zcor xvel yvel zvel posx posy posz");
        if (place)
            axis = (place - 1) % 6, axes++;
        else if (is_among(words[i], "v vel velocity speed"))
            moving = 3;
        else if (!is_among(words[i], "p pos position coord coordinate location loc centroid wcentroid center "
                                     "centre com world in") &&
                 used < sizeof meaning.label)
            used += (size_t)snprintf(meaning.label + used, sizeof meaning.label - used, "%s%s",
                                     used ? " " : "", words[i]);
    }
    meaning.rank = LOOSE_RANK;
    if (axes == 1) meaning.role = (Role)(axis < 3 ? axis + moving : axis);
    return meaning;
}

static bool suits(Role role, const char *name) {
    Unit unit = unit_named(name), time;
    if (role >= ROLE_VX && role <= ROLE_VZ) return speed_unit_named(name, &unit, &time);
    if (role == ROLE_TIME) return unit.kind == UNIT_TIME || unit.kind == UNIT_FRAMES;
    if (role == ROLE_LONGITUDE || role == ROLE_LATITUDE) return unit.kind == UNIT_DEGREES;
    return (role <= ROLE_Z || role == ROLE_ALTITUDE) && (unit.kind == UNIT_LENGTH || unit.kind == UNIT_OWN);
}

Meaning meaning_of(const char *name) {
    size_t length = strcspn(name, "([");
    Meaning meaning = meaning_of_words(name, length);
    if (name[length]) {
        snprintf(meaning.unit, sizeof meaning.unit, "%.*s", (int)strcspn(name + length + 1, ")]"),
                 name + length + 1);
        if (is_among(meaning.unit, "east north up raw smoothed filtered utc")) *meaning.unit = '\0';
        return meaning;
    }
    for (size_t cut = 1; cut + 1 < length; cut++) { // A unit may also end the name, as in x_cm.
        if (!strchr("_ ./-", name[cut]) || isdigit((unsigned char)name[cut + 1])) continue;
        Meaning shorter = meaning_of_words(name, cut);
        if (!suits(shorter.role, name + cut + 1)) continue;
        snprintf(shorter.unit, sizeof shorter.unit, "%s", name + cut + 1);
        return shorter;
    }
    return meaning;
}

bool chosen_for(const char *choices, const char *key, char *value, size_t size) {
    size_t length = strlen(key);
    for (const char *item = choices; item && *item; item += strcspn(item, ","), item += strspn(item, ", ")) {
        if (strncasecmp(item, key, length) != 0 || item[length] != '=') continue;
        snprintf(value, size, "%.*s", (int)strcspn(item + length + 1, ","), item + length + 1);
        if (size) narrow_brackets(value);
        return true;
    }
    return false;
}

bool is_called(const char *name, const char *word) {
    size_t length = strlen(word);
    return length && strncasecmp(name, word, length) == 0 &&
           strchr("([", name[length + strspn(name + length, " ")]);
}
