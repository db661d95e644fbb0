// The source of every kernel, from which the backends build their entry points. It is the only file that
// includes both the models and the drawing.
#ifndef KERNELS_PROGRAM_H
#define KERNELS_PROGRAM_H
#include "list.h"

#include "probe.cl"
#include "search/nearest_cpu.cl"
#include "search/nearest_gpu.cl"
#include "search/sort_cpu.cl"
#include "search/sort_gpu.cl"
#include "world/density.cl"
#include "world/direct.cl"
#include "world/landing.cl"
#include "world/predators.cl"
#include "world/reduction.cl"
#include "world/sheets.cl"

#include "models/aero.cl"
#include "models/boids.cl"
#include "models/cones.cl"
#include "models/leader.cl"
#include "models/starling.cl"
#include "models/vicsek.cl"
#include "models/weighted.cl"

#include "draw/picture.cl"
#include "draw/project.cl"
#include "draw/sprites.cl"

DRAWN_BY_POSE(starling)
DRAWN_BY_POSE(cones)
DRAWN_BY_POSE(leader)

#endif
