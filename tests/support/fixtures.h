// The scenes, flocks and readings that several test files share.
#ifndef TESTS_FIXTURES_H
#define TESTS_FIXTURES_H
#include "reference.h"

// Built-in scenes that allow any boundary.
static const char *const plain_scenes[] = {"boids",       "boids-2d", "starling", "weighted",
                                           "weighted-3d", "cones",    "aero"};
// A scene whose camera is 3 km from the birds.
#define FROM_AFAR \
    "starling starling.falcons=0 look.haze=0 camera.position=0,-300,3000 camera.field_of_view=30 "

// The CPU backend, or the GPU path of the OpenCL device that the test's one argument names.
extern sturnus_options chosen_device;
void choose_device(int count, char **words);
// Returns a simulation on the chosen device, and frees the scene and the flock.
sturnus_simulation *simulation_from(sturnus_scene *scene, sturnus_flock flock);

// Returns `count` birds that fly along x, in a cube of this edge around (x, 0, 0).
sturnus_flock flock_at(size_t count, float x, double edge);
// Returns a bent, tilted slab that is denser at one end. Its birds' velocities vary along it.
sturnus_flock lopsided_slab(uint64_t *chance, size_t count, double width, double thickness);
void place_at(sturnus_bird *bird, Triple place);

// Returns the push that each bird gets from the edge or the sheets in the first step, and frees the scene.
Triple *first_pushes(sturnus_scene *scene, const sturnus_flock *flock);
// Draws a picture of this size, and counts the birds of the flock that lie outside it.
size_t birds_out_of_view(sturnus_simulation *simulation, uint32_t width, uint32_t height,
                         const sturnus_flock *flock);

#endif
