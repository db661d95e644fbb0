// The measurements, on flocks whose answers are known, and against all pairs.
#include "reference.h"

static sturnus_measures measured(const char *scene, const sturnus_flock *flock) {
    sturnus_measures measures;
    sturnus_simulation *simulation = simulation_of(scene_of("%s", scene), &on_cpu, flock);
    OK(sturnus_measure(simulation, true, &measures, &last_error));
    sturnus_destroy(simulation);
    return measures;
}

TEST(a_ring_mills_and_is_not_polarised) {
    sturnus_bird ring[100];
    for (int i = 0; i < 100; i++) {
        float c = cosf((float)i * FULL_TURN / 100), s = sinf((float)i * FULL_TURN / 100);
        ring[i] = (sturnus_bird){{5 + 10 * c, 7, 10 * s}, {-3 * s, 0, 3 * c}};
    }
    sturnus_measures measures = measured("boids", &(sturnus_flock){ring, 100, false});
    NEAR(measures.centroid[0], 5, 1e-5);
    NEAR(measures.speed, 3, 1e-5);
    NEAR(measures.milling, 1, 1e-5);
    NEAR(measures.polarisation, 0, 1e-5);
    NEAR(measures.diameter, 20, 1e-5);
    NEAR(measures.nearest_distance, 20 * sin(M_PI / 100), 1e-5);
    assert_true(isnan(measures.power));
    for (int i = 0; i < 100; i++)
        memcpy(ring[i].velocity, (float[]){(float)(1 + i), 0, 0}, sizeof ring[i].velocity);
    measures = measured("boids", &(sturnus_flock){ring, 100, false});
    NEAR(measures.polarisation, 1, 1e-9);
    NEAR(measures.milling, 0, 1e-5);
}

TEST(diameter_and_nearest_distance_equal_those_of_all_pairs) {
    uint64_t chance = 1;
    for (int trial = 0; trial < 60; trial++) {
        bool wraps = trial % 2;
        sturnus_flock flock = random_flock(&chance, 2 + one_of(&chance, 400), 3, 20, 1);
        for (size_t id = 0; id < flock.count;
             id++) { // a cube, the surface of a ball, a lattice full of twins
            float *p = flock.birds[id].position, length = (float)norm(triple(p));
            for (int axis = 0; axis < 3; axis++)
                p[axis] = trial % 3 == 1   ? p[axis] * 9 / length
                          : trial % 3 == 2 ? 3 * roundf(p[axis] / 3)
                                           : p[axis];
        }
        double diameter = 0, nearest_sum = 0;
        for (size_t i = 0; i < flock.count; i++) {
            double nearest = INFINITY;
            for (size_t j = 0; j < flock.count; j++) {
                Triple o = add(triple(flock.birds[i].position), -1, triple(flock.birds[j].position));
                diameter = fmax(diameter, norm(o));
                if (j != i)
                    nearest =
                        fmin(nearest,
                             norm(wraps ? (Triple){remainder(o.x, 20), remainder(o.y, 20), remainder(o.z, 20)}
                                        : o));
            }
            nearest_sum += nearest;
        }
        sturnus_measures measures =
            measured(wraps ? "boids world.boundary=wrap world.size=20" : "boids", &flock);
        NEAR(measures.diameter, diameter, 1e-9);
        NEAR(measures.nearest_distance, nearest_sum / (double)flock.count, 1e-9);
        sturnus_flock_free(&flock);
    }
}

int main(void) { return RUN_TESTS(); }
