// Every kernel, for the backends to build entry points from.
#ifndef KERNELS_PROGRAM_H
#define KERNELS_PROGRAM_H
#include "bin.cl"
#include "draw.cl"
#include "measure.cl"
#include "picture.cl"
#include "predators.cl"

#include "models/aero.h"
#include "models/boids.h"
#include "models/cones.h"
#include "models/leader.h"
#include "models/starling.h"
#include "models/vicsek.h"
#include "models/weighted.h"

// X(kernel, part): OpenCL builds a part when one of its kernels is first launched.
#define MODEL_KERNELS(X, model) X(model##_forces, model) X(model##_integrate, model)
// clang-format off
#define KERNELS(X) \
    X(clear_cells, core) X(count_birds, core) X(scan_tiles, core) X(add_tile_starts, core) \
    X(list_ids, core) X(place_by_id, core) X(place_birds, core) X(reorder_birds, core) \
    X(survey_birds, core) X(sum_up_flock, core) \
    X(spot_prey, predators) X(move_predators, predators) \
    X(project_birds, draw) X(project_predators, draw) X(add_sprites, draw) \
    X(sight_rider, draw) X(paint_sky, draw) X(develop_picture, draw) \
    MODEL_KERNELS(X, boids) MODEL_KERNELS(X, starling) MODEL_KERNELS(X, cones) MODEL_KERNELS(X, aero) \
    MODEL_KERNELS(X, leader) MODEL_KERNELS(X, vicsek) \
    MODEL_KERNELS(X, weighted) X(weighted_nearest_forces, weighted_nearest)
// clang-format on

#endif
