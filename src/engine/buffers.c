// The allocation of a simulation's device buffers.
#include "engine/grid.h"
#include "engine/simulation.h"
#include "kernels/data/evening.h"
#include "kernels/search/cells.h"
#include "kernels/search/records.h"

#include <string.h>

// Returns the length of a field's array. It has room for a vector load that starts at the last bird. It is an
// odd number of cache lines, so that one slot's fields do not all fall into the same cache set.
uint32_t stride_for(uint32_t birds) {
    return ((birds + 2 * WIDEST_LANES - 1) / WIDEST_LANES | 1) * WIDEST_LANES;
}

static uint64_t plan_buffers(const sturnus_simulation *simulation, uint32_t birds,
                             uint64_t sizes[BUFFER_COUNT]) {
    uint64_t array = (uint64_t)stride_for(birds) * sizeof(float), total = 0;
    memset(sizes, 0, BUFFER_COUNT * sizeof *sizes);
    sizes[BUFFER_state] = simulation->params.fields * array;
    sizes[BUFFER_sorted] = sorted_field(simulation->params.fields) * array;
    sizes[BUFFER_records] = RECORD_WORDS * array;
    sizes[BUFFER_neighbour_stats] = NEIGHBOUR_STATS * array;
    sizes[BUFFER_neighbours] = simulation->model.search(simulation->scene).nearest * array;
    Sheets sheets = plan_sheets(simulation, birds);
    bool keeps_neighbours = simulation->model.search_interval(simulation->scene) > 1;
    sizes[BUFFER_scratch] = (keeps_neighbours || sheets.entries ? RECORD_WORDS : SORT_ARRAYS) * array;
    sizes[BUFFER_cell_start] =
        ((uint64_t)key_count(birds) + 1) * sizeof(uint32_t); // One more entry ends the last cell.
    if (on_gpu_path(simulation->backend))
        sizes[BUFFER_cell_count] = ((uint64_t)key_count(birds) + MAX_TILES) * sizeof(uint32_t);
    DensityGrid last = plan_density(simulation, birds).coarse;
    sizes[BUFFER_density_counts] = sizes[BUFFER_potential] =
        ((uint64_t)last.first + last.size) * sizeof(float);
    if (sheets.entries)
        sizes[BUFFER_density_counts] = (uint64_t)sheets.entries * RECORD_WORDS * sizeof(uint32_t);
    sizes[BUFFER_blocks] = key_count(birds);
    sizes[BUFFER_offsets] = MAX_OFFSETS * sizeof(Offset);
    sizes[BUFFER_rule] = RULE_WORDS * sizeof(uint32_t);
    if (simulation->fields.status) sizes[BUFFER_rule] += sizeof(Evening) + MAX_ITEMS * sizeof(Approach);
    sizes[BUFFER_flock] = sizeof(Flock);
    sizes[BUFFER_counters] = sizeof(Counters);
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++) total += sizes[buffer];
    return total;
}

static bool fits(const sturnus_simulation *simulation, uint32_t birds) {
    uint64_t sizes[BUFFER_COUNT], total = plan_buffers(simulation, birds, sizes);
    const Backend *backend = simulation->backend;
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++)
        if (sizes[buffer] > backend->largest_buffer) return false;
    return total <= backend->device.memory / 10 * 9;
}

// Rounds down to two significant figures.
static uint32_t roughly(uint32_t number) {
    uint32_t unit = 1;
    while (number / unit >= 100) unit *= 10;
    return number / unit * unit;
}

sturnus_status allocate_buffers(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    uint32_t birds = simulation->params.birds, most = birds;
    while (most > 0 && !fits(simulation, most)) most -= most / 100 + 1;
    uint64_t sizes[BUFFER_COUNT], total = plan_buffers(simulation, birds, sizes);
    if (most < birds)
        return BAD_INPUT(error,
                         "%u birds need %.1f GiB of memory, more than '%s' can give; it holds about %u, so "
                         "use fewer, or another device",
                         birds, (double)total / (1 << 30), backend->device.name, roughly(most));
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++)
        if (sizes[buffer]) size_buffer(backend, buffer, (size_t)sizes[buffer]);
    BlowUp never;
    memset(&never, 0xff, sizeof never);
    backend->write(backend, BUFFER_counters, offsetof(Counters, blow_up), sizeof never, &never);
    return backend_status(backend, error);
}

void resize_search_buffers(sturnus_simulation *simulation) {
    uint64_t sizes[BUFFER_COUNT];
    plan_buffers(simulation, simulation->scene->flock.birds, sizes);
    if (sizes[BUFFER_neighbours])
        size_buffer(simulation->backend, BUFFER_neighbours, (size_t)sizes[BUFFER_neighbours]);
    size_buffer(simulation->backend, BUFFER_scratch, (size_t)sizes[BUFFER_scratch]);
}
