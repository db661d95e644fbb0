// The life of a simulation object, from its scene to its destruction.
#include "engine/simulation.h"
#include "base/text.h"
#include "engine/grid.h"
#include "engine/stencil.h"
#include "kernels/search/records.h"
#include "scene/rule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(STURNUS_MOST_BIRDS == 1U << ID_BITS, "a predator packs an id into ID_BITS");

const char *sturnus_version(void) { return STURNUS_VERSION; }

void send_model(sturnus_simulation *simulation) {
    sturnus_scene *scene = simulation->scene;
    StepParams *params = &simulation->params;
    uint32_t rule[RULE_WORDS], birds = scene->flock.birds;
    send_evening(simulation);
    // Lengths that scale with the flock follow the birds that have joined it, though not down to a handful.
    scene->gathered = params->joined < birds ? max_u32(params->joined, birds / 20 + 1) : 0;
    memcpy(rule, rule_of(scene), sizeof rule);
    simulation->model.derive(scene, rule);
    simulation->backend->write(simulation->backend, BUFFER_rule, 0, sizeof rule, rule);
    params->density = plan_density(simulation, birds);
    params->sheets = plan_sheets(simulation, birds);
}

// Copies the scene's settings to the step parameters and the device.
static sturnus_status apply_scene(sturnus_simulation *simulation, sturnus_error *error) {
    const sturnus_scene *scene = simulation->scene;
    StepParams *params = &simulation->params;
    if (params->dt != scene->flock.dt) {
        finish_sums(simulation);
        sturnus_parameter dt;
        sturnus_scene_get(scene, "flock.dt", &dt);
        simulation->base_time = time_of(simulation);
        simulation->base_step = params->step;
        simulation->dt = dt.value[0];
    }
    params->dt = scene->flock.dt;
    params->inverse_dt = 1 / params->dt;
    send_world(simulation);
    TRY(send_predators(simulation, error));
    TRY(send_shapes(simulation, error));

    send_model(simulation);
    Search search = simulation->model.search(scene);
    resize_search_buffers(simulation);
    change_search(simulation, search);
    uint32_t search_interval = simulation->model.search_interval(scene);
    simulation->steps_until_search = min_u32(simulation->steps_until_search, search_interval - 1);
    // A guess that is too small costs a GPU far more than a CPU.
    params->radius_growth = search_interval > 1 && !on_gpu_path(simulation->backend) ? 1.04F : 1.1F;
    return backend_status(simulation->backend, error);
}

sturnus_status follow_keyframes(sturnus_simulation *simulation, double time, sturnus_error *error) {
    bool changed = false;
    TRY(read_key_tracks(&simulation->key_tracks, time, simulation->scene, &changed, error));
    if (changed) TRY(check_changeable(simulation->scene, error));
    return changed ? apply_scene(simulation, error) : STURNUS_OK;
}

sturnus_status follow_evening(sturnus_simulation *simulation, sturnus_error *error) {
    if (simulation->perches) {
        TRY(change_statuses(simulation, error));
        send_model(simulation);
    }
    bool cued = is_landing(simulation) || item_at(simulation->scene, ITEM_STOOP, 0);
    return cued ? send_predators(simulation, error) : STURNUS_OK;
}

static sturnus_status set_up(sturnus_simulation *simulation, sturnus_context *context, int device,
                             uint32_t birds, sturnus_error *error) {
    sturnus_scene *scene = simulation->scene;
    if (!scene || !simulation->authored || !simulation->drawing) return OUT_OF_MEMORY(error);
    scene->flock.birds = simulation->authored->flock.birds = birds;
    simulation->model = model_of(scene);
    simulation->fields = fields_of(scene);
    simulation->all_pairs = context->options.all_pairs;
    simulation->launch_birds = context->options.launch_birds;
    simulation->params = (StepParams){.birds = birds,
                                      .stride = stride_for(birds),
                                      .joined = NO_BIRD,
                                      .fields = simulation->fields.words - (simulation->fields.status > 0),
                                      .packed_field = simulation->fields.packed,
                                      .push_field = simulation->fields.push,
                                      .seed = scene->flock.seed,
                                      .stages = simulation->model.runge_kutta ? 4 : 1,
                                      .per_bird = 1 / (float)birds};
    TRY(open_backend(context, device, &simulation->backend, error));
    Backend *backend = simulation->backend;
    const sturnus_rule *rule = simulation->model.rule;
    if (rule) {
        backend->rule_text = rule->text;
        backend->rule_hash = rule->hash;
        backend->rule_divides = !rule->is_older;
        if (backend->rule_divides && !backend->rounds_division)
            add_remark(&simulation->warnings,
                       "'%s' does not promise to round / and sqrt correctly, so this rule may give other "
                       "bits on other devices.",
                       backend->device.name);
        if (rule->scalar_line || context->options.lanes == 1) backend->device.lanes = 1;
    }
    TRY(allocate_buffers(simulation, error));
    plan_passes(simulation);
    simulation->model.warn(scene, &simulation->warnings);
    warn_of_route(scene, &simulation->warnings);
    warn_of_lettering(scene, &simulation->warnings);
    warn_of_evening(scene, &simulation->warnings);
    TRY(compile_key_tracks(scene, &simulation->key_tracks, error));
    TRY(check_later_shapes(scene, &simulation->key_tracks, &simulation->warnings, error));
    TRY(apply_scene(simulation, error));
    return follow_keyframes(simulation, 0, error);
}

