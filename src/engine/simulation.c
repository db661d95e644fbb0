// Making a simulation from a scene, and changing it in flight.
#include "engine/simulation.h"
#include "base/text.h"
#include "engine/grid.h"
#include "kernels/search/records.h"
#include "scene/rule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(STURNUS_MOST_BIRDS == 1U << ID_BITS, "a predator packs an id into ID_BITS");

const char *sturnus_version(void) { return STURNUS_VERSION; }

// Room for a vector read that starts at the last bird, and an odd number of cache lines, so that the same
// slot of different fields does not fall into one cache set.
static uint32_t stride_for(uint32_t birds) {
    return ((birds + 2 * WIDEST_LANES - 1) / WIDEST_LANES | 1) * WIDEST_LANES;
}

static uint64_t plan_buffers(const sturnus_simulation *simulation, uint32_t birds,
                             uint64_t sizes[BUFFER_COUNT]) {
    uint64_t array = (uint64_t)stride_for(birds) * sizeof(float), total = 0;
    memset(sizes, 0, BUFFER_COUNT * sizeof *sizes);
    sizes[BUFFER_state] = simulation->job.fields * array;
    sizes[BUFFER_sorted] = sorted_field(simulation->job.fields) * array;
    sizes[BUFFER_records] = RECORD_WORDS * array;
    sizes[BUFFER_notes] = NOTES * array;
    sizes[BUFFER_neighbours] = simulation->model.search(simulation->scene).nearest * array;
    sizes[BUFFER_key] = sizes[BUFFER_rank] = sizes[BUFFER_source] = array;
    sizes[BUFFER_cell_start] =
        ((uint64_t)key_count(birds) + 1) * sizeof(uint32_t); // one more ends the last run
    if (on_gpu_path(simulation->backend))
        sizes[BUFFER_cell_count] = ((uint64_t)key_count(birds) + MOST_TILES) * sizeof(uint32_t);
    sizes[BUFFER_blocks] = key_count(birds);
    sizes[BUFFER_offsets] = MOST_OFFSETS * sizeof(Offset);
    sizes[BUFFER_rule] = RULE_WORDS * sizeof(uint32_t);
    sizes[BUFFER_flock] = sizeof(Flock);
    sizes[BUFFER_tally] = sizeof(Tally);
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

static sturnus_status allocate_buffers(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    uint32_t birds = simulation->job.birds, most = birds;
    while (most > 0 && !fits(simulation, most)) most -= most / 100 + 1;
    uint64_t sizes[BUFFER_COUNT], total = plan_buffers(simulation, birds, sizes);
    if (most < birds)
        return BAD_INPUT(error,
                         "%u birds need %.1f GiB of memory, more than '%s' can give; it holds about %u, so "
                         "use fewer, or another device",
                         birds, (double)total / (1 << 30), backend->device.name, most);
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++)
        if (sizes[buffer]) size_buffer(backend, buffer, (size_t)sizes[buffer]);
    BlowUp never;
    memset(&never, 0xff, sizeof never);
    backend->write(backend, BUFFER_tally, offsetof(Tally, blow_up), sizeof never, &never);
    return backend_status(backend, error);
}

// Carries the scene's settings over to the job and the device.
static sturnus_status apply_scene(sturnus_simulation *simulation, sturnus_error *error) {
    const sturnus_scene *scene = simulation->scene;
    Job *job = &simulation->job;
    if (job->dt != scene->flock.dt) {
        sturnus_parameter dt;
        sturnus_scene_get(scene, "flock.dt", &dt);
        simulation->base_time = time_of(simulation);
        simulation->base_step = job->step;
        simulation->dt = dt.value[0];
    }
    job->dt = scene->flock.dt;
    job->inverse_dt = 1 / job->dt;
    TRY(send_world(simulation, error));
    TRY(send_shapes(simulation, error));

    uint32_t rule[RULE_WORDS];
    memcpy(rule, rule_of(scene), sizeof rule);
    simulation->model.derive(scene, rule);
    simulation->backend->write(simulation->backend, BUFFER_rule, 0, sizeof rule, rule);

    Search search = simulation->model.search(scene);
    if (search.nearest)
        size_buffer(simulation->backend, BUFFER_neighbours, sizeof(uint32_t) * search.nearest * job->stride);
    change_search(simulation, search);
    uint32_t attention = simulation->model.attention(scene);
    simulation->steps_to_keep = smaller(simulation->steps_to_keep, attention - 1);
    job->reach_growth = attention > 1 ? 1.04F : 1.1F;
    return backend_status(simulation->backend, error);
}

