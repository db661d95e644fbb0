// A scene holds every setting of a simulation.
#ifndef SCENE_SCENE_H
#define SCENE_SCENE_H
#include "scene/model.h"

typedef struct {
    uint32_t model, birds, seed;
    float dt, heading;
    uint32_t random_heading;
} FlockSettings;

typedef struct {
    uint32_t dimensions, boundary;
    float size[3], wall_margin, wind[3], cursor_size, cursor_fear, look_ahead, body_length, avoidance;
    uint32_t cursor, keen_predators, shapes_recall;
    float ground;
} WorldSettings;
#define AUTOMATIC_GROUND (-1e7F) // This height is written `auto`.

typedef struct {
    float start, duration, centre[3], radius;
} LandingSettings;
#define NEVER 1e6F // This time is written `never`.

enum { CAMERA_AUTO, CAMERA_GROUND, CAMERA_FOLLOW, CAMERA_FIXED, CAMERA_RIDE, CAMERA_EXACT };
enum { CURSOR_FRIGHTENS, CURSOR_LURES };

// The camera's settings that keyframes can move. They are all floats, so that they can be interpolated as an
// array.
typedef struct {
    float azimuth, elevation, distance, zoom, field_of_view, pan[3], position[3], target[3], roll;
} Viewpoint;

typedef struct {
    uint32_t mode, bird;
    Viewpoint viewpoint;
    float start, end, pace, fill;
    uint32_t whole_flock;
    float fit_shapes;
} CameraSettings;

typedef struct {
    Viewpoint viewpoint;
    float time;
} KeyframeSettings;

typedef struct {
    uint32_t colour, sky;
    char background[TEXT_VALUE], plumage[TEXT_VALUE];
    float motion_blur, clouds, wingspan, ink, wingbeat, haze, reflection;
    char field[TEXT_VALUE];
    float field_low, field_high;
    float sun, exposure;
} LookSettings;
#define AUTOMATIC_SUN (-90.0F) // This elevation is written `auto`.

typedef struct {
    uint32_t shape;
    float centre[3], radius, height, size[3];
} ObstacleSettings;

typedef struct {
    uint32_t hunts;
    float position[3], speed, radius, strength;
} PredatorSettings;

typedef struct {
    float time, position[3];
} WaypointSettings;

typedef struct {
    float share, time, azimuth;
} PartySettings;

typedef struct {
    float time;
} StoopSettings;

enum { MASK_AUTO, MASK_DARK, MASK_OPAQUE, MASK_LIGHT };

typedef struct {
    char image[TEXT_VALUE], text[TEXT_VALUE], font[TEXT_VALUE];
    uint32_t mask;
    float centre[3], width, start, end;
} ShapeSettings;
#define SHAPE_RAMP 1.5 // A shape fades in and out over this time, in s.

// A value that a keyframe gives to a key of another section.
#define MAX_KEYFRAME_VALUES 16
typedef struct {
    char key[64], text[TEXT_VALUE];
} KeyframeValue;

// Items are the sections that a scene may have many of, each as [kind.name].
#define MAX_ITEMS 1000
enum {
    ITEM_OBSTACLE,
    ITEM_PREDATOR,
    ITEM_KEYFRAME,
    ITEM_WAYPOINT,
    ITEM_SHAPE,
    ITEM_PARTY,
    ITEM_STOOP,
    ITEM_KINDS
};
extern const Section item_sections[ITEM_KINDS];

typedef struct {
    uint32_t kind;
    char name[32];
    KeySet given;
    union {
        ObstacleSettings obstacle;
        PredatorSettings predator;
        KeyframeSettings keyframe;
        WaypointSettings waypoint;
        ShapeSettings shape;
        PartySettings party;
        StoopSettings stoop;
    };
    KeyframeValue *values; // The scene owns these.
    uint32_t value_count;
} Item;

enum { SECTION_FLOCK, SECTION_WORLD, SECTION_CAMERA, SECTION_LOOK, SECTION_LANDING, COMMON_SECTIONS };
extern const Section common_sections[COMMON_SECTIONS];

struct sturnus_scene {
    FlockSettings flock;
    WorldSettings world;
    CameraSettings camera;
    LookSettings look;
    LandingSettings landing;
    uint32_t rules[MODEL_COUNT][RULE_WORDS];
    // The keys that have been set. The others take the defaults of whichever model is chosen.
    KeySet given[COMMON_SECTIONS + MODEL_COUNT];
    // The birds that have joined the flock so far, while that is not all of them, or else 0. It is not a key.
    uint32_t gathered;
    sturnus_rule *rule; // The user's rule, or NULL.
    Item *items;
    size_t item_count;
};

// Returns the scene's model, adapted to the scene and with every default filled in.
Model model_of(const sturnus_scene *scene);
static inline const void *rule_of(const sturnus_scene *scene) { return scene->rules[scene->flock.model]; }

#define RULE_NOT_LOADED \
    "its model is a rule of your own, which is code, and is loaded only when you name it; add --rule FILE"

