// The birds' poses: their keeping for slow motion, and their export for other programs to draw. The export
// runs the kernels' own pose and wingbeat on the host.
#include "base/clocks.h"
#include "kernels/draw/glide.h"
#include "kernels/draw/wings.h"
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

// Converts a bird's axes to a quaternion, starting from its largest component for accuracy.
static void to_quaternion(Vector x, Vector y, Vector z, float q[4]) {
    const float rows[4][4] = {{1 + x.x + y.y + z.z, y.z - z.y, z.x - x.z, x.y - y.x},
                              {y.z - z.y, 1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z},
                              {z.x - x.z, x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y},
                              {x.y - y.x, z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z}};
    int best = 0;
    for (int i = 1; i < 4; i++) best = rows[i][i] > rows[best][best] ? i : best;
    for (int i = 0; i < 4; i++) q[i] = rows[best][i] / (2 * sqrtf(rows[best][best]));
}

// Makes the birds that are not in the air level and still.
static sturnus_status rest_grounded(sturnus_simulation *simulation, const float *states, sturnus_pose *poses,
                                    sturnus_error *error) {
    float *statuses = calloc(all_birds(simulation), sizeof *statuses);
    sturnus_status status = statuses ? read_fields(simulation, simulation->fields.status, 1, statuses, error)
                                     : OUT_OF_MEMORY(error);
    for (size_t id = 0; id < all_birds(simulation) && status == STURNUS_OK; id++) {
        if (statuses[id] == STATUS_FLYING) continue;
        poses[id] = (sturnus_pose){.orientation = {1}};
        memcpy(poses[id].bird.position, states + id * simulation->params.fields, sizeof poses->bird.position);
    }
    free(statuses);
    return status;
}

sturnus_status sturnus_read_poses(sturnus_simulation *simulation, double lag, sturnus_pose *poses,
                                  sturnus_error *error) {
    StepParams params = simulation->params;
    params.birds = all_birds(simulation);
    uint32_t rule[RULE_WORDS];
    float *states = calloc((size_t)params.birds * params.fields + PREFETCH_AHEAD, sizeof *states);
    sturnus_status status =
        states ? read_fields(simulation, 0, params.fields, states, error) : OUT_OF_MEMORY(error);
    memcpy(rule, rule_of(simulation->scene), sizeof rule);
    simulation->model.derive(simulation->scene, rule);
    params.stride = 1; // A bird's fields then lie side by side.
    lag = fmin(fmax(lag, 0), simulation->dt);
    View view = {0};
    choose_glide(simulation, lag, &view);
    size_t kept_bytes = view.glide > 0 ? kept_pose_bytes(simulation) : 0;
    float *kept = kept_bytes ? malloc(kept_bytes) : NULL;
    if (kept) simulation->backend->read(simulation->backend, BUFFER_poses, 0, kept_bytes, kept);
    if (status == STURNUS_OK)
        status = kept_bytes && !kept ? OUT_OF_MEMORY(error) : backend_status(simulation->backend, error);
    read_gliding_tracks(&simulation->key_tracks, time_of(simulation) - lag, simulation->scene);
    WingClock clock = wing_clock_at(simulation->scene, time_of(simulation) - lag);
    read_gliding_tracks(&simulation->key_tracks, time_of(simulation), simulation->scene);
    for (size_t id = 0; id < params.birds && status == STURNUS_OK; id++) {
        const KernelArgs args = {
            .params = &params, .state = states + id * params.fields, .rule = rule, .poses = kept};
        Bird bird = bird_in_state(&args, 0);
        Pose pose = level_pose(bird.velocity);
        simulation->model.pose(&args, &bird, &pose);
        Wings wings = wings_at(clock, lifetime_random_key(&args, bird.id), 1);
        SET_VECTOR(poses[id].bird.position,
                   wrapped(&params.world, mul_add_scalar(bird.position, bird.velocity, (float)-lag)));
        if (kept && length_squared(bird.velocity) > 0) { // A bird on the ground has no kept pose.
            KeptPose before = kept_pose(&args, bird.id);
            glide_pose(&before, view.glide, &bird.velocity, &pose);
        }
        SET_VECTOR(poses[id].bird.velocity, bird.velocity);
        to_quaternion(pose.heading, pose.normal, cross3(pose.heading, pose.normal), poses[id].orientation);
        poses[id].wing_phase = wings.turns - floorf(wings.turns);
        poses[id].wing_angle = wings.dihedral * (1 - pose.spread);
    }
    free(kept);
    if (status == STURNUS_OK && simulation->grounded)
        status = rest_grounded(simulation, states, poses, error);
    free(states);
    return status;
}
