// The reading of bird files for --init, --play and analyze.
#include "app/app.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define USUAL_SPEED 10          // In m/s. A flock that starts slower, or at rest, may soon fly at this.
#define COARSE_STEPS 0x1p15     // This many steps from the origin, floats lie up to 1/256 of a step apart.
#define TOO_COARSE_STEPS 0x1p22 // Here they lie a quarter to half a step apart.

#define RECORD Arguments
const Option reading_options[] = {
    {"columns", 0, "ROLE=NAME,...", "which column of a bird file is what, as in id=track,x=3",
     AS_TEXT(columns)},
    {"unit", 0, "UNIT,...", "its unit of length, of time or both, such as cm, 2.5mm or px,ms", AS_TEXT(unit)},
    {"up", 0, "x|y|z", "its vertical axis (default y; on a map, z)", AS_LETTER(up)},
    {"wrap", 0, "SIZE", "the edge of its box, if its world wraps round; or one an axis", AS_TEXT(wrap)},
    {"fps", 0, "F", "its frames a second, if it has no times", AS_REAL(fps, 1e-6, 1e9)},
    {0},
};

const Option playing_options[] = {
    {"play", 0, "FILE", "show a trajectory or a tracker's file; quote a pattern for several", AS_TEXT(play)},
    {0},
};

sturnus_status read_tracks(const Arguments *arguments, const char *const *paths, size_t count,
                           const sturnus_columns *columns, sturnus_tracks **tracks, sturnus_error *error) {
    const sturnus_reading reading = {arguments->columns, arguments->unit,      arguments->wrap,
                                     arguments->frames,  arguments->fps.value, arguments->up};
    Paths found = {0};
    if (count == 1 && !path_exists(*paths)) found = match_paths(*paths);
    sturnus_status status =
        found.incomplete
            ? OUT_OF_MEMORY(error)
            : sturnus_tracks_read_with(found.count ? (const char *const *)found.at : paths,
                                       found.count ? found.count : count, &reading, columns, tracks, error);
    free_paths(&found);
    TRY(status);
    fprintf(stderr, "%s", sturnus_tracks_describe(*tracks).warnings);
    return STURNUS_OK;
}

// Where a starting flock lies in its scene.
typedef struct {
    double distance; // From its centroid to the roost or the origin, in m.
    double steps; // The same in steps of its fastest bird, which says how coarse floats are for its flight.
    bool outside; // If true, it is outside a world that will pull it back.
} Place;

static Place place_of(const sturnus_scene *scene, const sturnus_flock *flock) {
    sturnus_parameter size, boundary, roost;
    double centre[3] = {0}, speed = USUAL_SPEED;
    for (size_t i = 0; i < 3 * flock->count; i++) {
        centre[i % 3] += flock->birds[i / 3].position[i % 3] / (double)flock->count;
        speed = fmax(speed, fabsf(flock->birds[i / 3].velocity[i % 3]));
    }
    sturnus_scene_get(scene, "world.size", &size);
    sturnus_scene_get(scene, "world.boundary", &boundary);
    bool roosts = sturnus_scene_get(scene, "starling.roost_height", &roost), far = false;
    if (roosts) centre[1] -= roost.value[0];
    for (int axis = 0; axis < 3; axis++) far |= fabs(centre[axis]) > size.value[axis] / 2;
    double distance = hypot(hypot(centre[0], centre[1]), centre[2]);
    return (Place){distance, distance / (speed * sturnus_scene_number(scene, "flock.dt")),
                   far && (roosts || strcmp(boundary.text, "walls") == 0)};
}

// Gets the birds. Those of a file whose origin is not ours are moved, if they could not fly well where they
// are.
static sturnus_status take_birds(const Arguments *arguments, const sturnus_scene *scene,
                                 const sturnus_tracks *tracks, sturnus_flock *flock, sturnus_error *error) {
    TRY(sturnus_tracks_flock(tracks, arguments->centre, flock, error));
    Place place = place_of(scene, flock);
    if (!place.outside && place.steps < COARSE_STEPS) return STURNUS_OK;
    if (sturnus_tracks_describe(tracks).on_a_map || (arguments->up && arguments->up != 'y')) {
        tell(arguments, "the birds lie %.0f m from the middle of the world, and are moved there",
             place.distance);
        sturnus_flock_free(flock);
        return sturnus_tracks_flock(tracks, true, flock, error);
    }
    if (place.steps >= TOO_COARSE_STEPS)
        return BAD_INPUT(
            error,
            "the birds of '%s' lie %.0f m from the origin, where single precision is too coarse for "
            "their steps; --centre moves them there, and --up z reads a file with z up",
            arguments->init, place.distance);
    fprintf(stderr,
            "The birds start %.0f m from %s; --centre moves them there, and --up z reads a file with z up.\n",
            place.distance,
            place.outside ? "the roost or the box, and will rush back"
                          : "the origin, where single precision rounds their steps");
    return STURNUS_OK;
}

