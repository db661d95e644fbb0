// The export of the birds' poses, for other programs to draw. It runs the kernels' own pose and wingbeat on
// the host.
#include "base/clocks.h"
#include "kernels/draw/wings.h"
#include "kernels/world/motion.h"
#include "render/render.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
    WingClock clock = wing_clock_at(simulation->scene, time_of(simulation) - lag);
    for (size_t id = 0; id < params.birds && status == STURNUS_OK; id++) {
        const KernelArgs args = {.params = &params, .state = states + id * params.fields, .rule = rule};
        Bird bird = bird_in_state(&args, 0);
        Pose pose = level_pose(bird.velocity);
        simulation->model.pose(&args, &bird, &pose);
        Wings wings = wings_at(clock, lifetime_random_key(&args, bird.id), 1);
        SET_VECTOR(poses[id].bird.position,
                   wrapped(&params.world, mul_add_scalar(bird.position, bird.velocity, (float)-lag)));
        SET_VECTOR(poses[id].bird.velocity, bird.velocity);
        to_quaternion(pose.heading, pose.normal, cross3(pose.heading, pose.normal), poses[id].orientation);
        poses[id].wing_phase = wings.turns - floorf(wings.turns);
        poses[id].wing_angle = wings.dihedral * (1 - pose.spread);
    }
    free(states);
    return status;
}
