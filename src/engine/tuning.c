// Between steps, now and then, the host reads a few counters: to catch a blow-up, and to fit the cells and
// the launches to the flock. Neither changes a result, so it does not matter when this happens.
#include "engine/grid.h"
#include "engine/simulation.h"

#include <math.h>
#include <stdlib.h>

#define LONGEST_REVIEW_INTERVAL 32 // steps
#define SAMPLED_BIRDS 4096         // about so many a step report on their search
#define STEADY_RATIO 1.25          // a larger change brings the next review forward
#define SMALLEST_REACH 1e-9F       // m

static void clear_search_tally(sturnus_simulation *simulation) {
    static const Tally cleared = {0};
    const size_t from = offsetof(Tally, candidates);
    simulation->backend->write(simulation->backend, BUFFER_tally, from, sizeof cleared - from,
                               (const char *)&cleared + from);
}

static void set_reach(sturnus_simulation *simulation, float reach) {
    Job *job = &simulation->job;
    Offset offsets[MOST_OFFSETS];
    plan_grid(&job->world, job->birds, fmaxf(reach, SMALLEST_REACH), simulation->all_pairs, &job->grid,
              offsets);
    simulation->backend->write(simulation->backend, BUFFER_offsets, 0,
                               (job->grid.inner_offsets + job->grid.x_face_offsets + job->grid.face_offsets) *
                                   sizeof *offsets,
                               offsets);
    job->grid.has_blocks = simulation->job.search.distance > 3 * reach;
    job->grid.follows_flock = simulation->job.search.nearest && job->world.boundary != BOUNDARY_WRAP;
    job->sample_mask = 0;
    while (job->birds / (job->sample_mask + 1) > 2 * SAMPLED_BIRDS)
        job->sample_mask = 2 * job->sample_mask + 1;
}

// Until the next review has measured them, the candidates are taken to grow with the volume that is searched.
void change_search(sturnus_simulation *simulation, Search search) {
    Job *job = &simulation->job;
    Search before = job->search;
    if (search.distance == before.distance && search.nearest == before.nearest) return;
    job->search = search;
    float reach = job->grid.reach;
    set_reach(simulation, search.nearest && reach > 0 ? fminf(reach, search.distance) : search.distance);
    double growth = reach > 0 ? fmax(pow((double)job->grid.reach / reach, job->world.dimensions), 1) : 1;
    simulation->candidates = fmin((simulation->candidates + 1) * growth, job->birds);
    simulation->most_candidates = fmin((simulation->most_candidates + 1) * growth, job->birds);
    simulation->review_interval = 1;
    simulation->review_step = job->step + 1;
    clear_search_tally(simulation);
}

static int ascending(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

void guess_search(sturnus_simulation *simulation, const Vector *sample, uint32_t count) {
    Search search = simulation->job.search;
    uint32_t birds = simulation->job.birds;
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
    simulation->candidates =
        simulation->all_pairs ? birds : (close_pairs - count) * birds / ((double)count * count);
    simulation->most_candidates = birds;
    if (!search.nearest) return;
    // The sample is a thinner flock of the same shape.
    qsort(gaps, count, sizeof *gaps, ascending);
    double thinning = pow(2.0 * search.nearest * count / birds, 1.0 / simulation->job.world.dimensions);
    set_reach(simulation, fminf((float)(sqrt((double)gaps[count / 2]) * thinning), search.distance));
}

static double bin_distance(uint32_t bin) {
    return sqrt((double)from_bits((FIRST_REACH_BIN + bin + 1) << 21));
}

// A rough cost, in candidates of the shared walk, for a bird that needs to look `needed` far.
static double search_cost(double reach, double needed, Search search, uint32_t birds, uint32_t dimensions,
                          uint32_t lanes) {
    const double alone_overhead = 130, row_cost = 3, cull_cost = 0.09, most_ranked = 1000,
                 quick_row_cost = 14, strangers_a_cell = 1.5;
    double ratio = reach / needed, rows = dimensions == 3 ? 9 : 3;
    double per_cell =
        search.nearest * (dimensions == 3 ? ratio * ratio * ratio / 4.19 : ratio * ratio / 3.14);
    if (lanes == 1) { // each bird opens a box of its own size
        double across = 1 + 2.2 / ratio, opened = dimensions == 3 ? across * across : across;
        double in_row = (across - 0.75) * (per_cell + strangers_a_cell);
        return across < 7 && in_row < 200 ? opened * (quick_row_cost + in_row)
                                          : 4 * (fmin(opened, 400) * quick_row_cost + in_row);
    }
    double walked = rows * (lanes + 2.25 * per_cell);
    double border = 2.2 * fmin(1 / ratio, 1), breadth = 0.9 + border;
    double ranked = (dimensions == 3 ? breadth * breadth : breadth) * (lanes + (0.25 + border) * per_cell);
    double cost = ranked < most_ranked ? (ranked + cull_cost * walked) / lanes
                                       : alone_overhead + cull_cost * walked / 4;
    if (needed <= reach) return cost;
    double across = 2 * needed / reach + 1, wide_rows = dimensions == 3 ? across * across : across;
    return cost + alone_overhead +
           fmin(fmin(wide_rows, 250 + wide_rows * across / 1000) * row_cost, 0.5 * birds / lanes);
}

// The reach at which a search for the nearest is cheapest, given how far the birds had to look; 0 if none
// did.
static float cheapest_reach(const uint32_t histogram[REACH_BINS], Search search, uint32_t birds,
                            uint32_t dimensions, uint32_t lanes) {
    double best_cost = INFINITY, best = 0;
    for (uint32_t trial = 0; trial < REACH_BINS; trial++) {
        if (!histogram[trial]) continue;
        double reach = fmin(bin_distance(trial), search.distance), cost = 0;
        for (uint32_t bin = 0; bin < REACH_BINS; bin++)
            if (histogram[bin])
                cost += histogram[bin] * search_cost(reach, fmin(bin_distance(bin), search.distance), search,
                                                     birds, dimensions, lanes);
        if (cost >= best_cost) continue;
        best_cost = cost;
        best = reach;
    }
    return (float)best;
}

static bool is_steady(double before, double after) {
    return after < before * STEADY_RATIO && before < after * STEADY_RATIO;
}

sturnus_status review_search(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    Job *job = &simulation->job;
    Tally tally;
    backend->read(backend, BUFFER_tally, 0, sizeof tally, &tally);
    clear_search_tally(simulation);
    TRY(backend_status(backend, error));
    TRY(report_blow_up(simulation, &tally.blow_up, error));

    double candidates = simulation->candidates;
    float reach = job->grid.reach;
    if (tally.sampled_birds) {
        simulation->candidates = (tally.candidates[0] + 0x1p32 * tally.candidates[1]) / tally.sampled_birds;
        simulation->most_candidates = tally.most_candidates;
        float cheapest = cheapest_reach(tally.reach_histogram, simulation->job.search, job->birds,
                                        job->world.dimensions, backend->device.lanes);
        if (simulation->job.search.nearest && cheapest > 0 && cheapest != reach)
            set_reach(simulation, cheapest);
    }
    bool steady =
        is_steady(reach, job->grid.reach) && is_steady(candidates + 100, simulation->candidates + 100);
    simulation->review_interval =
        steady ? smaller(2 * simulation->review_interval, LONGEST_REVIEW_INTERVAL) : 1;
    simulation->review_step = job->step + simulation->review_interval;
    return STURNUS_OK;
}
