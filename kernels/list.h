// The name of every kernel, and what each is handed besides the job.
#ifndef KERNELS_LIST_H
#define KERNELS_LIST_H
// B(name) asks for a buffer, and V() for the view.
// clang-format off
#define SORTING(B, V) B(state) B(sorted) B(key) B(rank) B(source) B(cell_start) B(blocks) B(flock)
#define SEARCHING(B, V) B(sorted) B(force) B(rule) B(source) B(cell_start) B(offsets) B(blocks) B(flock) B(tally)
#define FLYING(B, V) B(state) B(sorted) B(force) B(rule) B(flock) B(predators) B(hunts) B(obstacles)
#define SURVEYING(B, V) B(state) B(flock) B(tally) B(predators) B(hunts) B(obstacles)
#define PROJECTING(B, V) V() B(state) B(force) B(rule) B(tally) B(predators) B(hunts) B(obstacles) B(sprites)
#define PAINTING(B, V) V() B(obstacles) B(sprites) B(depth) B(sky) B(pixels)

// X(kernel, part, what it is handed). OpenCL builds a part when one of its kernels is first launched.
#define MODEL_KERNELS(X, model) X(model##_forces, model, SEARCHING) X(model##_integrate, model, FLYING)
#define POSE_KERNELS(X, name) X(name##_project, name##_pose, PROJECTING) X(name##_sight_rider, name##_pose, PROJECTING)
#define KERNELS(X) \
    X(clear_cells, core, SORTING) X(count_birds, core, SORTING) X(scan_tiles, core, SORTING) \
    X(add_tile_starts, core, SORTING) X(list_ids, core, SORTING) X(place_by_id, core, SORTING) \
    X(place_birds, core, SORTING) X(reorder_birds, core, SORTING) \
    X(survey_birds, core, SURVEYING) X(sum_up_flock, core, SURVEYING) \
    X(spot_prey, predators, SURVEYING) X(move_predators, predators, SURVEYING) \
    X(project_predators, draw, PROJECTING) X(add_sprites, draw, PAINTING) \
    X(paint_sky, draw, PAINTING) X(develop_picture, draw, PAINTING) POSE_KERNELS(X, plain) \
    MODEL_KERNELS(X, starling) POSE_KERNELS(X, starling) \
    MODEL_KERNELS(X, boids) \
    MODEL_KERNELS(X, weighted) X(weighted_nearest_forces, weighted_nearest, SEARCHING) \
    MODEL_KERNELS(X, cones) POSE_KERNELS(X, cones) \
    MODEL_KERNELS(X, aero) \
    MODEL_KERNELS(X, leader) POSE_KERNELS(X, leader) \
    MODEL_KERNELS(X, vicsek)
// clang-format on

#endif
