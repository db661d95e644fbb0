// The recording of a video from the window. Each frame is drawn as `render` would draw it. The flight moves
// on by one frame's time for each, so the video is even however slow the window is.
#include "viewer/viewer.h"

// H.264 needs even sides.
static uint32_t even_below(uint32_t pixels) { return pixels < 2 ? 2 : pixels & ~1U; }

sturnus_status start_recording(Viewer *viewer, sturnus_error *error) {
    Recording *recording = &viewer->recording;
    sturnus_picture size = canvas_size(viewer->canvas);
    *recording = (Recording){.picture = {.width = even_below(size.width), .height = even_below(size.height)}};
    int number = 1;
    do snprintf(recording->name, sizeof recording->name, "sturnus_recording_%03d.mp4", number++);
    while (path_exists(recording->name));
    TRY(sturnus_film_begin(recording->name, &recording->picture, RECORDING_FPS, 0, UINT32_MAX, 0,
                           &recording->film, error));
    catch_interruptions(); // Ctrl-C then quits as Q does, and keeps the video.
    notify(viewer, "recording %s; O stops", recording->name);
    return STURNUS_OK;
}

void record_frame(Viewer *viewer) {
    Recording *recording = &viewer->recording;
    sturnus_error error;
    uint8_t *pixels = NULL;
    const sturnus_scene *scene = sturnus_present_scene(viewer->simulation);
    recording->picture.lag = viewer->state.time - viewer->shown_time;
    recording->picture.shutter =
        scene_number(scene, "look.motion_blur") * scene_number(scene, "camera.pace") / RECORDING_FPS;
    if (sturnus_film_pixels(recording->film, &pixels, NULL) != STURNUS_OK) {
        if (stop_recording(viewer, &error) != STURNUS_OK) notify(viewer, "%.290s", error.message);
    } else if (sturnus_draw(viewer->simulation, &recording->picture, pixels, NULL) == STURNUS_OK) {
        sturnus_film_submit(recording->film, recording->frames++); // The window reports a picture that fails.
    }
}

sturnus_status stop_recording(Viewer *viewer, sturnus_error *error) {
    Recording *recording = &viewer->recording;
    sturnus_film *film = recording->film;
    recording->film = NULL;
    if (film && !recording->frames) sturnus_film_abandon(film);
    if (!film || !recording->frames) return STURNUS_OK;
    TRY(sturnus_film_finish(film, error));
    notify(viewer, "saved %s, %u frames", recording->name, recording->frames);
    return STURNUS_OK;
}
