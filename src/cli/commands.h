// The commands that need no window.
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H
#include "app/app.h"

extern const Command render_command, run_command, analyze_command, devices_command, scene_command;

#endif
