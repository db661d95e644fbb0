// The options of sturnus view.
#include "viewer/command.h"

#define RECORD ViewArguments
static const Option options[] = {
    {"size", 0, "WxH", "size of the window (default 1280x720)", AS_SIZE(size)},
    {"draw", 0, "auto|gl|kernel", "who draws the birds; auto is gl on hardware OpenGL, else kernel",
     AS_CHOICE(draw)},
    {"no-sharing", 0, NULL, "never share buffers between OpenCL and OpenGL", AS_FLAG(no_sharing)},
    {"frames", 0, "N", "quit after N frames, and print the mean frame rate",
     AS_WHOLE(frames, 1, UINT32_MAX - 1)},
    {"paused", 0, NULL, "start paused, at the first step", AS_FLAG(paused)},
    {"no-panel", 0, NULL, "start with the panel hidden", AS_FLAG(no_panel)},
    {"fullscreen", 0, NULL, "start full screen", AS_FLAG(full_screen)},
    {"kiosk", 0, NULL, "an unattended display: visitors only steer; Ctrl+Shift+Q quits", AS_FLAG(kiosk)},
    {0},
};

const Command view_command = {
    .name = "view",
    .operand = "[SCENE]",
    .summary = "Fly the flock in a window",
    .options = options,
    .shared_options = {simulation_options, playing_options, reading_options},
    .record_size = sizeof(ViewArguments),
    .examples = "  sturnus view\n  sturnus view boids-2d\n  sturnus view evening --kiosk\n  sturnus view -n "
                "200000 --frames 300\n",
    .run = run_viewer,
};
