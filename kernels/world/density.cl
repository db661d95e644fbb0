// The density field, by the particle-mesh method. Birds are counted on a grid with cloud-in-cell weights. The
// counts are blurred and turned into a potential, and each bird is pushed up that potential's gradient. A
// fine grid gives surface tension and a limit to crowding. A coarse one pushes birds out of thick places.
// The grids wrap, so a bird far from the flock may feel the flock's image; sheets.cl has no such images.
//
// The counts are integers, so the result does not depend on the order of the birds. The grids are shifted at
// random for each update, so that they leave no pattern in the flock.
#ifndef KERNELS_WORLD_DENSITY_CL
#define KERNELS_WORLD_DENSITY_CL
#include "density_push.h"

// A bird's cell in a grid.
typedef struct {
    wide_uint node; // The index of the cell's lowest corner, before it is wrapped.
    Vector within;  // The bird's place in the cell, from 0 to 1 on each axis.
} GridPlace;

INLINE GridPlace place_in(const DensityGrid *grid, Vector shift, Vector position) {
    Vector at = mul_add_scalar(shift, position, grid->inverse_cell);
    wide_uint x = floor_to_int(at.x), y = floor_to_int(at.y), z = floor_to_int(at.z);
    GridPlace place = {
        x + y * grid->row + z * grid->plane,
        vector_of(saturated(at.x - to_real(x)), saturated(at.y - to_real(y)), saturated(at.z - to_real(z)))};
    return place;
}

// Returns the buffer index of one of a cell's corners. Its bits 0, 1 and 2 are the steps along y, z and x.
INLINE wide_uint corner_of(const DensityGrid *grid, const GridPlace *place, uint corner) {
    uint offset = (corner & 1) * grid->row + (corner >> 1 & 1) * grid->plane + (corner >> 2);
    return ((place->node + offset) & (grid->size - 1)) + grid->first;
}

// The entries of the counts that one item may change.
typedef struct {
    uint first, size;
} Entries;

INLINE void add_counts(const KernelArgs *args, Entries own, mask lanes, wide_uint index, wide_uint count) {
#if LANES > 1
    UintLanes indices, counts;
    indices.all = index;
    counts.all = count;
    FOR_LANES (lane, lane_bits(lanes & less_uint(index - own.first, splat_uint(own.size))))
        args->density_counts[indices.at[lane]] += counts.at[lane];
#else
    (void)own;
    if (lanes) atomic_add_uint(args->density_counts + index, count);
#endif
}

// Adds birds to their cells' corners. Each corner at the lower x gets at least 1, which marks it as in use. A
// count holds 2^26 birds.
INLINE void count_in(const KernelArgs *args, const DensityGrid *grid, Entries own, GridPlace place,
                     mask lanes) {
    uint reach = grid->plane + grid->row + 1; // A cell's last corner is this far beyond its first.
    lanes &= less_uint((place.node + reach - (own.first - grid->first)) & (grid->size - 1),
                       splat_uint(own.size + reach));
    if (!any_lane(lanes)) return;
    UNROLL
    for (uint edge = 0; edge < 4; edge++) {
        real weight = UNITS_PER_BIRD * (edge & 1 ? place.within.y : 1.0f - place.within.y) *
                      (edge & 2 ? place.within.z : 1.0f - place.within.z);
        wide_uint upper = truncated(weight * place.within.x + 0.5f);
        wide_uint lower = max_uint(truncated(weight + 0.5f) - upper, splat_uint(1));
        add_counts(args, own, lanes, corner_of(grid, &place, edge), lower);
        add_counts(args, own, lanes, corner_of(grid, &place, edge + 4), upper);
    }
}

INLINE void count_coarsely(const KernelArgs *args, Vector shift, const Bird *bird) {
    const DensityGrid *grid = &args->params->density.coarse;
    Entries all = {grid->first, grid->size};
    wide_uint turn = (bird->id + args->params->step / COARSE_SAMPLING) & (COARSE_SAMPLING - 1);
    count_in(args, grid, all, place_in(grid, shift, bird->position),
             occupied(args, bird->slot) & equal_uint(turn, splat_uint(0)));
}

#if LANES > 1
// Atomics are slow on a CPU. So item 0 owns the coarse grid and each other item a part of the fine one, as
// many as the sort has tiles, and each picks out its own birds from all.
KERNEL(count_density) {
    const StepParams *params = args->params;
    uint size = params->density.fine.size / ((params->grid.key_mask + 1) / params->tile_cells);
    Entries own = {(item - 1) * size, size};
    Vector shift = grid_shift(args);
    for (uint slot = 0; slot < params->birds; slot += LANES) {
        if (item == 0) {
            Bird bird = sorted_bird(args, slot / LANES);
            count_coarsely(args, shift, &bird);
        } else {
            count_in(args, &params->density.fine, own,
                     place_in(&params->density.fine, shift, load_vector(args, args->sorted, 0, slot)),
                     occupied(args, slot));
        }
    }
}
#else
KERNEL(count_density) {
    const DensityGrid *fine = &args->params->density.fine;
    Entries all = {0, fine->size};
    Vector shift = grid_shift(args);
    Bird bird = sorted_bird(args, item);
    count_in(args, fine, all, place_in(fine, shift, bird.position), occupied(args, bird.slot));
    count_coarsely(args, shift, &bird);
}
#endif

