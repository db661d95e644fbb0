// The export of the birds' poses, for other programs to draw.
#include "render/render.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
    float *statuses = calloc((size_t)all_birds(simulation) + 1, sizeof *statuses);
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
    const Seam *seam = simulation->drawing->seam;
    double time = time_of(simulation) - lag;
    Blend mix = blend_at(seam, time);
    bool blends = mix.weight > 0;
    HostFlock flocks[2] = {{0}};
    sturnus_status status = read_host_flock(simulation, lag, flocks, error);
    if (status == STURNUS_OK && blends) status = read_earlier_flock(seam, time, flocks + 1, error);
    for (uint32_t id = 0; id < all_birds(simulation) && status == STURNUS_OK; id++) {
        Body body = blends ? blended_body(seam, &mix, flocks, id) : body_of(flocks, id);
        const Pose *pose = &body.pose;
        SET_VECTOR(poses[id].bird.position, body.position);
        // A body's velocity leaves out the drift, which moves it all the same.
        Vector velocity = blends ? mul_add_scalar(body.velocity, seam->drift, mix.rate) : body.velocity;
        SET_VECTOR(poses[id].bird.velocity, velocity);
        to_quaternion(pose->heading, pose->normal, cross3(pose->heading, pose->normal),
                      poses[id].orientation);
        poses[id].wing_phase = body.wings.turns - floorf(body.wings.turns);
        poses[id].wing_angle = body.wings.dihedral * (1 - pose->spread);
    }
    if (status == STURNUS_OK && simulation->grounded)
        status = rest_grounded(simulation, flocks->states, poses, error);
    free_host_flock(flocks);
    free_host_flock(flocks + 1);
    return status;
}
