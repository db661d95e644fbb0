// The birds as they are drawn, for other programs to draw: the kernels' own pose and wingbeat, run on the
// host.
#include "kernels/draw/wings.h"
#include "kernels/world/motion.h"
#include "render/render.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// From the bird's own axes, by way of the largest of the four components.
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
    Job job = simulation->job;
    uint32_t rule[RULE_WORDS];
    float *states = calloc((size_t)job.birds * job.fields + PREFETCH_AHEAD, sizeof *states);
    sturnus_status status =
        states ? read_fields(simulation, 0, job.fields, states, error) : OUT_OF_MEMORY(error);
    memcpy(rule, rule_of(simulation->scene), sizeof rule);
    simulation->model.derive(simulation->scene, rule);
    job.stride = 1; // a bird's fields then lie side by side
    lag = fmin(fmax(lag, 0), simulation->dt);
    for (size_t id = 0; id < job.birds && status == STURNUS_OK; id++) {
        const Task task = {.job = &job, .state = states + id * job.fields, .rule = rule};
        Bird bird = bird_in_state(&task, 0);
        Pose pose = level_pose(bird.velocity);
        simulation->model.pose(&task, &bird, &pose);
        Wings wings = wings_at((float)(time_of(simulation) - lag), dice_for_life(&task, bird.id),
                               simulation->scene->look.wingbeat);
        SET_VECTOR(poses[id].bird.position,
                   wrapped(&job.world, plus_scaled(bird.position, bird.velocity, (float)-lag)));
        SET_VECTOR(poses[id].bird.velocity, bird.velocity);
        to_quaternion(pose.heading, pose.normal, crossed(pose.heading, pose.normal), poses[id].orientation);
        poses[id].wing_phase = wings.turns - floorf(wings.turns);
        poses[id].wing_angle = wings.dihedral * (1 - pose.spread);
    }
    free(states);
    return status;
}
