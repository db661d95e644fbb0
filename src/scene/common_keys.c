// The parameter tables that every scene has, whatever its model.
#include "scene/scene.h"

#define FIRST_CHOICE(name) #name
#define NEXT_CHOICE(name) "|" #name

// clang-format off
#define RECORD FlockSettings
static const Parameter flock[] = {
    CHOICE(model, MODEL_NAME_LIST(FIRST_CHOICE, NEXT_CHOICE), starling, "The rules that the birds follow", AT_START),
    INTEGER(birds, "", 5000, 1, STURNUS_MOST_BIRDS, "Number of birds", AT_START, USEFUL(10, 1e6), LEADS("Birds")),
    INTEGER(seed, "", 1, 0, UINT32_MAX, "Picks the starting positions and all later chance", AT_START, USEFUL(0, 100)),
    REAL(dt, "s", 0.04, 1e-6, 100, "Length of a step"),
    REAL(heading, "degrees", 0, -360, 360, "Turns the way that starlings and aero birds set off, to the left", AT_START, USEFUL(-180, 180)),
    SWITCH(random_heading, false, "The seed turns it further, to any direction", AT_START),
};
#undef RECORD

#define RECORD WorldSettings
static const Parameter world[] = {
    INTEGER(dimensions, "", 3, 2, 3, "y is up; a 2D world is the x-y plane", AT_START),
    CHOICE(boundary, "open|wrap|walls", open, "What a bird meets at the edge of the box", AT_START),
    VECTOR(size, "m", 100, 1e-3, 1e7, "Edges of the box, centred on the origin; one number serves all axes", AT_START),
    REAL(wall_margin, "", 0.12, 0.001, 0.45, "Share of the shortest edge within which birds turn from a wall"),
    VECTOR(wind, "m/s^2", 0, -1000, 1000, "A steady push on every bird", USEFUL(-10, 10)),
    REAL(look_ahead, "s", 1.5, 0, 100, "A bird avoids an obstacle that it would meet within this time"),
    REAL(body_length, "m", 0.5, 1e-6, 1000, "It aims this far outside the obstacle's silhouette"),
    REAL(avoidance, "1/s", 12, 0, 1000, "Rate at which it turns that way"),
    REAL(cursor_size, "", 0.1, 0.001, 1, "Birds avoid the viewer's cursor within this share of the picture's height", USEFUL(0.02, 0.5)),
    REAL(cursor_fear, "1/s", 8, 0, 1000, "Push away from the cursor, in top speeds a second"),
    CHOICE(cursor, "frightens|lures", frightens, "A lure draws birds from four times as far"),
    SWITCH(keen_predators, false, "Falcons and hunters pick the nearest bird at any distance; else only from 1 to 255 m", AT_START, ADDED),
    SWITCH(shapes_recall, false, "A bird that flies straight away from its place in a shape turns back; else a few may leave", ADDED),
    REAL(ground, "m", -1e7, -1e7, 1e7, "Height of the ground and the water; with auto it follows the roost", CALLED("auto"), USEFUL(-300, 1), ADDED),
};
#undef RECORD

// The camera and its keyframes share these rows.
#define VIEW_ROW(name, kind, in, initial, low, high, ...) {.key = #name, .type = kind, \
    .offset = offsetof(RECORD, viewpoint.name), .unit = in, .value = #initial, .lowest = low, .highest = high, .help = __VA_ARGS__}
#define VIEWPOINT_ROWS \
    VIEW_ROW(azimuth, STURNUS_REAL, "degrees", 0, -3600, 3600, "Where the camera stands, around the vertical", USEFUL(-180, 180)), \
    VIEW_ROW(elevation, STURNUS_REAL, "degrees", -10, -89, 89, "How far above its subject the camera stands", USEFUL(-89, 89)), \
    VIEW_ROW(distance, STURNUS_REAL, "m", 0, 0, 1e7, "How far from it, in 3D; 0 leaves that to the framing"), \
    VIEW_ROW(zoom, STURNUS_REAL, "", 1, 0.01, 1000, "Magnification, against the automatic framing", USEFUL(0.2, 20)), \
    VIEW_ROW(field_of_view, STURNUS_REAL, "degrees", 35, 1, 140, "Height of the picture; from the ground the framing sets it", USEFUL(10, 100)), \
    VIEW_ROW(pan, STURNUS_VECTOR, "m", 0, -1e7, 1e7, "Moves the point that the camera looks at"), \
    VIEW_ROW(position, STURNUS_VECTOR, "m", 0, -1e7, 1e7, "Where the exact camera stands; any but 0 makes auto choose that camera"), \
    VIEW_ROW(target, STURNUS_VECTOR, "m", 0, -1e7, 1e7, "The point that the exact camera looks at"), \
    VIEW_ROW(roll, STURNUS_REAL, "degrees", 0, -3600, 3600, "Turns the camera anticlockwise about its line of sight", USEFUL(-180, 180))

