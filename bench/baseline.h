// What the benchmark measures Sturnus against. None of it uses the engine.
#ifndef BENCH_BASELINE_H
#define BENCH_BASELINE_H
#include "sturnus.h"

#define BASELINE_OPTIONS "-cl-fast-relaxed-math -w" // for an OpenCL driver

typedef struct Baseline Baseline;

// The textbook simulator for a 3D boids scene in an open world, with a grid as large as the scene's box. It
// runs on that OpenCL device, or as C with OpenMP if `device` is NULL. Destroy it even after a failure.
sturnus_status baseline_create(const sturnus_scene *scene, const sturnus_flock *start,
                               const sturnus_device *device, Baseline **made, sturnus_error *error);
// Returns when the step is done.
sturnus_status baseline_step(Baseline *baseline, sturnus_error *error);
// Fills in the birds, in id order.
sturnus_status baseline_read(Baseline *baseline, sturnus_bird *birds, sturnus_error *error);
size_t baseline_memory(const Baseline *baseline);
void baseline_destroy(Baseline *baseline);

// The size of the PNG that stb_image_write makes of RGB pixels with all its defaults; 0 if memory runs out.
size_t baseline_png_size(const uint8_t *rgb, uint32_t width, uint32_t height);

// The most vector additions and multiplications a second, counted a lane, that one thread has just managed.
double arithmetic_limit(uint32_t lanes);

#endif
