// The clock of a film. camera.pace is the simulated time in a second of film, and keyframes give it as a
// function of simulated time, so the film's own time is the integral of its reciprocal.
#ifndef SCENE_PACE_H
#define SCENE_PACE_H
#include "scene/key_tracks.h"

typedef struct {
    double steady;     // The scene's own pace, which holds throughout if there are no knots.
    const Knot *knots; // The track of camera.pace.
    size_t count;
} Pace;

// Returns the pace of a scene as it was given. It points into the scene's tracks.
Pace pace_of(const sturnus_scene *scene, const KeyTracks *tracks);
// Returns the simulated time that is shown `seconds` of film after the simulated time `from`.
double time_after(const Pace *pace, double from, double seconds);
// Returns the seconds of film between two simulated times, which are negative if `to` is the earlier.
double film_seconds(const Pace *pace, double from, double to);

#endif
