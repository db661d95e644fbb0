// sturnus view, and plain sturnus. The window itself is in src/viewer.
#include "cli/cli.h"

#include <stdlib.h>
#ifdef STURNUS_WITH_VIEWER
#include "viewer/viewer.h"
#else
static bool has_display(void) { return false; }

static sturnus_status run_viewer(const Arguments *arguments, sturnus_error *error) {
    (void)arguments;
    return FAILURE(error,
                   "this Sturnus was built without the viewer; 'sturnus render' draws frames and video");
}
#endif

static const Option options[] = {
    {"size", 0, "WxH", "size of the window (default 1280x720)"},
    {"draw", 0, "auto|gl|kernel", "who draws the birds; auto is gl on hardware OpenGL, else kernel"},
    {"no-sharing", 0, NULL, "never share buffers between OpenCL and OpenGL"},
    {"frames", 0, "N", "quit after N frames, and print the mean frame rate"},
    {"paused", 0, NULL, "start paused, at the first step"},
    {"no-panel", 0, NULL, "start with the panel hidden"},
    {NULL, 0, NULL, NULL},
};

const Command view_command = {
    .name = "view",
    .operand = "[SCENE]",
    .summary = "Fly the flock in a window",
    .options = options,
    .simulates = true,
    .examples = "  sturnus view\n  sturnus view boids-2d\n  sturnus view -n 200000 --frames 300\n",
    .run = run_viewer,
};

sturnus_status run_by_default(Arguments *arguments, sturnus_error *error) {
    if (has_display()) return run_viewer(arguments, error);
    char *words[] = {"render", "--birds=50000", "--frames=60", "--size=1280x720"};
    fprintf(stderr, "There is no display to open a window on, so this runs: sturnus %s %s %s %s\n", words[0],
            words[1], words[2], words[3]);
    TRY(parse_arguments(&render_command, COUNT_OF(words), words, arguments, error));
    return render_command.run(arguments, error);
}
