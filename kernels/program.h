// The text of every kernel, for the backends to build entry points from. Only here do models and drawing
// meet.
#ifndef KERNELS_PROGRAM_H
#define KERNELS_PROGRAM_H
#include "list.h"

#include "probe.cl"
#include "search/nearest_in_stages.cl"
#include "search/nearest_together.cl"
#include "search/refile.cl"
#include "search/sort_by_owners.cl"
#include "search/sort_in_teams.cl"
#include "world/direct.cl"
#include "world/predators.cl"
#include "world/survey.cl"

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
