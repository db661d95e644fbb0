// The advice in error messages that depends on the operating system.
#ifndef BASE_ADVICE_H
#define BASE_ADVICE_H

typedef struct {
    const char *ffmpeg;               // How to get ffmpeg.
    const char *opencl;               // How to get any OpenCL driver.
    const char *nvidia, *amd, *intel; // What to install for a card.
    const char *display;              // What a window needs.
    // How to move the window to the GPU that computes, if that is NVIDIA's or another's.
    const char *move_to_nvidia, *move_to_other;
} Advice;

extern const Advice system_advice;

#endif
