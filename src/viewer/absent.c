// The substitute for the viewer in a build without it.
#include "viewer/command.h"

bool has_display(void) { return false; }

sturnus_status run_viewer(const void *record, sturnus_error *error) {
    (void)record;
    return FAILED(error, "this Sturnus was built without the viewer, which ./run in its source code builds; "
                         "'sturnus render' draws frames and video");
}

sturnus_status check_sharing(const char *device, sturnus_error *outcome) {
    (void)device;
    set_message(outcome, NOT_TRIED ", in a build without the viewer");
    return STURNUS_OK;
}