sturnus_status follow_keyframes(sturnus_simulation *simulation, double time, sturnus_error *error) {
    bool changed = false;
    TRY(follow_cues(simulation->authored, time, simulation->scene, &changed, error));
    if (changed) TRY(check_scene(simulation->scene, error));
    return changed ? apply_scene(simulation, error) : STURNUS_OK;
}

static sturnus_status set_up(sturnus_simulation *simulation, sturnus_context *context, int device,
                             uint32_t birds, sturnus_error *error) {
    sturnus_scene *scene = simulation->scene;
    if (!scene || !simulation->authored) return OUT_OF_MEMORY(error);
    scene->flock.birds = simulation->authored->flock.birds = birds;
    simulation->model = model_of(scene);
    simulation->all_pairs = context->options.all_pairs;
    simulation->launch_birds = context->options.launch_birds;
    simulation->job = (Job){.birds = birds,
                            .stride = stride_for(birds),
                            .fields = fields_of(scene),
                            .shown_field = simulation->model.shown_field,
                            .seed = scene->flock.seed,
                            .stages = simulation->model.runge_kutta ? 4 : 1,
                            .per_bird = 1 / (float)birds};
    TRY(open_backend(context, device, &simulation->backend, error));
    if (scene->flock.model == MODEL_rule) {
        simulation->backend->rule_text = scene->rule->text;
        simulation->backend->rule_hash = scene->rule->hash;
        if (scene->rule->scalar_line || context->options.lanes == 1) simulation->backend->device.lanes = 1;
    }
    TRY(allocate_buffers(simulation, error));
    plan_passes(simulation);
    warn_of_route(scene, &simulation->warnings);
    TRY(check_later_shapes(scene, &simulation->warnings, error));
    TRY(apply_scene(simulation, error));
    return follow_keyframes(simulation, 0, error);
}

sturnus_status kept_if_good(sturnus_simulation **simulation, sturnus_status status) {
    if (status != STURNUS_OK) {
        sturnus_destroy(*simulation);
        *simulation = NULL;
    }
    return status;
}

sturnus_status create_empty(sturnus_context *context, int device, const sturnus_scene *scene, uint32_t birds,
                            sturnus_simulation **simulation, sturnus_error *error) {
    *simulation = calloc(1, sizeof **simulation);
    if (!*simulation) return OUT_OF_MEMORY(error);
    (*simulation)->scene = sturnus_scene_copy(scene);
    (*simulation)->authored = sturnus_scene_copy(scene);
    return kept_if_good(simulation, set_up(*simulation, context, device, birds, error));
}

void sturnus_destroy(sturnus_simulation *simulation) {
    if (!simulation) return;
    close_backend(simulation->backend);
    sturnus_scene_free(simulation->scene);
    sturnus_scene_free(simulation->authored);
    if (simulation->footage) simulation->close_footage(simulation->footage);
    free(simulation->shapes);
    free(simulation->replay);
    free(simulation);
}