// Takes the columns that the file has, and says which fields keep their own start.
static sturnus_status take_columns(const Arguments *arguments, const sturnus_scene *scene,
                                   const sturnus_tracks *tracks, size_t birds, sturnus_columns *columns,
                                   sturnus_error *error) {
    sturnus_parameter model;
    sturnus_scene_get(scene, "flock.model", &model);
    const char *owner = strcmp(model.text, "rule") == 0 ? "rule" : "model";
    for (size_t i = 0; i < columns->count; i++) {
        float *values = columns->values[i] = malloc((birds + 1) * sizeof *values);
        if (!values) return OUT_OF_MEMORY(error);
        bool present = sturnus_tracks_column(tracks, i, values);
        size_t empty = 0, line = SIZE_MAX;
        for (size_t bird = 0; present && bird < birds; bird++) {
            if (!isnan(values[bird])) continue;
            empty++;
            if (sturnus_tracks_line(tracks, bird) < line) line = sturnus_tracks_line(tracks, bird);
        }
        if (present && !empty) continue;
        if (present && empty < birds)
            return BAD_INPUT(
                error, "%s, line %zu: %s is missing or not a finite number; fill it in, or remove the row",
                arguments->init, line, columns->names[i]);
        free(values);
        columns->values[i] = NULL;
        if (present)
            fprintf(stderr, "The column '%s' of '%s' is empty, so that field starts as the %s has it.\n",
                    columns->names[i], arguments->init, owner);
        else
            tell(arguments, "'%s' has no column '%s', so that starts as the %s has it", arguments->init,
                 columns->names[i], owner);
    }
    return STURNUS_OK;
}

sturnus_status read_start(const Arguments *arguments, const sturnus_scene *scene, sturnus_flock *flock,
                          sturnus_columns *columns, sturnus_error *error) {
    sturnus_tracks *tracks = NULL;
    TRY(sturnus_scene_columns(scene, arguments->fields, columns, error));
    sturnus_parameter key;
    // A starling's status, which is its last column, follows from the scene and cannot be set.
    if (columns->count && strcmp(columns->names[columns->count - 1], "status") == 0 &&
        sturnus_scene_get(scene, "starling.roost_height", &key))
        columns->count--;
    TRY(read_tracks(arguments, &arguments->init, 1, columns, &tracks, error));
    const char *account = sturnus_tracks_describe(tracks).account;
    if (!strstr(account, "Columns: x = 'x', y = 'y', z = 'z', vx = 'vx', vy = 'vy', vz = 'vz', id = 'id'.") ||
        strstr(account, "status=none"))
        tell_lines(arguments, account);
    sturnus_status status = take_birds(arguments, scene, tracks, flock, error);
    if (status == STURNUS_OK) status = take_columns(arguments, scene, tracks, flock->count, columns, error);
    sturnus_tracks_free(tracks);
    if (status == STURNUS_OK && last_arrival(scene) >= 0)
        fprintf(stderr,
                "The birds of the scene's parties fly in from afar, and ignore their places in '%s'; a scene "
                "without parties starts them all there.\n",
                arguments->init);
    return status;
}

sturnus_status read_played(const Arguments *arguments, double fps, sturnus_tracks **tracks,
                           sturnus_error *error) {
    *tracks = NULL;
    if (!arguments->play) return STURNUS_OK;
    if (arguments->init || arguments->resume || arguments->checkpoint || arguments->rule ||
        changes_key(arguments, "flock.birds"))
        return BAD_INPUT(error, "--play takes its birds from the file; leave out --init, --resume, "
                                "--checkpoint, --rule and --birds");
    TRY(read_tracks(arguments, &arguments->play, 1, NULL, tracks, error));
    tell_lines(arguments, sturnus_tracks_describe(*tracks).account);
    if (isnan(sturnus_tracks_describe(*tracks).duration))
        tell(arguments, "It has no times, so it is shown at %g frames a second; --fps changes that.", fps);
    return sturnus_tracks_pace(*tracks, fps, error);
}