// Loads the counts of consecutive nodes.
INLINE wide_uint load_counts(const KernelArgs *args, const DensityGrid *grid, uint node) {
    GLOBAL uint *counts = args->density_counts + grid->first;
    node &= grid->size - 1;
    if (node + LANES <= grid->size) return load_uint(counts + node);
    return gather_uint(counts, (lane_numbers() + node) & (grid->size - 1));
}

// Returns the density at consecutive nodes in birds/m^3, blurred by 1/4, 1/2, 1/4 along each axis. The halves
// of the counts are summed apart, since the whole sum may not fit in 32 bits.
INLINE real blurred_density(const KernelArgs *args, const DensityGrid *grid, uint node) {
    wide_uint low = splat_uint(0), high = low;
    for (uint z = 0; z < 3; z++) {
        UNROLL
        for (uint y = 0; y < 3; y++) {
            uint middle = node + (y - 1) * grid->row + (z - 1) * grid->plane, shift = (y & 1) + (z & 1);
            wide_uint a = load_counts(args, grid, middle - 1), b = load_counts(args, grid, middle),
                      c = load_counts(args, grid, middle + 1);
            low += ((a & 0xffffU) + 2U * (b & 0xffffU) + (c & 0xffffU)) << shift;
            high += ((a >> 16) + 2U * (b >> 16) + (c >> 16)) << shift;
        }
    }
    return (to_real(high) * 65536.0f + to_real(low)) * grid->per_count;
}

// An item is LANES nodes. It skips those that no bird will read.
KERNEL(find_potential) {
    const Density *density = &args->params->density;
    uint node = item * LANES;
    if (node >= density->coarse.first) {
        store(args->potential + node,
              -density->openness * blurred_density(args, &density->coarse, node - density->coarse.first));
        return;
    }
    wide_uint used = load_counts(args, &density->fine, node) | load_counts(args, &density->fine, node - 1);
    if (!any_lane(less_uint(splat_uint(0), used))) return;
    real near = blurred_density(args, &density->fine, node);
    store(args->potential + node,
          density->surface_tension * near * reciprocal(near + density->edge_density) -
              density->crowding * max_real(near - density->crowding_density, splat(0.0f)));
}

// Returns the gradient of the potential, as it is interpolated within each bird's cell.
INLINE Vector gradient_in(const KernelArgs *args, const DensityGrid *grid, const GridPlace *place) {
    real level[4], slope[4]; // These are along the cell's four edges in the direction of x.
    UNROLL
    for (uint edge = 0; edge < 4; edge++) {
        real start = gather(args->potential, corner_of(grid, place, edge));
        slope[edge] = gather(args->potential, corner_of(grid, place, edge + 4)) - start;
        level[edge] = start + slope[edge] * place->within.x;
    }
    real y = place->within.y, z = place->within.z;
    return scaled(vector_of(blend(blend(slope[0], slope[1], y), blend(slope[2], slope[3], y), z),
                            blend(level[1] - level[0], level[3] - level[2], z),
                            blend(level[2] - level[0], level[3] - level[1], y)),
                  grid->inverse_cell);
}

// Stores each bird's push. It also clears the counts for the next update.
KERNEL(find_density_push) {
    const Density *density = &args->params->density;
    Bird bird = sorted_bird(args, item);
    Vector shift = grid_shift(args);
    GridPlace fine = place_in(&density->fine, shift, bird.position),
              coarse = place_in(&density->coarse, shift, bird.position);
    Vector push =
        plus(gradient_in(args, &density->fine, &fine), gradient_in(args, &density->coarse, &coarse));
    store_field(args, args->sorted, sorted_field(args->params->push_field), bird.slot, packed_push(push));
    uint items = (args->params->birds + LANES - 1) / LANES;
    uint words = density->coarse.first + density->coarse.size, share = (words / LANES + items - 1) / items;
    for (uint i = 0; i < share; i++) {
        // A CPU's thread is fastest on a run of its own, and a GPU where adjacent work-items write adjacent
        // words.
        uint at = LANES == 1 ? item + i * items : item * share + i;
        if (at < words / LANES) store_uint(args->density_counts + (size_t)at * LANES, splat_uint(0));
    }
}

#endif
