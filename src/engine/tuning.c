// The auto-tuning of the neighbour search. Every few steps the host reads the device counters, to catch a
// blow-up and to fit the cells and the launches to the flock. Neither changes a result, so it does not matter
// when this happens.
#include "engine/grid.h"
#include "engine/simulation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_RETUNE_INTERVAL 32 // In steps.
#define SAMPLED_BIRDS 4096     // About this many birds report their search's cost at each step.
#define STEADY_RATIO 1.25      // A change by more than this factor brings the next tuning forward.
#define MAX_GRID_SHIFT 1024    // In cells.
#define MIN_CUTOFF 1e-9F       // In m.

static void clear_search_counters(sturnus_simulation *simulation) {
    const size_t from = offsetof(Counters, candidates), size = sizeof(Counters) - from;
    simulation->backend->write(simulation->backend, BUFFER_counters, from, size,
                               memset((char *)&simulation->counters + from, 0, size));
}

static void set_cutoff(sturnus_simulation *simulation, float cutoff) {
    StepParams *params = &simulation->params;
    Offset offsets[MAX_OFFSETS];
    plan_grid(&params->world, params->birds, fmaxf(cutoff, MIN_CUTOFF), simulation->all_pairs,
              params->search.nearest > 0, &params->grid, offsets);
    simulation->backend->write(
        simulation->backend, BUFFER_offsets, 0,
        (params->grid.inner_offsets + params->grid.x_face_offsets + params->grid.face_offsets) *
            sizeof *offsets,
        offsets);
    params->grid.has_blocks = simulation->params.search.distance > 3 * cutoff;
    params->grid.follows_flock = simulation->params.search.nearest && params->world.boundary != BOUNDARY_WRAP;
    // A row that straddles key 0 needs the slow search, so that key is moved away from the flock's centroid.
    if (params->grid.follows_flock)
        params->grid.centre_cell[0] = (float)min_u32(params->grid.stride[1] / 2, MAX_GRID_SHIFT);
    params->sample_mask = 0;
    while (params->birds / (params->sample_mask + 1) > 2 * SAMPLED_BIRDS)
        params->sample_mask = 2 * params->sample_mask + 1;
}

// Sets a new search. Until they are next measured, the candidates are assumed to grow with the searched
// volume.
void change_search(sturnus_simulation *simulation, Search search) {
    StepParams *params = &simulation->params;
    Search before = params->search;
    if (search.distance == before.distance && search.nearest == before.nearest) return;
    params->search = search;
    float cutoff = params->grid.cutoff;
    set_cutoff(simulation, search.nearest && cutoff > 0 ? fminf(cutoff, search.distance) : search.distance);
    double growth =
        cutoff > 0 ? fmax(pow((double)params->grid.cutoff / cutoff, params->world.dimensions), 1) : 1;
    simulation->candidates = fmin((simulation->candidates + 1) * growth, params->birds);
    simulation->max_candidates = fmin((simulation->max_candidates + 1) * growth, params->birds);
    simulation->retune_interval = 1;
    simulation->retune_step = params->step + 1;
    clear_search_counters(simulation);
}

void set_joined(sturnus_simulation *simulation, uint32_t joined) {
    StepParams *params = &simulation->params;
    uint32_t summed = min_u32(joined, params->birds);
    float per_bird = summed ? 1 / (float)summed : 0;
    if (per_bird != params->per_bird) finish_sums(simulation);
    params->joined = joined;
    params->per_bird = per_bird;
}

void set_flying(sturnus_simulation *simulation, uint32_t birds) {
    StepParams *params = &simulation->params;
    uint32_t keys = key_count(params->birds);
    if (birds > params->birds) simulation->retune_step = params->step + 1;
    simulation->grounded = all_birds(simulation) - birds;
    params->birds = birds;
    simulation->steps_until_search = 0;
    set_joined(simulation, params->joined);
    if (key_count(birds) == keys) return;
    plan_passes(simulation);
    set_cutoff(simulation, params->grid.cutoff);
}

