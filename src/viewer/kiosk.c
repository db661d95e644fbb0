// An unattended display. When its flight ends, fails or falls behind, it fades to black and starts again.
#include "viewer/gl.h"
#include "viewer/viewer.h"

#include <math.h>

#define FADE_SECONDS 1.0
#define EMPTY_SKY_SECONDS 3.0 // A landing is followed by this much simulated time.
#define MAX_FAILURES 3        // It gives up after this many in a row, with no picture between them.
// The flight has fallen behind when it has lost MAX_LATENESS seconds more than TOLERATED_LOSS of the time.
// One frame counts for at most LONGEST_FRAME seconds, so that a stall of the whole machine costs no birds.
#define MAX_LATENESS 3.0
#define TOLERATED_LOSS 0.05
#define LONGEST_FRAME 0.5
#define THINNING 0.7 // This share of the birds then goes on.

// Returns the simulated time at which there is no more to show, in s, or infinity.
static double end_of_show(const Viewer *viewer) {
    if (viewer->tracks) return sturnus_tracks_describe(viewer->tracks).duration;
    double end = scene_end(viewer->scene);
    sturnus_parameter landing;
    if (isinf(end) && sturnus_scene_get(viewer->scene, "landing.start", &landing) &&
        landing.value[0] < landing.highest)
        return landing.value[0] + sturnus_scene_number(viewer->scene, "landing.duration") + EMPTY_SKY_SECONDS;
    return end;
}

static bool has_fallen_behind(const Viewer *viewer) { return viewer->kiosk.lateness > MAX_LATENESS; }

// A scene that has an end is not cut short for being slow. A simulation counts its steps in 32 bits.
static bool is_time_to_close(const Viewer *viewer) {
    double end = end_of_show(viewer);
    return sturnus_time_after(viewer->simulation, viewer->shown_time, FADE_SECONDS) >= end ||
           (isinf(end) && has_fallen_behind(viewer)) || viewer->state.step > UINT32_MAX - (1U << 20);
}

sturnus_status survive_failure(Viewer *viewer, sturnus_status status, const sturnus_error *error) {
    Kiosk *kiosk = &viewer->kiosk;
    if (status == STURNUS_OK) {
        if (!kiosk->stopped && kiosk->darkness < 1) kiosk->failures = 0;
        return STURNUS_OK;
    }
    if (++kiosk->failures == MAX_FAILURES) return status;
    notify(viewer, "%.250s; starting again", error->message);
    kiosk->stopped = kiosk->closing = true;
    return STURNUS_OK;
}

sturnus_status tend_kiosk(Viewer *viewer, double elapsed, double lost, sturnus_error *error) {
    Kiosk *kiosk = &viewer->kiosk;
    // GLFW leaves full screen when the monitor goes away, as a projector does overnight.
    if (!glfwGetWindowMonitor(viewer->window)) toggle_full_screen(viewer);
    if (viewer->chose_count && viewer->state.birds > MIN_KIOSK_BIRDS && !has_fallen_behind(viewer))
        kiosk->lateness = fmax(kiosk->lateness + fmin(lost, LONGEST_FRAME) - TOLERATED_LOSS * elapsed, 0);
    if (kiosk->closing && kiosk->darkness >= 1) {
        double share = has_fallen_behind(viewer) ? THINNING : 1;
        *kiosk = (Kiosk){.darkness = 1, .failures = kiosk->failures};
        return survive_failure(viewer, fly_again(viewer, share, error), error);
    }
    // A scene that is shorter than its fades is still shown in full light.
    if (kiosk->darkness <= 0 && is_time_to_close(viewer)) kiosk->closing = true;
    kiosk->darkness =
        fmin(fmax(kiosk->darkness + (kiosk->closing ? elapsed : -elapsed) / FADE_SECONDS, 0), 1);
    return STURNUS_OK;
}
