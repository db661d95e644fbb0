// The counts from which the edge and the sheets are computed.
#include "reference.h"

// Runs one counting kernel, and returns the buffer of counts.
static uint32_t *counts_after(sturnus_simulation *simulation, Kernel kernel) {
    Backend *backend = simulation->backend;
    simulation->params.searched = true;
    sort_birds(simulation);
    launch(simulation, kernel,
           kernel == KERNEL_count_density ? 1 + sort_tiles(simulation) : bird_items(simulation));
    uint32_t *counts = zeroed(backend->sizes[BUFFER_density_counts], 1);
    backend->read(backend, BUFFER_density_counts, 0, backend->sizes[BUFFER_density_counts], counts);
    return counts;
}

TEST(each_grid_holds_all_of_two_million_birds_in_a_flock_in_a_heap_and_scattered) {
    enum { BIRDS = 2000000 };
    static const double widths[] = {400, 0.01, 1e5};
    uint64_t chance = 30;
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        sturnus_flock flock = random_flock(&chance, BIRDS, 3, widths[i], 0.01);
        sturnus_simulation *simulation =
            simulation_of(scene_of("starling starling.edge=true"), &on_cpu, &flock);
        uint32_t *counts = counts_after(simulation, KERNEL_count_density);
        const DensityGrid grids[2] = {simulation->params.density.fine, simulation->params.density.coarse};
        for (int grid = 0; grid < 2; grid++) {
            double held = 0;
            for (uint32_t node = 0; node < grids[grid].size; node++) held += counts[grids[grid].first + node];
            // Each of a bird's four pairs of weights is rounded, by at most one part in 64 of the bird.
            NEAR(held / UNITS_PER_BIRD * (grid ? COARSE_SAMPLING : 1) / BIRDS, 1, i == 1 ? 4.0 / 64 : 0.01);
        }
        free(counts);
        sturnus_destroy(simulation);

        simulation = simulation_of(scene_of("murmuration"), &on_cpu, &flock);
        counts = counts_after(simulation, KERNEL_sum_cells);
        size_t held = 0;
        for (size_t entry = 0; entry < simulation->params.sheets.entries; entry++)
            held += counts[entry * RECORD_WORDS + ENTRY_BIRDS];
        assert_int_equal(held, BIRDS);
        free(counts);
        sturnus_destroy(simulation);
        sturnus_flock_free(&flock);
    }
}

int main(void) { return RUN_TESTS(); }
