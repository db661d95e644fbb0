// The interface between main() and the viewer.
#ifndef VIEWER_COMMAND_H
#define VIEWER_COMMAND_H
#include "app/app.h"

typedef struct {
    Arguments common;
    sturnus_picture size;
    uint32_t draw, frames;
    bool no_sharing, paused, no_panel, full_screen, kiosk;
} ViewArguments;

extern const Command view_command;

// These are defined in viewer.c, window.c and sharing_check.c, or else in absent.c.
sturnus_status run_viewer(const void *record, sturnus_error *error);
bool has_display(void);
SharingCheck check_sharing;

#endif