static int ascending(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

void guess_search(sturnus_simulation *simulation, const Vector *sample, uint32_t count) {
    Search search = simulation->params.search;
    uint32_t birds = simulation->params.birds;
    float gaps[START_SAMPLE];
    double close_pairs = 0;
    for (uint32_t i = 0; i < count; i++) {
        gaps[i] = 1e30F;
        for (uint32_t j = 0; j < count; j++) {
            float squared = length_squared(minus(sample[i], sample[j]));
            close_pairs += squared < 4 * search.distance * search.distance;
            if (j != i) gaps[i] = fminf(gaps[i], squared);
        }
    }
    if (!count) return;
    simulation->candidates =
        simulation->all_pairs ? birds : (close_pairs - count) * birds / ((double)count * count);
    simulation->max_candidates = birds;
    if (!search.nearest) return;
    // The sample is a sparser flock of the same shape.
    qsort(gaps, count, sizeof *gaps, ascending);
    double thinning = pow(2.0 * search.nearest * count / birds, 1.0 / simulation->params.world.dimensions);
    set_cutoff(simulation, fminf((float)(sqrt((double)gaps[count / 2]) * thinning), search.distance));
}

static double bin_distance(uint32_t bin) {
    return sqrt((double)from_bits((FIRST_RADIUS_BIN + bin + 1) << 21));
}

// Estimates the cost of the search for a bird whose k-th neighbour is `needed` metres away, in units of one
// candidate.
static double search_cost(double cutoff, double needed, Search search, uint32_t birds, uint32_t dimensions,
                          uint32_t lanes) {
    const double alone_overhead = 130, row_cost = 3, cull_cost = 0.09, max_ranked = 1000, quick_row_cost = 14,
                 strangers_per_cell = 1.5;
    double ratio = cutoff / needed, rows = dimensions == 3 ? 9 : 3;
    double per_cell =
        search.nearest * (dimensions == 3 ? ratio * ratio * ratio / 4.19 : ratio * ratio / 3.14);
    if (lanes == 1) { // On the GPU path, each bird searches a box of its own size.
        double across = 1 + 2.2 / ratio, opened = dimensions == 3 ? across * across : across;
        double in_row = (across - 0.75) * (per_cell + strangers_per_cell);
        return across < 4 && in_row < 800 ? opened * (quick_row_cost + in_row)
                                          : 4 * (fmin(opened, 400) * quick_row_cost + in_row);
    }
    double walked = rows * (lanes + 2.25 * per_cell);
    double border = 2.2 * fmin(1 / ratio, 1), breadth = 0.9 + border;
    double ranked = (dimensions == 3 ? breadth * breadth : breadth) * (lanes + (0.25 + border) * per_cell);
    double cost =
        ranked < max_ranked ? (ranked + cull_cost * walked) / lanes : alone_overhead + cull_cost * walked / 4;
    if (needed <= cutoff) return cost;
    double across = 2 * needed / cutoff + 1, wide_rows = dimensions == 3 ? across * across : across;
    return cost + alone_overhead +
           fmin(fmin(wide_rows, 250 + wide_rows * across / 1000) * row_cost, 0.5 * birds / lanes);
}

// Returns the cut-off that makes the k-nearest search cheapest for a histogram of search radii, or 0 if that
// is empty.
static float cheapest_cutoff(const uint32_t histogram[RADIUS_BINS], Search search, uint32_t birds,
                             uint32_t dimensions, uint32_t lanes) {
    double best_cost = INFINITY, best = 0;
    for (uint32_t trial = 0; trial < RADIUS_BINS; trial++) {
        if (!histogram[trial]) continue;
        double cutoff = fmin(bin_distance(trial), search.distance), cost = 0;
        for (uint32_t bin = 0; bin < RADIUS_BINS; bin++)
            if (histogram[bin])
                cost += histogram[bin] * search_cost(cutoff, fmin(bin_distance(bin), search.distance), search,
                                                     birds, dimensions, lanes);
        if (cost >= best_cost) continue;
        best_cost = cost;
        best = cutoff;
    }
    return (float)best;
}

static bool is_steady(double before, double after) {
    return after < before * STEADY_RATIO && before < after * STEADY_RATIO;
}

sturnus_status retune_search(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    StepParams *params = &simulation->params;
    TRY(sturnus_wait(simulation, error));
    const Counters counters = simulation->counters;
    clear_search_counters(simulation);
    double candidates = simulation->candidates;
    float cutoff = params->grid.cutoff;
    if (counters.sampled_birds) {
        simulation->candidates =
            (counters.candidates[0] + 0x1p32 * counters.candidates[1]) / counters.sampled_birds;
        simulation->max_candidates = counters.max_candidates;
        float cheapest = cheapest_cutoff(counters.radius_histogram, simulation->params.search, params->birds,
                                         params->world.dimensions, backend->device.lanes);
        if (simulation->params.search.nearest && cheapest > 0 && cheapest != cutoff)
            set_cutoff(simulation, cheapest);
    }
    bool steady =
        is_steady(cutoff, params->grid.cutoff) && is_steady(candidates + 100, simulation->candidates + 100);
    simulation->retune_interval = steady ? min_u32(2 * simulation->retune_interval, MAX_RETUNE_INTERVAL) : 1;
    simulation->retune_step = params->step + simulation->retune_interval;
    return STURNUS_OK;
}
