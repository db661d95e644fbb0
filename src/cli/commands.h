// The commands that need no window.
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H
#include "app/app.h"

extern const Command render_command, run_command, analyze_command, scene_command;
// main() fills in this command's `run`, since only the viewer can check sharing.
extern const Command devices_command;
sturnus_status run_devices(const void *record, SharingCheck *check_sharing, sturnus_error *error);

#endif