sturnus_status sturnus_set(sturnus_simulation *simulation, const char *key, const char *value,
                           sturnus_error *error) {
    sturnus_parameter parameter;
    if (sturnus_scene_get(simulation->scene, key, &parameter) && parameter.needs_restart)
        return BAD_INPUT(error, "%s cannot change in flight; set it in the scene, and start again",
                         parameter.key);
    sturnus_scene *authored = sturnus_scene_copy(simulation->authored), *now = NULL,
                  *before = simulation->scene;
    sturnus_status status = authored ? sturnus_scene_set(authored, key, value, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK) status = check_cued_scene(authored, error);
    if (status == STURNUS_OK && is_among(strrchr(key, '.'), ".image .mask"))
        status = check_later_shapes(authored, &simulation->warnings, error);
    if (status == STURNUS_OK) status = scene_at(authored, time_of(simulation), &now, error);
    if (status == STURNUS_OK) { // an image that cannot be read is a refused value too
        simulation->scene = now;
        status = send_shapes(simulation, error);
        simulation->scene = before;
    }
    sturnus_scene_free(status == STURNUS_OK ? simulation->authored : authored);
    sturnus_scene_free(status == STURNUS_OK ? before : now);
    TRY(status);
    simulation->authored = authored;
    simulation->scene = now;
    warn_of_route(authored, &simulation->warnings);
    TRY(apply_scene(simulation, error));
    return simulation->replay ? simulation->replay->place(simulation, error) : STURNUS_OK;
}

const char *sturnus_remark(const sturnus_simulation *simulation) { return simulation->remark.message; }

const char *sturnus_warnings(const sturnus_simulation *simulation) { return simulation->warnings.message; }

const sturnus_scene *sturnus_present_scene(const sturnus_simulation *simulation) { return simulation->scene; }

sturnus_state sturnus_describe(const sturnus_simulation *simulation) {
    return (sturnus_state){.scene = simulation->authored,
                           .backend = simulation->backend->kind,
                           .device = simulation->backend->device,
                           .birds = simulation->job.birds,
                           .step = simulation->job.step,
                           .time = time_of(simulation),
                           .dt = simulation->dt};
}

// Reads a value of flock.dt as the clock takes it.
static double parse_dt(const char *text) {
    const Parameter *row = common_sections[SECTION_FLOCK].parameters;
    while (row->offset != offsetof(FlockSettings, dt)) row++;
    FlockSettings flock = {0};
    sturnus_parameter dt;
    parse_parameter(row, "", text, &flock, NULL);
    describe_parameter(row, &flock, &dt);
    return dt.value[0];
}

// It runs the clock ahead through each keyframe that changes dt, just as the steps will.
uint32_t sturnus_steps_until(const sturnus_simulation *simulation, double time) {
    const double rounding = 1e-6; // steps: keeps a frame that falls on a step from asking for the next one
    double base_time = simulation->base_time, base_step = simulation->base_step, dt = simulation->dt;
    double reached = time_of(simulation), last_step = 0;
    for (;;) {
        const char *value = NULL;
        double change = next_keyframe(simulation->authored, "flock.dt", reached + KEYFRAME_SLACK, &value);
        double to_change = ceil((change - KEYFRAME_SLACK - base_time) / dt);
        last_step = base_step + ceil((time - base_time) / dt - rounding);
        if (!(last_step > base_step + to_change)) break;
        reached = fmax(base_time + to_change * dt, nextafter(change - KEYFRAME_SLACK, INFINITY));
        while (change <=
               reached + KEYFRAME_SLACK) { // one step may pass several keyframes, of which the last counts
            const char *later = NULL;
            change = next_keyframe(simulation->authored, "flock.dt", change, &later);
            if (change <= reached + KEYFRAME_SLACK) value = later;
        }
        if (parse_dt(value) == dt) continue;
        base_time = reached;
        base_step += to_change;
        dt = parse_dt(value);
    }
    double steps = last_step - simulation->job.step;
    return steps <= 0 ? 0 : steps < UINT32_MAX - simulation->job.step ? (uint32_t)steps : UINT32_MAX;
}
