// The recording of a video from the window. Each frame is drawn as `render` would draw it. The flight moves
// on by one frame's time for each, so the video is even however slow the window is.
#include "viewer/gl.h"
#include "viewer/viewer.h"

// H.264 needs even sides.
static uint32_t even_below(uint32_t pixels) { return pixels < 2 ? 2 : pixels & ~1U; }

// Returns the size of the whole window if --size was given, and otherwise the standard size that is nearest
// to it.
static sturnus_picture video_size(const Viewer *viewer) {
    static const uint32_t standards[] = {720, 1080, 1440, 2160};
    int width = 0, height = 0;
    glfwGetFramebufferSize(viewer->window, &width, &height);
    if (viewer->given->size.width)
        return (sturnus_picture){.width = even_below((uint32_t)width),
                                 .height = even_below((uint32_t)height)};
    uint32_t side = (uint32_t)(width < height ? width : height), lines = standards[0];
    for (size_t i = 1; i < COUNT_OF(standards); i++)
        if (2 * side > lines + standards[i]) lines = standards[i];
    return width < height ? (sturnus_picture){.width = lines, .height = lines * 16 / 9}
                          : (sturnus_picture){.width = lines * 16 / 9, .height = lines};
}

sturnus_status start_recording(Viewer *viewer, sturnus_error *error) {
    Recording *recording = &viewer->recording;
    sturnus_picture size = video_size(viewer);
    *recording = (Recording){0};
    int number = 1;
    do snprintf(recording->name, sizeof recording->name, "sturnus_recording_%03d.mp4", number++);
    while (path_exists(recording->name));
    const sturnus_shot_options options = {.kind = STURNUS_SHOT_LIVE,
                                          .output = recording->name,
                                          .fps = RECORDING_FPS,
                                          .width = size.width,
                                          .height = size.height};
    TRY(sturnus_shot_begin(viewer->simulation, &options, sizeof options, &recording->shot, error));
    catch_interruptions(); // Ctrl-C then quits as Q does, and keeps the video.
    notify(viewer, "recording %s; O stops", recording->name);
    return STURNUS_OK;
}

void record_frame(Viewer *viewer) {
    Recording *recording = &viewer->recording;
    sturnus_error error;
    if (sturnus_shot_add(recording->shot, viewer->simulation, viewer->shown_time, &error) == STURNUS_OK)
        recording->frames++;
    if (!sturnus_shot_describe(recording->shot).ended) return; // The window reports a picture that fails.
    stop_recording(viewer, NULL);
    notify(viewer, "%.290s", error.message);
}

sturnus_status stop_recording(Viewer *viewer, sturnus_error *error) {
    Recording *recording = &viewer->recording;
    sturnus_shot *shot = recording->shot;
    recording->shot = NULL;
    if (!shot || !recording->frames) {
        sturnus_shot_abandon(shot);
        return STURNUS_OK;
    }
    TRY(sturnus_shot_finish(shot, error));
    notify(viewer, "saved %s, %u frames", recording->name, recording->frames);
    return STURNUS_OK;
}