// Makes a scene with every default. Returns NULL if memory runs out.
sturnus_scene *new_scene(void);
// Returns whether a key has been set. It is false for a key that does not exist.
bool is_given(const sturnus_scene *scene, const char *key);
// Returns the index-th item of a kind, or NULL past the last.
const Item *item_at(const sturnus_scene *scene, uint32_t kind, size_t index);
bool has_keyframe_values(const sturnus_scene *scene);
// Checks the keys against each other.
sturnus_status check_scene(const sturnus_scene *scene, sturnus_error *error);
// The part of check_scene whose answer a keyframe's values can change.
sturnus_status check_changeable(const sturnus_scene *scene, sturnus_error *error);
// Like check_scene, and also at and between the keyframes.
sturnus_status check_keyframed_scene(const sturnus_scene *scene, sturnus_error *error);
// Reads a colour as 0xRRGGBB. Returns false if the text is not a colour.
bool parse_colour(const char *text, uint32_t *colour);
// Like parse_colour, for look.background. A file of that name comes first.
bool is_plain_colour(const char *background, uint32_t *colour);
// Returns whether a keyframe gives a key of the viewpoint. Those follow the time in its table.
static inline bool sets_any_key_but_time(const Item *keyframe) {
    for (size_t row = 1; row < item_sections[ITEM_KEYFRAME].count; row++)
        if (has_key(&keyframe->given, row)) return true;
    return false;
}
// Returns whether an item is a keyframe of the camera. One that only sets other keys is not.
static inline bool moves_camera(const Item *item) {
    return item->kind == ITEM_KEYFRAME && (!item->value_count || sets_any_key_but_time(item));
}

// Like sturnus_scene_print, without the comments, and without added keys that have their defaults.
void print_bare_scene(const sturnus_scene *scene, FILE *stream);
// Like sturnus_scene_parse, with a rule, which may be NULL.
sturnus_status parse_scene(const void *bytes, size_t size, const char *origin, sturnus_rule *rule,
                           sturnus_scene **scene, sturnus_error *error);

// ---- route.c ----
#define NEAR_ENOUGH 15 // A flock this close to a waypoint is at it, in m.
float cruising_speed(const sturnus_scene *scene);
sturnus_status check_direction(const sturnus_scene *scene, sturnus_error *error);
// Finds the position of a waypoint at time 0 that is not where the flock would start; false if there is none.
bool moved_start(const sturnus_scene *scene, float position[3]);
// Adds a line for each waypoint that lies below the ground.
void warn_of_route(const sturnus_scene *scene, sturnus_error *warnings);
// Gets the point of the route at a time, and the time of the next waypoint. Returns false if there are no
// waypoints.
bool route_at(const sturnus_scene *scene, double time, double place[3], double *next);
// Gets the middle of the roost at a time. Waypoints move it along their route.
void home_at(const sturnus_scene *scene, double time, double place[3]);

float wall_margin_of(const sturnus_scene *scene);
// Returns initial conditions that fill the world's box, except for the margin of any walls.
InitialConditions initial_conditions_in_box(const sturnus_scene *scene, float speed);

// ---- roost.c ----

#define REED_HEIGHT 2.5F // In m.

bool has_landing(const sturnus_scene *scene);
// Returns whether birds arrive or land, so that some of them are at times not in the air.
bool has_status(const sturnus_scene *scene);
// Gets the middle of the roost, and returns the watcher's distance from it in m.
float roost_of(const sturnus_scene *scene, double roost[3]);
// Returns whether the ground has a height of its own. If not, it is wherever the ground camera stands.
bool has_fixed_ground(const sturnus_scene *scene);
// Returns the height of the ground and the water, in m.
float ground_of(const sturnus_scene *scene);
// Returns how far from the roost parties and cued falcons set out, in m.
float entry_distance(const sturnus_scene *scene);
// Returns how far from the roost's middle a party is when it arrives, in m.
float roost_edge(const sturnus_scene *scene);

// ---- evening.c ----

// A party's birds have the ids from `first` up to `end`. The later a party arrives, the higher its ids.
typedef struct {
    const Item *item;
    uint32_t first, end;
} Party;
// Lists the parties in order of arrival, and returns their number.
size_t list_parties(const sturnus_scene *scene, Party parties[MAX_ITEMS]);
// Returns the number of birds that have joined the flock by a time. They have the lowest ids.
uint32_t joined_at(const sturnus_scene *scene, double time);

// The measures of a landing, which follow from its keys and the number of birds.
typedef struct {
    float height;       // The roost's height above the ground, in m.
    float neck, radius; // The radii of the funnel's narrowest part and of the place to land in, in m.
    float descent;      // The speed at which birds sink in the funnel, in m/s.
    float draining;     // The last bird enters the funnel after this time, in s.
} Funnel;
Funnel funnel_of(const sturnus_scene *scene);
// Gets the circle on the ground in which the birds land. Returns false if they never do.
bool landing_site(const sturnus_scene *scene, float centre[3], float *radius);

sturnus_status check_evening(const sturnus_scene *scene, sturnus_error *error);
// Adds a line for each key of the landing that was set in vain.
void warn_of_evening(const sturnus_scene *scene, sturnus_error *warnings);

// ---- fields.c ----

#define MAX_FIELDS 16

// The fields that a scene's birds have, in the order of the state.
typedef struct {
    Field at[MAX_FIELDS];
    uint32_t count;
    uint32_t words; // The sum of their widths.
    // The places of the fields that the engine uses, or 0 for one that the scene lacks.
    uint32_t packed, push, acceleration, power, energy;
    uint32_t status; // This field is the last, and only the host has it.
} FieldTable;

FieldTable fields_of(const sturnus_scene *scene);
// Returns the place of a field of the engine's or of a built-in model's, or 0 if the table lacks it.
uint32_t place_of_field(const FieldTable *table, const char *name);
// Gets one of the model's own fields that users see, and returns false past the last.
bool named_field(const sturnus_scene *scene, size_t index, Field *field);

#define COLUMN_NAME 40
#define BIRD_COLUMNS \
    "id frame time x y z vx vy vz position velocity" // A field cannot be written under these names.
// Writes the name of one of a field's columns in a file, such as spin_x.
void name_column(const Field *field, uint32_t part, char name[COLUMN_NAME]);
// Finds a field, "position", "velocity", or one column of a vector, which then has the width 1.
sturnus_status find_field(const sturnus_scene *scene, const char *name, Field *field, sturnus_error *error);

#endif
