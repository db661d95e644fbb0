// Vicsek's model: constant speed, the neighbours' mean heading, and a random turn. 2D.
#ifndef KERNELS_MODELS_VICSEK_CL
#define KERNELS_MODELS_VICSEK_CL
#include "../world/motion.h"

typedef struct {
    float radius, noise, speed;
} VicsekRule;
CHECK_RULE(VicsekRule);

// Leaves the summed headings, the bird's own included, as the steering.
KERNEL(vicsek_forces) {
    CONSTANT VicsekRule *rule = RULE_OF(VicsekRule);
    Bird bird = bird_in(task, task->sorted, item);
    Vector headings = zero_vector();
    real count = splat(-1.0f), reach_squared = splat(rule->radius * rule->radius);
    Walk walk = start_walk(task, bird.position);
    FOR_CANDIDATES (other, task, walk, bird.position) {
        mask close = below(length_squared(offset_to(task, &walk, bird.position, other)), reach_squared);
        headings = plus_where(close, headings, unit(broadcast_vector(task, FIELD_VELOCITY, other)));
        count = added_where(close, count, splat(1.0f));
    }
    store_vector(task, task->force, FORCE_STEERING, bird.slot, headings);
    record_search(task, &bird, count, reach_squared, (ulong)walk.candidates * LANES);
}

KERNEL(vicsek_integrate) {
    CONSTANT VicsekRule *rule = RULE_OF(VicsekRule);
    Bird bird = bird_in(task, task->sorted, item);
    Vector ahead = scaled(unit(load_vector(task, task->force, FORCE_STEERING, bird.slot)), rule->speed);
    real turn = 0.5f * rule->noise * random_signed(dice_now(task, bird.id), STREAM_NOISE);
    bird.velocity =
        plus_times(times(ahead, cosine(turn)), vector_of(-ahead.y, ahead.x, splat(0.0f)), sine(turn));
    steer_and_fly(task, &bird, zero_vector(), rule->speed, rule->speed);
}

#endif