#define RECORD CameraSettings
static const Parameter camera[] = {
    CHOICE(mode, "auto|ground|follow|fixed|ride|exact", auto, "Stand on the ground, fly beside the flock, frame the box, ride with a bird, or stand at its position", LEADS("Camera")),
    INTEGER(bird, "", 0, 0, STURNUS_MOST_BIRDS - 1, "The bird to ride with", USEFUL(0, 100)),
    VIEWPOINT_ROWS,
    REAL(start, "s", 0, 0, 1e6, "Time of the first picture, for a flock that needs to get going", USEFUL(0, 120)),
    REAL(end, "s", 1e6, 0, 1e6, "Time at which a film ends, unless its frames are counted for it", CALLED("never"), USEFUL(0, 120), ADDED),
    REAL(pace, "", 1, 0.001, 1e4, "Simulated seconds in a second of film, or of the viewer"),
    REAL(fill, "", 0, 0, 1, "Share of the picture that the ground and follow cameras give the flock; 0 for a wide shot", ADDED),
    SWITCH(whole_flock, false, "With fill: frame the flock by its outermost birds and not by its spread, so that its tips stay in view", ADDED),
    REAL(fit_shapes, "", 0, 0, 1, "The lens widens until every shape is within this share of the picture; 0 leaves it alone", ADDED),
};
#undef RECORD

#define RECORD LookSettings
static const Parameter look[] = {
    CHOICE(colour, "natural|speed|heading|density|field", natural, "What the birds' colour shows; a field's name chooses that field", LEADS("Colour by")),
    CHOICE(sky, "dusk|dawn|day|overcast|moonlight", dusk, "The light", LEADS("Sky")),
    TEXT(background, "path of a PNG, a JPEG, an image sequence or a video, or a colour such as 102030", "A plain colour or a picture in place of the sky, scaled and cropped to fill the frame"),
    REAL(motion_blur, "", 0, 0, 1, "Share of each rendered frame's time for which the shutter is open"),
    REAL(clouds, "", 0.55, 0, 1, "Cloud cover"),
    REAL(wingspan, "m", 0.54, 1e-6, 1000, "Size at which birds are drawn"),
    REAL(ink, "", 1, 0.01, 20, "Darkness of a bird"),
    TEXT(plumage, "a colour such as 1a1c24", "The birds' colour, in place of the one that suits the sky"),
    REAL(wingbeat, "Hz", 6.5, 0, 100, "A starling's is 10, which stutters at 30 frames a second without motion blur"),
    REAL(haze, "m", 4000, 0, 1e7, "A bird this far off is half as dark; 0 for clear air"),
    REAL(reflection, "", 0, 0, 1, "Strength of the flock's reflection in the water", ADDED),
    TEXT(field, "a field's name", "The field that colours the birds; with none, their first", ADDED),
    REAL(field_low, "", 0, -1e15, 1e15, "Its value for blue", USEFUL(-10, 10), ADDED),
    REAL(field_high, "", 0, -1e15, 1e15, "Its value for red; if the two are equal, they follow the birds", USEFUL(-10, 10), ADDED),
    REAL(sun, "degrees", -90, -90, 90, "The sun's elevation, which sets the light; with auto it suits the sky", CALLED("auto"), USEFUL(-12, 30), ADDED),
    REAL(exposure, "stops", 0, -16, 8, "Brightens or darkens the sky and the land", USEFUL(-3, 3), ADDED),
};
#undef RECORD

#define RECORD LandingSettings
static const Parameter landing[] = {
    REAL(start, "s", 1e6, 0, 1e6, "Simulated time at which the first birds turn down", CALLED("never"), AT_START, USEFUL(0, 120), ADDED),
    REAL(duration, "s", 40, 1, 1e4, "All are down after this", AT_START, ADDED),
    VECTOR(centre, "m", 0, -1e7, 1e7, "Middle of the reed bed, whose y is always that of the ground", AT_START, ADDED),
    REAL(radius, "m", 0, 0, 1e5, "They land within this of it; 0 suits it to their number", AT_START, USEFUL(0, 200), ADDED),
};
#undef RECORD