sturnus_status destroy_on_failure(sturnus_simulation **simulation, sturnus_status status) {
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
    (*simulation)->drawing = renderer.make();
    return destroy_on_failure(simulation, set_up(*simulation, context, device, birds, error));
}

void sturnus_destroy(sturnus_simulation *simulation) {
    if (!simulation) return;
    close_backend(simulation->backend);
    sturnus_scene_free(simulation->scene);
    sturnus_scene_free(simulation->authored);
    free_key_tracks(&simulation->key_tracks);
    renderer.release(simulation->drawing);
    free(simulation->description);
    free(simulation->shapes);
    free(simulation->perches);
    free(simulation->replay);
    free(simulation);
}

// Hashes a scene's settings, apart from the camera and the look.
static uint64_t hash_of_flight_keys(const sturnus_scene *scene) {
    uint64_t hash = hash_with(EMPTY_HASH, &scene->flock, sizeof scene->flock);
    hash = hash_with(hash, &scene->world, sizeof scene->world);
    hash = hash_with(hash, rule_of(scene), sizeof *scene->rules);
    return hash_with(hash, scene->items, scene->item_count * sizeof *scene->items);
}

sturnus_status sturnus_set(sturnus_simulation *simulation, const char *key, const char *value,
                           sturnus_error *error) {
    return sturnus_set_many(simulation, &key, &value, 1, error);
}

static sturnus_status set_in_flight(sturnus_scene *scene, const char *key, const char *value,
                                    sturnus_error *error) {
    sturnus_parameter parameter;
    sturnus_status status = sturnus_scene_set(scene, key, value, error); // This may add the key's section.
    if (sturnus_scene_get(scene, key, &parameter) && parameter.needs_restart)
        return BAD_INPUT(error, "%s cannot change in flight; set it in the scene, and start again",
                         parameter.key);
    return status;
}

sturnus_status sturnus_set_many(sturnus_simulation *simulation, const char *const *keys,
                                const char *const *values, size_t count, sturnus_error *error) {
    if (!count) return STURNUS_OK;
    sturnus_scene *authored = sturnus_scene_copy(simulation->authored), *now = NULL,
                  *before = simulation->scene;
    sturnus_status status = authored ? STURNUS_OK : OUT_OF_MEMORY(error);
    bool sets_image = false;
    for (size_t i = 0; i < count && status == STURNUS_OK; i++) {
        status = set_in_flight(authored, keys[i], values[i], error);
        sets_image |= status == STURNUS_OK && is_among(strrchr(keys[i], '.'), ".image .mask");
    }
    if (status == STURNUS_OK) status = check_keyframed_scene(authored, error);
    KeyTracks tracks = {0};
    bool changed = false;
    if (status == STURNUS_OK) status = compile_key_tracks(authored, &tracks, error);
    if (status == STURNUS_OK && sets_image)
        status = check_later_shapes(authored, &tracks, &simulation->warnings, error);
    if (status == STURNUS_OK) {
        now = sturnus_scene_copy(authored);
        status =
            now ? read_key_tracks(&tracks, time_of(simulation), now, &changed, error) : OUT_OF_MEMORY(error);
    }
    if (status == STURNUS_OK) { // An image that cannot be read makes the value invalid.
        simulation->scene = now;
        status = send_shapes(simulation, error);
        simulation->scene = before;
    }
    uint64_t former_keys = hash_of_flight_keys(simulation->authored);
    if (status == STURNUS_OK && former_keys != hash_of_flight_keys(authored))
        add_to_history(simulation, &former_keys, sizeof former_keys);
    sturnus_scene_free(status == STURNUS_OK ? simulation->authored : authored);
    sturnus_scene_free(status == STURNUS_OK ? before : now);
    free_key_tracks(status == STURNUS_OK ? &simulation->key_tracks : &tracks);
    TRY(status);
    simulation->key_tracks = tracks;
    simulation->authored = authored;
    simulation->scene = now;
    simulation->model.warn(authored, &simulation->warnings);
    warn_of_route(authored, &simulation->warnings);
    warn_of_lettering(authored, &simulation->warnings);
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
                           .birds = all_birds(simulation),
                           .step = simulation->params.step,
                           .time = time_of(simulation),
                           .dt = simulation->dt};
}
