// How birds avoid obstacles.
#include "reference.h"

#define LONE                                                                              \
    "boids world.boundary=open boids.min_speed=0 boids.max_speed=100 world.look_ahead=2 " \
    "world.body_length=1 world.avoidance=1000 "

// How deep a point is in an obstacle; negative outside.
static double depth_inside(const ObstacleSettings *obstacle, const float position[3]) {
    Triple p = add(triple(position), -1, triple(obstacle->centre));
    if (obstacle->shape == OBSTACLE_SPHERE) return obstacle->radius - norm(p);
    if (obstacle->shape == OBSTACLE_CYLINDER)
        return fmin(obstacle->radius - hypot(p.x, p.z), obstacle->height / 2 - fabs(p.y));
    return fmin(fmin(obstacle->size[0] / 2 - fabs(p.x), obstacle->size[1] / 2 - fabs(p.y)),
                obstacle->size[2] / 2 - fabs(p.z));
}

TEST(a_bird_aims_one_body_length_outside_the_nearest_silhouette) {
    const double r = M_SQRT1_2;
    // From 10 m before a radius of 6, the tangent touches where the normal is (-0.6, 0.8).
    const struct {
        const char *obstacle;
        float velocity[3];
        Triple aim;
    } cases[] = {
        {"obstacle.a.radius=6", {10, 1, 0}, {-4.2, 5.6, 0}},
        {"obstacle.a.radius=6", {10, 0, -1}, {-4.2, 0, -5.6}},
        {"obstacle.a.radius=6 world.dimensions=2", {10, -1, 0}, {-4.2, -5.6, 0}},
        {"obstacle.a.shape=cylinder obstacle.a.radius=6 obstacle.a.height=90", {10, 0, 1}, {-4.2, 0, 5.6}},
        {"obstacle.a.shape=cylinder obstacle.a.radius=6 obstacle.a.height=4", {10, 1, 0}, {-6 - r, 2 + r, 0}},
        {"obstacle.a.shape=box obstacle.a.size=8,20,6", {10, 0, 1}, {-4 - r, 0, 3 + r}},
        {"obstacle.a.shape=box obstacle.a.size=8,20,6 world.dimensions=2", {10, -1, 0}, {-4 - r, -10 - r, 0}},
        {"obstacle.a.radius=6", {1, 0, 0}, {0, 0, 0}},    // beyond the look-ahead
        {"obstacle.a.radius=6", {-9, 0, 0}, {-20, 0, 0}}, // behind it
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_bird bird = {{-10, 0, 0}, {0}};
        memcpy(bird.velocity, cases[i].velocity, sizeof bird.velocity);
        sturnus_flock after =
            flock_after(scene_of(LONE "%s", cases[i].obstacle), &(sturnus_flock){&bird, 1, false}, 1);
        Triple expected =
            scale(norm(triple(bird.velocity)), direction(add(cases[i].aim, -1, triple(bird.position))));
        REQUIRE(norm(add(triple(after.birds[0].velocity), -1, expected)) < 1e-4, "case %zu", i);
        sturnus_flock_free(&after);
    }
}

// The share of bird-steps spent against a surface. No bird may ever be inside.
static double share_touching(sturnus_scene *scene, int steps) {
    sturnus_simulation *simulation = simulation_of(scene, &on_cpu, NULL);
    const sturnus_scene *running = simulation->scene;
    double touching = 0;
    for (int step = 0; step < steps; step++) {
        OK(sturnus_step(simulation, 1, &last_error));
        sturnus_flock flock = birds_of(simulation);
        for (size_t i = 0; item_at(running, ITEM_OBSTACLE, i); i++) {
            const ObstacleSettings *obstacle = &item_at(running, ITEM_OBSTACLE, i)->obstacle;
            for (size_t id = 0; id < flock.count; id++) {
                double depth = depth_inside(obstacle, flock.birds[id].position);
                REQUIRE(depth < 0, "bird %zu is inside at step %d", id, step);
                touching +=
                    depth > -0.03 * running->world.body_length ? 1.0 / steps / (double)flock.count : 0;
            }
        }
        sturnus_flock_free(&flock);
    }
    sturnus_destroy(simulation);
    return touching;
}

TEST(no_bird_enters_an_obstacle_and_steering_does_most_of_the_work) {
    static const char *const scenes[] = {"obstacles flock.birds=1500", "obstacles-2d flock.birds=600"};
    for (size_t i = 0; i < COUNT_OF(scenes); i++) {
        double steered_share = share_touching(scene_of("%s", scenes[i]), 500),
               blind_share = share_touching(scene_of("%s world.avoidance=0", scenes[i]), 500);
        print_message("%s: %.3g with steering, %.3g without\n", scenes[i], steered_share, blind_share);
        assert_true(steered_share < blind_share / 3);
    }
}

TEST(obstacles_and_predators_act_in_every_model_with_a_velocity) {
    static const char *const scenes[] = {
        "boids", "starling", "weighted",
        "cones", "aero",     "vicsek vicsek.noise=0 flock.dt=0.04 vicsek.speed=5 world.size=60"};
    sturnus_bird bird = {{-8, 0, 0}, {6, 0.1F, 0}};
    for (size_t i = 0; i < COUNT_OF(scenes); i++) {
        double rise[3];
        static const char *const things[] = {"", "obstacle.a.radius=4", "predator.a.position=-8,-2,0"};
        for (size_t j = 0; j < COUNT_OF(things); j++) {
            sturnus_flock after =
                flock_after(scene_of("%s %s", scenes[i], things[j]), &(sturnus_flock){&bird, 1, false}, 1);
            rise[j] = after.birds[0].velocity[1];
            sturnus_flock_free(&after);
        }
        REQUIRE(rise[1] > rise[0] + 0.02 && rise[2] > rise[0] + 0.02, "%s: %g %g %g", scenes[i], rise[0],
                rise[1], rise[2]);
    }
}

int main(void) { return RUN_TESTS(); }
