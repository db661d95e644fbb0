// The place of the marsh around the camera, and the clocks that move the backdrop.
#include "base/clocks.h"
#include "kernels/draw/reeds.h"
#include "kernels/draw/trees.h"
#include "render/render.h"

#include <math.h>

#define BREEZE_PERIOD 10.0 // The ripples and the reeds' sway repeat after this time, in s.
#define CLOUD_SPEED 0.006F // In periods of their noise a second.
#define NEAREST_SHORE 480  // In m from the marsh's centre.
#define LOWEST_EYE 1.2F    // In m. The ground gives way to a camera that is lower.
#define WATCHERS_EYE 5.0F  // The same, in a scene that does not fix the ground.
#define ROOST_SLOPE 0.174F // There the roost is this high for each metre to the watcher.
#define LONGEST_WING 110   // The bed reaches at most this much farther along x than along z, in m.
#define BORDER_SAMPLES 8   // The skyline's extent is sampled this many times along each side of the picture.

static float sine_of_slope(float slope) { return slope * rsqrt_real(1 + slope * slope); }

// Sets the band of the picture that the skyline may reach. The kernels skip it elsewhere.
static void bound_skyline(View *view) {
    Vector eye = within_ring(view, view->shore);
    float nearest = 2 * view->shore, width = (float)view->width, height = (float)view->height;
    for (int i = 0; i <= BORDER_SAMPLES; i++) {
        float share = (float)i / BORDER_SAMPLES;
        const float border[4][2] = {
            {share * width, 0}, {share * width, height}, {0, share * height}, {width, share * height}};
        for (int side = 0; side < 4; side++) {
            Sight sight = sight_along(ray_through(view, border[side][0], border[side][1]));
            nearest = fminf(nearest, distance_to_ring(eye, sight, view->shore));
        }
    }
    float above = view->place[1];
    float top = fmaxf((TALLEST_TREE - above) / nearest, HILLS_TOP + view->per_focal);
    if (view->bed_radius > 0) top = fmaxf(top, (1.3F * view->reed_height - above) / view->bed_range[0]);
    view->land_top = sine_of_slope(top);
    view->skyline_bottom = sine_of_slope(fmaxf((TALLEST_TREE + above) / nearest, HILLS_TOP) + 0.004F);
}

// Returns the eye's height above the water. A ground that the scene does not fix rises to meet a camera that
// looks up at the roost. It depends on no key of the camera, so a saved camera sees the same marsh.
static float height_of_eye(const sturnus_scene *scene, float eye, float roost, float watcher) {
    if (has_fixed_ground(scene)) return fmaxf(eye - ground_of(scene), LOWEST_EYE);
    return fmaxf(ROOST_SLOPE * watcher + (eye - roost) * (eye < roost ? 2.0F : 1.0F), WATCHERS_EYE);
}

void place_scenery(const sturnus_scene *scene, double time, View *view) {
    view->breeze = fixed_point_phase(time / BREEZE_PERIOD);
    view->cloud_drift = CLOUD_SPEED * folded_time(time);
    if (view->flat || view->backdrop != BACKDROP_SKY) return;

    float centre[3] = {0}, radius = 0;
    double roost[3] = {0}, watcher = 0;
    bool lands = landing_site(scene, centre, &radius);
    model_of(scene).stage(scene, roost, &watcher);
    view->place[0] = view->eye[0] - centre[0];
    view->place[1] = height_of_eye(scene, view->eye[1], (float)roost[1], (float)watcher);
    view->place[2] = view->eye[2] - centre[2];
    view->bed_radius = lands ? 1.15F * radius + 4 : 0;
    view->bed_shrink =
        lands ? view->bed_radius / (view->bed_radius + fminf(1.3F * view->bed_radius, LONGEST_WING)) : 1;
    float lobed = view->bed_radius + LOBES * fminf(view->bed_radius, LOBED_RADIUS);
    view->bed_range[0] =
        fmaxf(length_of(vector_of(view->place[0] * view->bed_shrink, 0, view->place[2])) - lobed, 1);
    view->bed_range[1] = length_of(vector_of(view->place[0], 0, view->place[2])) + lobed / view->bed_shrink;
    view->reed_height = REED_HEIGHT;
    view->shore = fmaxf(NEAREST_SHORE, fmaxf(1.55F * (float)watcher, 2.2F * view->bed_radius));
    // In a level picture a column keeps its azimuth for longer.
    view->skyline_shift = view->sky_shift + (view->sky_shift >= 3 && fabsf(view->right[1]) < 0.03F);
    bound_skyline(view);
}

// The clouds swing to and fro, at no more than their usual speed. So does the breeze's phase, in a loop that
// is too short for a whole turn of it.
void repeat_scenery(double period, double time, View *view) {
    double turns = time / period - floor(time / period), breezes = round(period / BREEZE_PERIOD);
    double swing = period * TURNS_PER_RADIAN * sine_of_turns((float)turns);
    view->breeze = fixed_point_phase(breezes > 0 ? breezes * turns : swing / BREEZE_PERIOD);
    view->cloud_drift = CLOUD_SPEED * (float)swing;
}