#define RECORD ObstacleSettings
static const Parameter obstacle[] = {
    CHOICE(shape, "sphere|cylinder|box", sphere, "A cylinder stands upright"),
    VECTOR(centre, "m", 0, -1e7, 1e7, "Its centre"),
    REAL(radius, "m", 5, 1e-4, 1e6, "Of a sphere or a cylinder"),
    REAL(height, "m", 20, 1e-4, 1e6, "Of a cylinder"),
    VECTOR(size, "m", 10, 1e-4, 1e6, "Edges of a box"),
};
#undef RECORD

#define RECORD PredatorSettings
static const Parameter predator[] = {
    SWITCH(hunts, false, "It chases the nearest bird; else it stays put"),
    VECTOR(position, "m", 0, -1e7, 1e7, "Where it is, or starts"),
    REAL(speed, "m/s", 11, 0, 1e4, "Speed of the chase"),
    REAL(radius, "m", 12, 1e-4, 1e6, "Birds flee within this"),
    REAL(strength, "m/s^2", 70, 0, 1e5, "Push on a bird right beside it"),
};
#undef RECORD

#define RECORD KeyframeSettings
static const Parameter keyframe[] = {
    REAL(time, "s", 0, 0, 1e6, "Simulated time at which the camera is here", USEFUL(0, 120)),
    VIEWPOINT_ROWS,
};
#undef RECORD

#define RECORD WaypointSettings
static const Parameter waypoint[] = {
    REAL(time, "s", 0, 0, 1e6, "Simulated time at which the flock's centroid is here", USEFUL(0, 120)),
    VECTOR(position, "m", 0, -1e7, 1e7, "The place"),
};
#undef RECORD

#define RECORD ShapeSettings
static const Parameter shape[] = {
    TEXT(image, "path of a PNG or JPEG", "The picture that the birds form; with none and no text, they spell Sturnus"),
    TEXT(text, WORDS, "Words that they form in place of an image; \\n starts a line", ADDED),
    TEXT(font, "path of a .ttf, .otf or .ttc", "The font of those words; with none, Roboto Bold", ADDED),
    CHOICE(mask, "auto|dark|opaque|light", auto, "The parts of it that they fill: opaque is all but the background, and auto is dark if any part is", ADDED),
    VECTOR(centre, "m", 0, -1e7, 1e7, "Of the image or the words, which face +z"),
    REAL(width, "m", 200, 1e-3, 1e6, "Of the image or the words"),
    REAL(start, "s", 0, 0, 1e6, "Simulated time at which the birds set off for it", USEFUL(0, 120)),
    REAL(end, "s", 1e6, 0, 1e6, "And at which it dissolves", USEFUL(0, 120)),
};
#undef RECORD

#define RECORD PartySettings
static const Parameter party[] = {
    REAL(share, "", 0.1, 0, 1, "Its share of the birds; those in no party start at the roost", AT_START, ADDED),
    REAL(time, "s", 30, 0, 1e6, "Simulated time at which it reaches the roost", AT_START, USEFUL(0, 120), ADDED),
    REAL(azimuth, "degrees", 90, -3600, 3600, "The side that it comes from, as for the camera: 0 is +z, and 90 is +x", AT_START, USEFUL(-180, 180), ADDED),
};
#undef RECORD

#define RECORD StoopSettings
static const Parameter stoop[] = {
    REAL(time, "s", 30, 0, 1e6, "Simulated time at which it reaches the flock", USEFUL(0, 120), ADDED),
};
#undef RECORD
// clang-format on

const Section item_sections[ITEM_KINDS] = {
    {"obstacle", "Something solid to steer round", obstacle, COUNT_OF(obstacle)},
    {"predator", "Something to flee", predator, COUNT_OF(predator)},
    {"keyframe", "A moment of the camera's path, or of any key that can change in flight", keyframe,
     COUNT_OF(keyframe)},
    {"waypoint", "A place that the flock passes", waypoint, COUNT_OF(waypoint)},
    {"shape", "An image or a text that the flock fills, seen along z", shape, COUNT_OF(shape)},
    {"party", "Starlings that fly in from out of sight, and join the flock", party, COUNT_OF(party)},
    {"stoop", "A falcon that flies in, strikes once, and leaves", stoop, COUNT_OF(stoop)},
};

const Section common_sections[COMMON_SECTIONS] = {
    {"flock", "The birds and the clock", flock, COUNT_OF(flock)},
    {"world", "The space that they fly in", world, COUNT_OF(world)},
    {"camera", "The point of view; it never changes the flight", camera, COUNT_OF(camera)},
    {"look", "The picture; it never changes the flight", look, COUNT_OF(look)},
    {"landing", "The starlings pour down into the reeds", landing, COUNT_OF(landing)},
};
