// How birds answer the cursor.
#include "reference.h"

TEST(a_cones_bird_veers_from_the_cursor_as_from_a_neighbour) {
    sturnus_bird bird = {{0, 2, 0}, {8, 0, 0}};
    sturnus_simulation *simulation = simulation_of(scene_of("cones cones.alignment=0 cones.separation=0.25"),
                                                   &on_cpu, &(sturnus_flock){&bird, 1, false});
    free(picture_of(simulation, (sturnus_picture){.width = 160, .height = 90}));
    sturnus_point(simulation, true, 0.5, 0.5);
    OK(sturnus_step(simulation, 1, &last_error));
    sturnus_flock after = birds_of(simulation);
    NEAR(gap_between(after.birds[0].velocity, (float[]){8, 2, 0}), 0, 1e-5);
    sturnus_flock_free(&after);
    sturnus_destroy(simulation);
}

// The birds that are within some distances of the cursor after 12 s, and their mean speed round it in m/s.
typedef struct {
    size_t within_6, within_25;
    double circling;
} Crowd;

static Crowd crowd_at(const char *model, const char *cursor, double weight) {
    sturnus_simulation *simulation = simulation_of(
        scene_of("%s flock.birds=400 world.dimensions=2 world.size=60 world.cursor_size=0.1 world.cursor=%s",
                 model, cursor),
        &on_cpu, NULL);
    free(picture_of(simulation, (sturnus_picture){.width = 32, .height = 32}));
    sturnus_point_weighted(simulation, weight, 0.5, 0.5);
    OK(sturnus_step(simulation, sturnus_steps_until(simulation, 12), &last_error));
    sturnus_flock flock = birds_of(simulation);
    Crowd crowd = {0};
    for (size_t id = 0; id < flock.count; id++) {
        const float *at = flock.birds[id].position, *velocity = flock.birds[id].velocity;
        double distance = norm(triple(at));
        crowd.within_6 += distance < 6, crowd.within_25 += distance < 25;
        crowd.circling += (at[0] * velocity[1] - at[1] * velocity[0]) / distance / (double)flock.count;
    }
    sturnus_flock_free(&flock);
    sturnus_destroy(simulation);
    return crowd;
}

// The lure reaches about 25 m, so birds in the corners of the box are left alone.
TEST(birds_gather_in_a_ring_round_a_lure_and_circle_it) {
    for (int cones = 0; cones < 2; cones++) {
        Crowd crowd = crowd_at(cones ? "cones" : "boids-2d", "lures", 1);
        REQUIRE(crowd.within_25 > 200 && crowd.within_6 < 5 && crowd.circling > 4,
                "%zu birds are near and %zu in the middle, and they circle at %g m/s", crowd.within_25,
                crowd.within_6, crowd.circling);
    }
}

TEST(a_fading_fright_clears_less_space_and_a_fading_lure_turns_the_birds_less) {
    Crowd whole = crowd_at("boids-2d", "frightens", 1), faded = crowd_at("boids-2d", "frightens", 0.2);
    REQUIRE(2 * whole.within_6 < faded.within_6, "%zu and %zu birds are near", whole.within_6,
            faded.within_6);
    whole = crowd_at("boids-2d", "lures", 1), faded = crowd_at("boids-2d", "lures", 0.01);
    REQUIRE(2 * faded.circling < whole.circling, "they circle at %g and %g m/s", whole.circling,
            faded.circling);
}

int main(void) { return RUN_TESTS(); }
