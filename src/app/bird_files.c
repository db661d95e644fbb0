// The reading of bird files for --init, --play and analyze.
#include "app/app.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

// Returns how far the birds' centroid is from where the scene keeps its flock, in m. It is 0 if they are
// near, or if the flock roams.
static double distance_from_home(const sturnus_scene *scene, const sturnus_flock *flock) {
    sturnus_parameter size, boundary, roost;
    double centre[3] = {0};
    for (size_t i = 0; i < 3 * flock->count; i++)
        centre[i % 3] += flock->birds[i / 3].position[i % 3] / (double)flock->count;
    sturnus_scene_get(scene, "world.size", &size);
    sturnus_scene_get(scene, "world.boundary", &boundary);
    bool roosts = sturnus_scene_get(scene, "starling.roost_height", &roost), far = false;
    if (roosts) centre[1] -= roost.value[0];
    for (int axis = 0; axis < 3; axis++) far |= fabs(centre[axis]) > size.value[axis] / 2;
    return far && (roosts || strcmp(boundary.text, "walls") == 0)
               ? hypot(hypot(centre[0], centre[1]), centre[2])
               : 0;
}

// Takes the columns that the file has, and says which fields keep their own start.
static sturnus_status take_columns(const Arguments *arguments, const sturnus_scene *scene,
                                   const sturnus_tracks *tracks, size_t birds, sturnus_columns *columns,
                                   sturnus_error *error) {
    sturnus_parameter model;
    sturnus_scene_get(scene, "flock.model", &model);
    for (size_t i = 0; i < columns->count; i++) {
        if (!(columns->values[i] = malloc((birds + 1) * sizeof(float)))) return OUT_OF_MEMORY(error);
        bool present = sturnus_tracks_column(tracks, i, columns->values[i]);
        size_t empty = 0; // A column with no numbers counts as missing.
        while (present && empty < birds && isnan(columns->values[i][empty])) empty++;
        if (present && empty < birds) continue;
        free(columns->values[i]);
        columns->values[i] = NULL;
        if (strcmp(model.text, "rule") == 0)
            tell(arguments, "'%s' has no column '%s', so that starts as the rule has it", arguments->init,
                 columns->names[i]);
    }
    return STURNUS_OK;
}

sturnus_status read_start(const Arguments *arguments, const sturnus_scene *scene, sturnus_flock *flock,
                          sturnus_columns *columns, sturnus_error *error) {
    sturnus_tracks *tracks = NULL;
    TRY(sturnus_scene_columns(scene, arguments->fields, columns, error));
    TRY(read_tracks(arguments, &arguments->init, 1, columns, &tracks, error));
    sturnus_tracks_summary summary = sturnus_tracks_describe(tracks);
    if (!strstr(summary.account,
                "Columns: x = 'x', y = 'y', z = 'z', vx = 'vx', vy = 'vy', vz = 'vz', id = 'id'."))
        tell_lines(arguments, summary.account);
    sturnus_status status = sturnus_tracks_flock(tracks, arguments->centre, flock, error);
    double distance = status == STURNUS_OK ? distance_from_home(scene, flock) : 0;
    if (distance > 0 &&
        (summary.on_a_map || (arguments->up && arguments->up != 'y'))) { // The file's origin is not ours.
        tell(arguments, "the birds lie %.0f m from the middle of the world, and are moved there", distance);
        sturnus_flock_free(flock);
        status = sturnus_tracks_flock(tracks, true, flock, error);
    } else if (distance > 0) {
        fprintf(stderr,
                "The birds start %.0f m from the roost or the box, and will rush back; --centre moves them "
                "there, and --up z "
                "reads a file with z up.\n",
                distance);
    }
    if (status == STURNUS_OK) status = take_columns(arguments, scene, tracks, flock->count, columns, error);
    sturnus_tracks_free(tracks);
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
