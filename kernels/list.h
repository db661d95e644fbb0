// The name of every kernel, and what each is handed besides the job.
#ifndef KERNELS_LIST_H
#define KERNELS_LIST_H
// A kernel runs at EVERY width, or only in VECTORS, or only on the GPU path: there SINGLY, or in TEAMS. One
// that is DRIVEN runs at every width, but only where an OpenCL driver builds it.
typedef enum { RUNS_EVERY, RUNS_VECTORS, RUNS_SINGLY, RUNS_TEAMS, RUNS_DRIVEN } Runs;

// B(name) asks for a buffer, and V() for the view.
// clang-format off
#define SORTING(B, V) B(state) B(records) B(sorted) B(key) B(rank) B(source) B(cell_count) B(cell_start) B(blocks) B(flock) B(tally)
#define SEARCHING(B, V) B(records) B(sorted) B(notes) B(neighbours) B(rank) B(source) B(cell_start) B(offsets) B(blocks) B(flock) B(tally)
#define STEPPING(B, V) B(state) B(records) B(sorted) B(notes) B(rule) B(neighbours) B(carried) B(cell_start) B(offsets) B(flock) \
    B(tally) B(predators) B(hunts) B(obstacles)
#define SURVEYING(B, V) B(state) B(flock) B(tally) B(predators) B(hunts) B(obstacles)
#define PROJECTING(B, V) V() B(state) B(notes) B(rule) B(tally) B(predators) B(hunts) B(obstacles) B(sprites) B(large_sprites)
#define PAINTING(B, V) V() B(obstacles) B(sprites) B(large_sprites) B(depth) B(sky) B(pixels)
#define DIRECTING(B, V) B(state) B(records) B(flock) B(obstacles) B(spots)
#define PROBING(B, V) B(carried)

// X(kernel, part, what it is handed, where it runs). OpenCL builds a part when one of its kernels is first launched.
#define RADIUS_KERNELS(X, model) X(model##_step, model, STEPPING, EVERY) X(model##_slice, model##_slice, STEPPING, SINGLY)
#define NEAREST_KERNEL(X, model) X(model##_step, model, STEPPING, EVERY)
#define POSE_KERNELS(X, name) \
    X(name##_project, name##_pose, PROJECTING, EVERY) X(name##_sight_rider, name##_pose, PROJECTING, EVERY)
#define KERNELS(X) \
    X(probe_arithmetic, core, PROBING, EVERY) \
    X(find_keys, core, SORTING, VECTORS) X(sort_tile, core, SORTING, VECTORS) X(reorder_birds, core, SORTING, VECTORS) \
    X(count_birds, core, SORTING, SINGLY) X(sum_tiles, core, SORTING, TEAMS) X(scan_tiles, core, SORTING, TEAMS) \
    X(list_ids, core, SORTING, SINGLY) X(place_by_id, core, SORTING, SINGLY) X(place_birds, core, SORTING, SINGLY) \
    X(refile_birds, core, SORTING, EVERY) \
    X(survey_birds, core, SURVEYING, VECTORS) X(survey_in_teams, core, SURVEYING, TEAMS) \
    X(sum_up_flock, core, SURVEYING, EVERY) X(move_predators, predators, SURVEYING, EVERY) \
    X(direct_birds, direct, DIRECTING, EVERY) \
    X(find_nearest_together, nearest, SEARCHING, VECTORS) X(find_nearest_quickly, nearest, SEARCHING, SINGLY) \
    X(find_nearest_thoroughly, nearest, SEARCHING, TEAMS) X(find_nearest_of_all, all_pairs, SEARCHING, SINGLY) \
    X(project_predators, draw, PROJECTING, EVERY) X(add_sprites, draw, PAINTING, EVERY) \
    X(add_large_sprites, draw, PAINTING, SINGLY) \
    X(paint_sky, draw, PAINTING, EVERY) X(develop_picture, draw, PAINTING, EVERY) POSE_KERNELS(X, plain) \
    NEAREST_KERNEL(X, starling) POSE_KERNELS(X, starling) \
    RADIUS_KERNELS(X, boids) \
    RADIUS_KERNELS(X, weighted) NEAREST_KERNEL(X, weighted_nearest) \
    RADIUS_KERNELS(X, cones) POSE_KERNELS(X, cones) \
    RADIUS_KERNELS(X, aero) \
    NEAREST_KERNEL(X, leader) POSE_KERNELS(X, leader) \
    RADIUS_KERNELS(X, vicsek) \
    X(user_step, user, STEPPING, DRIVEN) X(user_slice, user_slice, STEPPING, SINGLY) \
    X(user_nearest_step, user_nearest, STEPPING, DRIVEN)
// clang-format on

#ifndef IN_OPENCL
#define KERNEL_NAME(name, part, handed, runs) KERNEL_##name,
typedef enum { NO_KERNEL, KERNELS(KERNEL_NAME) KERNEL_COUNT } Kernel;
#endif

#endif
