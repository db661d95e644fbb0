// The analysis, on synthetic flocks whose answers are known.
#include "analysis/frame.h"
#include "reference.h"

static sturnus_figures figures_of(const sturnus_flock *flock, size_t max_pairs) {
    return all_figures_of(flock, max_pairs).plain;
}

static sturnus_status analyze_text(const char *text, double fps, sturnus_analysis *analysis) {
    return sturnus_analyze_text(text, strlen(text), "tracks.csv", 1, fps, analysis, &last_error);
}

TEST(birds_at_random_have_poisson_spacing_and_no_preferred_direction) {
    uint64_t chance = 2;
    sturnus_flock flock = random_flock(&chance, 27000, 3, 30, 1);
    sturnus_figures metrics = figures_of(&flock, 1000);
    NEAR(metrics.nearest_distance, 0.554, 0.012); // at one bird a cubic metre
    NEAR(metrics.share_too_close, 1 - exp(-4 * M_PI / 3 * pow(0.38, 3)), 0.012);
    sturnus_flock_free(&flock);
    double mean = 0;
    for (int trial = 0; trial < 40; trial++) {
        flock = random_flock(&chance, 300, 3, 10, 1);
        metrics = figures_of(&flock, 1000);
        for (int rank = 0; rank < STURNUS_RANKS; rank++)
            mean += metrics.anisotropy[rank] / (40 * STURNUS_RANKS);
        sturnus_flock_free(&flock);
    }
    NEAR(mean, 1.0 / 3, 0.05);
}

TEST(ranks_of_birds_abreast_are_anisotropic_and_far_lattices_are_groups) {
    uint64_t chance = 3;
    sturnus_flock flock = random_flock(&chance, 1001, 3, 0.05, 0);
    for (int id = 0; id < 1001; id++) { // the last is a loner
        int rank = id / 100, layer = id / 10 % 10, far = rank / 4 + id / 1000;
        float *p = flock.birds[id].position;
        p[0] += 2.0F * (float)rank + 50.0F * (float)far;
        p[1] += (float)layer;
        p[2] += (float)(id % 10);
        flock.birds[id].velocity[0] = 10;
    }
    sturnus_figures metrics = figures_of(&flock, 1000);
    NEAR(metrics.anisotropy[0], 1, 0.01);
    NEAR(metrics.groups, 3, 0);
    assert_true(isnan(metrics.correlation_length)); // no bird differs from the mean
    for (int id = 0; id < 1001; id++) memcpy(flock.birds[id].velocity, (float[]){0, 0, 10}, 12);
    NEAR(figures_of(&flock, 1000).anisotropy[0], 0, 0.01);
    sturnus_flock_free(&flock);
}

// Along a rod, a velocity that turns once a wavelength has C(r) = cos(2 pi r / wavelength).
TEST(a_helix_of_velocities_has_a_quarter_wavelength_for_its_correlation_length) {
    uint64_t chance = 4;
    sturnus_flock flock = random_flock(&chance, 1500, 3, 0.1, 0);
    for (size_t id = 0; id < flock.count; id++) {
        float x = flock.birds[id].position[0] = (float)id / 15;
        memcpy(flock.birds[id].velocity, (float[]){10, cosf(x * FULL_TURN / 50), sinf(x * FULL_TURN / 50)},
               12);
    }
    NEAR(figures_of(&flock, SIZE_MAX).correlation_length, 12.5, 0.1);
    NEAR(figures_of(&flock, 100000).correlation_length, 12.5, 0.2);
    NEAR(figures_of(&flock, SIZE_MAX).correlation[STURNUS_BINS / 4], -1, 0.03);
    sturnus_flock_free(&flock);
}

TEST(tracks_get_their_velocities_from_differences_as_birds_come_and_go) {
    // Map coordinates, rows out of order, a lost position, and a bird seen only once.
    static const char tracks[] = "frame,id,x,y,z\n"
                                 "2,7,5000000.6,0,0\n0,7,5000000.0,0,0\n1,7,5000000.3,0,0\n"
                                 "1,8,5000000.3,1,0\n2,8,5000000.6,1,0\n0,8,NaN,NaN,NaN\n0,9,5000000.0,0,1\n";
    sturnus_analysis analysis;
    OK(analyze_text(tracks, 20, &analysis));
    assert_true(analysis.frames == 3 && analysis.differenced && analysis.skipped_rows == 1);
    NEAR(analysis.mean.speed, 6, 1e-5);
    NEAR(analysis.mean.polarisation, 1, 1e-9);
    NEAR(analysis.mean.nearest_distance, 1, 1e-6);
    REFUSED(analyze_text(tracks, 0, &analysis), "--fps");

    OK(analyze_text("time (s);id;x;y\n0,5;a;0;0\n1,0;a;3;4\n", 0, &analysis));
    NEAR(analysis.mean.speed, 10, 1e-6);
    OK(analyze_text("x,y,z\n0,0,0\n0,0,2\n", 0, &analysis));
    assert_true(isnan(analysis.mean.speed) && analysis.mean.diameter == 2);
    REFUSED(analyze_text("id,x,y\n1,0,0\n1,1,1\n", 0, &analysis), "line 3 has the same id as line 2");
}

int main(void) { return RUN_TESTS(); }
