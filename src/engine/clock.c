// The prediction of the step at which a simulation reaches a given time, and of the time that a film shows.
#include "engine/simulation.h"
#include "scene/pace.h"

#include <math.h>

double sturnus_time_after(const sturnus_simulation *simulation, double time, double seconds) {
    Pace pace = pace_of(simulation->authored, &simulation->key_tracks);
    return time_after(&pace, time, seconds);
}

// This runs the clock ahead through each keyframe that changes dt, just as the steps will.
uint32_t sturnus_steps_until(const sturnus_simulation *simulation, double time) {
    // This margin, in steps, keeps a frame that falls on a step from asking for the next one.
    const double rounding = 1e-6;
    double base_time = simulation->base_time, base_step = simulation->base_step, dt = simulation->dt;
    double reached = time_of(simulation), last_step = 0;
    for (;;) {
        const Knot *knot = NULL;
        double change = next_keyframe(&simulation->key_tracks, "flock.dt", reached + KEYFRAME_SLACK, &knot);
        double to_change = ceil((change - KEYFRAME_SLACK - base_time) / dt);
        last_step = base_step + ceil((time - base_time) / dt - rounding);
        if (!(last_step > base_step + to_change)) break;
        reached = fmax(base_time + to_change * dt, nextafter(change - KEYFRAME_SLACK, INFINITY));
        // One step may pass several keyframes, and the last one counts.
        while (change <= reached + KEYFRAME_SLACK) {
            const Knot *later = NULL;
            change = next_keyframe(&simulation->key_tracks, "flock.dt", change, &later);
            if (change <= reached + KEYFRAME_SLACK) knot = later;
        }
        if (knot->numbers[0] == dt) continue;
        base_time = reached;
        base_step += to_change;
        dt = knot->numbers[0];
    }
    double steps = last_step - simulation->params.step;
    return steps <= 0 ? 0 : steps < UINT32_MAX - simulation->params.step ? (uint32_t)steps : UINT32_MAX;
}
