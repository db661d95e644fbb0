// The list of all kernels, with the buffers that each receives.
#ifndef KERNELS_LIST_H
#define KERNELS_LIST_H
// Where a kernel runs: at EVERY width, only in a CPU's VECTORS, or only on the GPU path, either as SCALAR
// work-items or in work-GROUPS. An OPENCL kernel runs at every width, but needs an OpenCL driver to compile
// it.
typedef enum { RUNS_EVERY, RUNS_VECTORS, RUNS_SCALAR, RUNS_GROUPS, RUNS_OPENCL } Runs;

// The sets of arguments. B(name) asks for a buffer, and V() asks for the View. On the GPU path, a kernel that
// takes STEPPING or SUMMING can also sum the birds for the reduction.
// clang-format off
#define SORTING(B, V) B(state) B(records) B(sorted) B(scratch) B(cell_count) B(cell_start) B(blocks) B(flock) B(counters)
#define SEARCHING(B, V) B(records) B(sorted) B(neighbour_stats) B(neighbours) B(scratch) B(cell_start) B(offsets) B(blocks) B(flock) B(counters)
#define STEPPING(B, V) B(state) B(records) B(sorted) B(neighbour_stats) B(rule) B(neighbours) B(carried) B(cell_start) B(offsets) B(flock) \
    B(counters) B(predators) B(predator_states) B(obstacles) B(scratch)
#define REDUCING(B, V) B(state) B(flock) B(counters) B(predators) B(predator_states) B(obstacles)
#define PROJECTING(B, V) V() B(state) B(neighbour_stats) B(rule) B(counters) B(obstacles) B(poses) B(sprites) B(large_sprites)
#define HUNTING(B, V) V() B(predators) B(predator_states) B(obstacles) B(poses) B(sprites) B(large_sprites)
#define PAINTING(B, V) V() B(obstacles) B(sprites) B(large_sprites) B(depth) B(reflection) B(sky) B(pixels)
#define REFLECTING(B, V) V() B(state) B(reflection)
#define SUMMING(B, V) B(state) B(records) B(scratch) B(flock) B(counters) B(predator_states) B(obstacles) B(shape_targets)
#define STARTING(B, V) B(state) B(rule) B(counters)
#define MESHING(B, V) B(records) B(sorted) B(density_counts) B(potential)
#define SHEETING(B, V) B(records) B(sorted) B(scratch) B(density_counts) B(counters)
#define SAMPLING(B, V) B(state) B(sampled)
#define LANDING(B, V) B(state) B(neighbour_stats) B(neighbours) B(rule) B(counters)
#define PROBING(B, V) B(carried)

// Each row is X(kernel, part, arguments, where it runs). A part is one OpenCL program, which is built when one of its
// kernels is first launched.
#define RADIUS_KERNELS(X, model) X(model##_step, model, STEPPING, EVERY) X(model##_slice, model##_slice, STEPPING, SCALAR)
#define NEAREST_KERNEL(X, model) X(model##_step, model, STEPPING, EVERY)
#define POSE_KERNELS(X, name) \
    X(name##_project, name##_pose, PROJECTING, EVERY) X(name##_record_rider, name##_pose, PROJECTING, EVERY) \
    X(name##_keep_pose, name##_pose, PROJECTING, EVERY)
#define KERNELS(X) \
    X(probe_arithmetic, core, PROBING, EVERY) \
    X(find_keys, core, SORTING, VECTORS) X(sort_tile, core, SORTING, VECTORS) X(reorder_birds, core, SORTING, VECTORS) \
    X(count_birds, core, SORTING, GROUPS) X(scan_tiles, core, SORTING, GROUPS) \
    X(list_ids, core, SORTING, SCALAR) X(place_by_id, core, SORTING, SCALAR) X(place_birds, core, SORTING, SCALAR) \
    X(repack_records, core, SORTING, EVERY) \
    X(reduce_birds, core, SUMMING, EVERY) X(finish_reduction, core, REDUCING, VECTORS) \
    X(finish_reduction_in_group, core, REDUCING, GROUPS) \
    X(move_predators, predators, REDUCING, EVERY) X(finish_and_move_predators, predators, REDUCING, GROUPS) \
    X(direct_birds, direct, SUMMING, EVERY) \
    X(list_landed, landing, LANDING, EVERY) X(copy_bird, landing, LANDING, EVERY) \
    X(count_density, density, MESHING, EVERY) X(find_potential, density, MESHING, EVERY) \
    X(find_density_push, density, MESHING, EVERY) \
    X(find_sheet_push, sheets, SHEETING, EVERY) \
    X(sum_cells, sheets, SHEETING, VECTORS) X(sum_cells_in_groups, sheets, SHEETING, GROUPS) \
    X(find_cell_pushes_in_lanes, sheets, SHEETING, VECTORS) X(find_cell_pushes, sheets, SHEETING, GROUPS) \
    X(find_nearest_in_lanes, nearest, SEARCHING, VECTORS) X(find_nearest_quickly, nearest, SEARCHING, GROUPS) \
    X(find_nearest_thoroughly, nearest, SEARCHING, GROUPS) X(find_nearest_of_all, all_pairs, SEARCHING, SCALAR) \
    X(sample_birds, draw, SAMPLING, EVERY) X(project_predators, draw, HUNTING, EVERY) X(keep_predators, draw, HUNTING, EVERY) X(add_sprites, draw, PAINTING, EVERY) \
    X(add_large_sprites, draw, PAINTING, SCALAR) X(find_field_range, draw, PROJECTING, EVERY) X(project_given_poses, draw, PROJECTING, EVERY) \
    X(clear_reflection, draw, REFLECTING, EVERY) X(reflect_birds, draw, REFLECTING, EVERY) \
    X(paint_sky, draw, PAINTING, EVERY) X(composite_picture, draw, PAINTING, EVERY) POSE_KERNELS(X, plain) \
    NEAREST_KERNEL(X, starling) NEAREST_KERNEL(X, starling_evening) POSE_KERNELS(X, starling) \
    RADIUS_KERNELS(X, boids) \
    RADIUS_KERNELS(X, weighted) NEAREST_KERNEL(X, weighted_nearest) \
    RADIUS_KERNELS(X, cones) POSE_KERNELS(X, cones) \
    RADIUS_KERNELS(X, aero) \
    NEAREST_KERNEL(X, leader) POSE_KERNELS(X, leader) \
    RADIUS_KERNELS(X, vicsek) \
    X(user_step, user, STEPPING, OPENCL) X(user_slice, user_slice, STEPPING, SCALAR) \
    X(user_nearest_step, user_nearest, STEPPING, OPENCL) X(user_start, user_start, STARTING, OPENCL)
// clang-format on

#ifndef IN_OPENCL
#define KERNEL_NAME(name, part, arguments, runs) KERNEL_##name,
typedef enum { NO_KERNEL, KERNELS(KERNEL_NAME) KERNEL_COUNT } Kernel;
#endif

#endif
