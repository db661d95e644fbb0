// The birds' poses: their keeping for slow motion, and their posing on the host, which runs the kernels' own
// pose and wingbeat.
#include "base/clocks.h"
#include "kernels/draw/glide.h"
#include "kernels/world/motion.h"
#include "render/render.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Poses glide below this many steps in a second of film. It does not depend on the frame rate, so that every
// rate shows the same picture at one time.
#define FLUID_STEP_RATE 24

sturnus_status sturnus_step_for_pictures(sturnus_simulation *simulation, uint32_t steps,
                                         sturnus_error *error) {
    // Played tracks have steps that suit the pace.
    if (!steps || simulation->replay) return sturnus_step(simulation, steps, error);
    TRY(sturnus_step(simulation, steps - 1, error));
    if (simulation->scene->camera.pace >= FLUID_STEP_RATE * simulation->dt)
        return sturnus_step(simulation, 1, error);
    Backend *backend = simulation->backend;
    const StepParams *params = &simulation->params;
    const View view = {.kept_predators = simulation->scene->flock.birds};
    size_buffer(backend, BUFFER_poses,
                ((size_t)view.kept_predators + params->world.predators) * KEPT_WORDS * sizeof(float));
    backend->launch(backend, simulation->model.posing.keep_pose, params, &view, 0, bird_items(simulation));
    backend->launch(backend, KERNEL_keep_predators, params, &view, 0, params->world.predators);
    simulation->posed_step = params->step + 1;
    return sturnus_step(simulation, 1, error);
}

void choose_glide(const sturnus_simulation *simulation, double lag, View *view) {
    uint32_t kept = (uint32_t)(kept_pose_bytes(simulation) / (KEPT_WORDS * sizeof(float)));
    view->glide = kept ? (float)(lag / simulation->dt) : 0;
    // Predators change places when one comes or goes.
    uint32_t birds = simulation->scene->flock.birds;
    view->kept_predators = view->glide > 0 && kept - birds == simulation->params.world.predators ? birds : 0;
}

WingClock wing_clock_at(const sturnus_scene *scene, double time) {
    return (WingClock){fixed_point_phase(time / CLOCK_PERIOD),
                       fixed_point_phase(time * scene->look.wingbeat / CLOCK_PERIOD), scene->look.wingbeat};
}

sturnus_status read_host_flock(sturnus_simulation *simulation, double lag, HostFlock *flock,
                               sturnus_error *error) {
    Backend *backend = simulation->backend;
    lag = fmin(fmax(lag, 0), simulation->dt);
    *flock = (HostFlock){.simulation = simulation, .params = simulation->params, .view.lag = (float)lag};
    StepParams *params = &flock->params;
    params->birds = all_birds(simulation);
    params->stride = 1; // A bird's fields then lie side by side.
    memcpy(flock->rule, rule_of(simulation->scene), sizeof flock->rule);
    simulation->model.derive(simulation->scene, flock->rule);
    choose_glide(simulation, lag, &flock->view);
    read_gliding_tracks(&simulation->key_tracks, time_of(simulation) - lag, simulation->scene);
    flock->view.wing_clock = wing_clock_at(simulation->scene, time_of(simulation) - lag);
    read_gliding_tracks(&simulation->key_tracks, time_of(simulation), simulation->scene);

    size_t kept_bytes = flock->view.glide > 0 ? kept_pose_bytes(simulation) : 0,
           predators = params->world.predators;
    flock->states = calloc((size_t)params->birds * params->fields + PREFETCH_AHEAD, sizeof(float));
    flock->predators = calloc(predators + 1, sizeof(PredatorState));
    flock->kept = kept_bytes ? malloc(kept_bytes) : NULL;
    if (!flock->states || !flock->predators || (kept_bytes && !flock->kept)) return OUT_OF_MEMORY(error);
    if (kept_bytes) backend->read(backend, BUFFER_poses, 0, kept_bytes, flock->kept);
    if (predators)
        backend->read(backend, BUFFER_predator_states, 0, predators * sizeof(PredatorState),
                      flock->predators);
    return read_fields(simulation, 0, params->fields, flock->states, error);
}

void free_host_flock(HostFlock *flock) {
    free(flock->states);
    free(flock->kept);
    free(flock->predators);
    *flock = (HostFlock){0};
}

Wings wings_of_body(const HostFlock *flock, WingClock clock, uint32_t index) {
    const KernelArgs args = {.params = &flock->params};
    uint32_t birds = flock->params.birds;
    return index < birds ? wings_at(clock, lifetime_random_key(&args, index), 1)
                         : wings_at(clock, lifetime_random_key(&args, ~(index - birds)), PREDATOR_TEMPO);
}

Body body_of(const HostFlock *flock, uint32_t index) {
    const StepParams *params = &flock->params;
    bool is_bird = index < params->birds;
    const KernelArgs args = {.params = params,
                             .state = flock->states + (is_bird ? (size_t)index * params->fields : 0),
                             .rule = flock->rule,
                             .poses = flock->kept};
    Bird bird = bird_in_state(&args, 0);
    if (!is_bird) {
        const Kinematics *predator = &flock->predators[index - params->birds].self;
        bird = (Bird){.id = index,
                      .position = VECTOR_AT(predator->position),
                      .velocity = VECTOR_AT(predator->velocity)};
    }
    Body body = {wrapped(&params->world, mul_add_scalar(bird.position, bird.velocity, -flock->view.lag)),
                 bird.velocity, level_pose(bird.velocity),
                 wings_of_body(flock, flock->view.wing_clock, is_bird ? bird.id : index)};
    if (is_bird) flock->simulation->model.pose(&args, &bird, &body.pose);
    // A bird on the ground has no kept pose.
    if (flock->kept && (is_bird ? length_squared(bird.velocity) > 0 : flock->view.kept_predators > 0)) {
        KeptPose before = kept_pose(&args, bird.id);
        glide_pose(&before, flock->view.glide, &body.velocity, &body.pose);
    }
    return body;
}
