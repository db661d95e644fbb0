// See advice.h. A browser has neither ffmpeg nor OpenCL.
#include "base/advice.h"

#define DESKTOP "use the desktop program, since a browser has none"

const Advice system_advice = {DESKTOP, DESKTOP, DESKTOP, DESKTOP, DESKTOP, DESKTOP, DESKTOP, DESKTOP};
