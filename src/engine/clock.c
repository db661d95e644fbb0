// The prediction of the step at which a simulation reaches a given time.
#include "engine/simulation.h"

#include <math.h>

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

// This runs the clock ahead through each keyframe that changes dt, just as the steps will.
uint32_t sturnus_steps_until(const sturnus_simulation *simulation, double time) {
    // This margin, in steps, keeps a frame that falls on a step from asking for the next one.
    const double rounding = 1e-6;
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
               reached + KEYFRAME_SLACK) { // One step may pass several keyframes, and the last one counts.
            const char *later = NULL;
            change = next_keyframe(simulation->authored, "flock.dt", change, &later);
            if (change <= reached + KEYFRAME_SLACK) value = later;
        }
        if (parse_dt(value) == dt) continue;
        base_time = reached;
        base_step += to_change;
        dt = parse_dt(value);
    }
    double steps = last_step - simulation->params.step;
    return steps <= 0 ? 0 : steps < UINT32_MAX - simulation->params.step ? (uint32_t)steps : UINT32_MAX;
}
