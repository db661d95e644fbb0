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

void set_reach(sturnus_simulation *simulation, float reach) {
    Job *job = &simulation->job;
    Offset offsets[MOST_OFFSETS];
    plan_grid(&job->world, job->birds, fmaxf(reach, SMALLEST_REACH), simulation->all_pairs, &job->grid,
              offsets);
    simulation->backend->write(simulation->backend, BUFFER_offsets, 0,
                               (job->grid.inner_offsets + job->grid.face_offsets) * sizeof *offsets, offsets);
    job->grid.has_blocks = simulation->search.distance > 3 * reach;
    job->grid.follows_flock = simulation->search.nearest && job->world.boundary != BOUNDARY_WRAP;
    job->sample_mask = 0;
    while (job->birds / (job->sample_mask + 1) > 2 * SAMPLED_BIRDS)
        job->sample_mask = 2 * job->sample_mask + 1;
}

static int ascending(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

void guess_search(sturnus_simulation *simulation, const Vector *sample, uint32_t count) {
    Search search = simulation->search;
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
    if (!search.nearest) return;
    // The sample is a thinner flock of the same shape.
    qsort(gaps, count, sizeof *gaps, ascending);
    double thinning = pow(2.0 * search.nearest * count / birds, 1.0 / simulation->job.world.dimensions);
    set_reach(simulation, fminf((float)(sqrt((double)gaps[count / 2]) * thinning), search.distance));
}

static bool is_steady(double before, double after) {
    return after < before * STEADY_RATIO && before < after * STEADY_RATIO;
}

sturnus_status review_search(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    Job *job = &simulation->job;
    Tally tally;
    const Tally cleared = {0};
    const size_t search_part = offsetof(Tally, candidates);
    backend->read(backend, BUFFER_tally, 0, sizeof tally, &tally);
    backend->write(backend, BUFFER_tally, search_part, sizeof tally - search_part, cleared.candidates);
    TRY(backend_status(backend, error));
    TRY(report_blow_up(simulation, tally.first_broken_step, error));

    double candidates = simulation->candidates;
    float reach = job->grid.reach;
    if (tally.sampled_birds) {
        simulation->candidates = (tally.candidates[0] + 0x1p32 * tally.candidates[1]) / tally.sampled_birds;
        float cheapest = cheapest_reach(tally.reach_histogram, simulation->search, job->birds,
                                        job->world.dimensions, backend->device.lanes);
        if (simulation->search.nearest && cheapest > 0 && cheapest != reach) set_reach(simulation, cheapest);
    }
    bool steady =
        is_steady(reach, job->grid.reach) && is_steady(candidates + 100, simulation->candidates + 100);
    simulation->review_interval =
        steady ? smaller(2 * simulation->review_interval, LONGEST_REVIEW_INTERVAL) : 1;
    simulation->review_step = job->step + simulation->review_interval;
    return STURNUS_OK;
}
