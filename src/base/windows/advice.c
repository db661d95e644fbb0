// See advice.h.
#include "base/advice.h"

#define MOVE "choose a GPU for sturnus.exe in Settings > System > Display > Graphics"

const Advice system_advice = {
    .ffmpeg = "install it (winget install Gyan.FFmpeg) or put ffmpeg.exe beside the program",
    .opencl = "install the graphics driver from NVIDIA, AMD or Intel, which includes OpenCL",
    .nvidia = "the GeForce or Studio driver from nvidia.com/drivers",
    .amd = "AMD Software from amd.com/support",
    .intel = "the graphics driver from Intel's download center",
    .display = "it needs a desktop, and the graphics driver from NVIDIA, AMD or Intel",
    .move_to_nvidia = MOVE,
    .move_to_other = MOVE,
};
