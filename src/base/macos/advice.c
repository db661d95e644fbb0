// See advice.h.
#include "base/advice.h"

#define UPDATE "the latest macOS, which includes its OpenCL driver"
#define CHOOSE "choose the window's with --device"

const Advice system_advice = {
    .ffmpeg = "install it (brew install ffmpeg)",
    .opencl = "macOS has its own, but a virtual machine may lack it",
    .nvidia = UPDATE,
    .amd = UPDATE,
    .intel = UPDATE,
    .display = "it needs someone to be logged in at this Mac's desktop",
    .move_to_nvidia = CHOOSE,
    .move_to_other = CHOOSE,
};
