// The test of every metric against an answer computed another way, on lopsided flocks that are turned, moved,
// scaled and shuffled.
#include "reference.h"

typedef struct {
    Triple axes[3], shift;
    double scale;
} Placing;

static Triple cross(Triple a, Triple b) {
    return (Triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
static Triple in_cube(uint64_t *chance) {
    double x = uniform(chance, -1, 1), y = uniform(chance, -1, 1);
    return (Triple){x, y, uniform(chance, -1, 1)};
}

static Placing random_placing(uint64_t *chance) {
    Placing p = {.axes[0] = direction(in_cube(chance)), .scale = pow(10, uniform(chance, -2, 2))};
    p.axes[1] = direction(cross(p.axes[0], in_cube(chance)));
    p.axes[2] = cross(p.axes[0], p.axes[1]);
    p.shift = scale(1e5 * p.scale, in_cube(chance));
    return p;
}

static Triple turned(const Placing *p, const float v[3]) {
    return scale(p->scale, add(add(scale(v[0], p->axes[0]), v[1], p->axes[1]), v[2], p->axes[2]));
}

// Analyses a flock through a file with shuffled rows.
static sturnus_study *study_of(const sturnus_flock *flock, const Placing *p, const char *wrap,
                               uint64_t *chance) {
    char *text = NULL;
    size_t size = 0, start = one_of(chance, (uint32_t)flock->count);
    FILE *stream = open_memory(&text, &size);
    fputs("x,y,z,vx,vy,vz\n", stream);
    for (size_t i = 0; i < flock->count; i++) {
        const sturnus_bird *bird = &flock->birds[(start + i * 7919) % flock->count];
        Triple at = add(p->shift, 1, turned(p, bird->position)), v = turned(p, bird->velocity);
        fprintf(stream, "%.17g,%.17g,%.17g,%.9g,%.9g,%.9g\n", at.x, at.y, at.z, v.x, v.y, v.z);
    }
    assert_true(close_memory(stream, &text, &size));
    sturnus_tracks *tracks = NULL;
    sturnus_study *study = NULL;
    OK(sturnus_tracks_parse(text, size, "placed", &(sturnus_reading){.wrap = wrap}, &tracks, &last_error));
    OK(sturnus_study_tracks(tracks, NULL, NULL, &study, &last_error));
    sturnus_tracks_free(tracks);
    free(text);
    return study;
}

#define METRIC(key, index) sturnus_study_figure(study, key, index).mean

// With its mirror images in all three planes, a cloud's principal axes are x, y and z exactly.
TEST(proportions_and_tilt_are_those_of_a_mirrored_cloud_however_it_is_turned) {
    uint64_t chance = 1;
    for (int trial = 0; trial < 200; trial++) {
        sturnus_flock flock = random_flock(&chance, 8 * (1 + (size_t)one_of(&chance, 6)), 3, 2, 0);
        double squares[3] = {0}, stretch[3] = {1, uniform(&chance, 1, 9), uniform(&chance, 1, 30)};
        for (size_t i = 3 * flock.count; i-- > 0;) {
            float own = flock.birds[i / 24 * 8].position[i % 3];
            float *at = &flock.birds[i / 3].position[i % 3];
            *at = (float)(copysign(0.2 + fabsf(own), i / 3 >> i % 3 & 1 ? -1 : 1) * stretch[i % 3]);
            squares[i % 3] += (double)*at * *at;
        }
        int thin = squares[1] < squares[0];
        thin = squares[2] < squares[thin] ? 2 : thin;
        double middle = fmin(squares[(thin + 1) % 3], squares[(thin + 2) % 3]),
               longest = fmax(squares[(thin + 1) % 3], squares[(thin + 2) % 3]);
        Placing p = random_placing(&chance);
        sturnus_study *study = study_of(&flock, &p, NULL, &chance);
        NEAR(METRIC("middle_to_thinnest", 0) / sqrt(middle / squares[thin]), 1, 1e-4);
        NEAR(METRIC("longest_to_thinnest", 0) / sqrt(longest / squares[thin]), 1, 1e-4);
        if (middle > 1.1 * squares[thin]) NEAR(METRIC("tilt", 0), fabs(p.axes[thin].y), 1e-3);
        sturnus_study_free(study);
        sturnus_flock_free(&flock);
    }
}

enum { BIRDS = 150 };

static int by_distance(const void *a, const void *b) {
    return ((const Other *)a)->distance < ((const Other *)b)->distance ? -1 : 1;
}

// The emptiest direction, by power iteration and not by rotations.
static double anisotropy_by_iteration(Other (*others)[BIRDS], size_t rank, Triple heading) {
    Triple v = {0.3, 0.5, 0.8};
    for (int turn = 0; turn < 1500; turn++) {
        Triple next = scale(0.6 * BIRDS, v);
        for (size_t i = 0; i < BIRDS; i++) {
            Triple o = scale(1 / others[i][rank + 1].distance, others[i][rank + 1].offset);
            next = add(next, -dot(o, v), o);
        }
        v = direction(next);
    }
    return pow(dot(v, heading), 2);
}

// The first zero of a correlation, with the pairs sorted by distance, and not put into bins.
static double zero_by_sorting(Other *pairs, size_t count, double width) {
    qsort(pairs, count, sizeof *pairs, by_distance);
    for (size_t i = 50; i < count; i++) {
        double sum = 0;
        for (size_t j = i; j < count && pairs[j].distance < pairs[i].distance + width; j++)
            sum += pairs[j].offset.x;
        if (sum <= 0) return pairs[i].distance + width / 2;
    }
    return NAN;
}

TEST(motion_spacing_anisotropy_and_correlation_are_those_of_plain_sums_over_all_pairs) {
    uint64_t chance = 2;
    Other(*others)[BIRDS] = zeroed(BIRDS, sizeof *others), *pairs = zeroed(BIRDS * BIRDS, sizeof *pairs);
    for (int trial = 0; trial < 6; trial++) {
        sturnus_flock flock = random_flock(&chance, BIRDS, 3, 6, 0.1);
        Triple centre = {0}, mean = {0}, heading = {0}, spin = {0};
        double speed = 0, nearest = 0, squares = 0, close = 0, diameter = 0;
        for (sturnus_bird *bird = flock.birds; bird < flock.birds + BIRDS; bird++) {
            bird->position[0] = bird->position[0] * (6 + bird->position[0]), bird->position[1] *= 0.4F;
            bird->velocity[0] += 8 + 0.1F * bird->position[0],
                bird->velocity[2] += 2 * sinf(0.1F * bird->position[0]);
            centre = add(centre, 1.0 / BIRDS, triple(bird->position));
            mean = add(mean, 1.0 / BIRDS, triple(bird->velocity));
            speed += norm(triple(bird->velocity)) / BIRDS;
        }
        Placing p = random_placing(&chance);
        for (size_t i = 0; i < BIRDS; i++) {
            Triple at = triple(flock.birds[i].position), v = direction(triple(flock.birds[i].velocity));
            heading = add(heading, 1.0 / BIRDS, v);
            spin = add(spin, 1.0 / BIRDS, cross(direction(add(at, -1, centre)), v));
            for (size_t j = 0; j < BIRDS; j++) {
                Triple offset = add(triple(flock.birds[j].position), -1, at);
                others[i][j] = (Other){j, offset, norm(offset)};
            }
            qsort(others[i], BIRDS, sizeof(Other), by_distance);
            nearest += others[i][1].distance / BIRDS, squares += pow(others[i][1].distance, 2) / BIRDS;
            close += (others[i][1].distance * p.scale < 0.38) / (double)BIRDS;
            diameter = fmax(diameter, others[i][BIRDS - 1].distance);
        }
        sturnus_study *study = study_of(&flock, &p, NULL, &chance);
        NEAR(METRIC("speed", 0) / p.scale, speed, 1e-5);
        NEAR(METRIC("polarisation", 0), norm(heading), 1e-6);
        NEAR(METRIC("milling", 0), norm(spin), 1e-5);
        NEAR(METRIC("nearest_distance", 0) / p.scale, nearest, 1e-5);
        NEAR(METRIC("nearest_spread", 0) / p.scale, sqrt(squares - nearest * nearest), 1e-5);
        NEAR(METRIC("share_too_close", 0), close, 1e-9);
        NEAR(METRIC("diameter", 0) / p.scale, diameter, 1e-4);
        for (size_t rank = 0; rank < STURNUS_RANKS; rank += 3)
            NEAR(METRIC("anisotropy", rank), anisotropy_by_iteration(others, rank, direction(mean)), 2e-3);
        for (int of_speed = 0; of_speed < 2; of_speed++) {
            size_t count = 0;
            for (size_t i = 0; i < BIRDS * BIRDS; i++) {
                const Other *other = &others[i / BIRDS][i % BIRDS];
                Triple a = triple(flock.birds[i / BIRDS].velocity),
                       b = triple(flock.birds[other->id].velocity);
                double product = of_speed ? (norm(a) - speed) * (norm(b) - speed)
                                          : dot(add(a, -1, mean), add(b, -1, mean));
                if (other->id < i / BIRDS) pairs[count++] = (Other){0, {product, 0, 0}, other->distance};
            }
            NEAR(METRIC(of_speed ? "speed_correlation_length" : "correlation_length", 0) / p.scale,
                 zero_by_sorting(pairs, count, diameter / 40), diameter / 50);
        }
        sturnus_study_free(study);
        sturnus_flock_free(&flock);
    }
    free(others);
    free(pairs);
}

TEST(groups_are_counted_and_a_wrapped_face_parts_nothing) {
    uint64_t chance = 3;
    for (int trial = 0; trial < 10; trial++) {
        uint32_t groups = 1 + one_of(&chance, 4);
        sturnus_flock flock = random_flock(&chance, 27 * groups + 54, 3, 0.2, 1);
        for (size_t i = 0; i < flock.count; i++) { // lattices, of which the first is three times as long
            size_t row = i / 9, gaps = i < 81 ? 0 : i / 27 - 2, layer = i / 3 % 3;
            float *at = flock.birds[i].position;
            at[0] += (float)(row + 9 * gaps), at[1] += (float)layer, at[2] += (float)(i % 3);
        }
        Placing p = random_placing(&chance);
        p.shift = scale(1e-3, p.shift);
        sturnus_study *study = study_of(&flock, &p, NULL, &chance);
        NEAR(METRIC("groups", 0), groups, 0);
        NEAR(METRIC("largest_group", 0), 81.0 / (double)flock.count, 1e-9);
        double nearest = METRIC("nearest_distance", 0) / p.scale, ratio = METRIC("longest_to_thinnest", 0);
        sturnus_study_free(study);

        for (size_t i = 0; i < 3 * flock.count; i++)
            flock.birds[i / 3].position[i % 3] = fmodf(flock.birds[i / 3].position[i % 3] + 69, 70);
        study = study_of(&flock, &(Placing){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .scale = 1}, "70", &chance);
        NEAR(METRIC("groups", 0), groups, 0);
        NEAR(METRIC("nearest_distance", 0), nearest, 1e-4);
        NEAR(METRIC("longest_to_thinnest", 0), ratio, 1e-3);
        sturnus_study_free(study);
        sturnus_flock_free(&flock);
    }
}

// One snapshot's gamma has a standard deviation of 0.3, so these means have one of 0.02.
TEST(random_birds_in_a_thin_box_have_no_preferred_direction_and_poissons_spacing_once_corrected) {
    enum { TRIALS = 200, COUNT = 1500 };
    uint64_t chance = 4;
    double raw = 0, corrected[STURNUS_RANKS] = {0}, all = 0, nearest[2] = {0},
           edge = cbrt(COUNT / (2.8 * 5.6));
    for (int trial = 0; trial < TRIALS; trial++) {
        sturnus_flock flock = random_flock(&chance, COUNT, 3, edge, 0);
        Placing p = random_placing(&chance);
        p.scale = 1;
        for (sturnus_bird *bird = flock.birds; bird < flock.birds + COUNT; bird++) {
            Triple at = turned(
                       &p, (float[]){bird->position[0], 2.8F * bird->position[1], 5.6F * bird->position[2]}),
                   v = p.axes[1];
            *bird =
                (sturnus_bird){{(float)at.x, (float)at.y, (float)at.z}, {(float)v.x, (float)v.y, (float)v.z}};
        }
        Metrics metrics = all_figures_of(&flock, 10);
        raw += metrics.plain.anisotropy[6] / TRIALS;
        for (int rank = 0; rank < STURNUS_RANKS; rank++)
            corrected[rank] += metrics.inner_anisotropy[rank] / TRIALS;
        nearest[0] += metrics.plain.nearest_distance / TRIALS, nearest[1] += metrics.inner_distance / TRIALS;
        sturnus_flock_free(&flock);
    }
    for (int rank = 0; rank < STURNUS_RANKS; rank++) {
        print_message("%.3f ", corrected[rank]);
        all += corrected[rank] / STURNUS_RANKS;
    }
    print_message("; as seen, gamma(7) is %.3f; nearest %.4f, corrected %.4f\n", raw, nearest[0], nearest[1]);
    for (int rank = 0; rank < STURNUS_RANKS; rank++) NEAR(corrected[rank], 1.0 / 3, 0.065);
    NEAR(all, 1.0 / 3, 0.025);
    BETWEEN(raw, 0, 0.15);
    NEAR(nearest[1], 0.55396, 0.006);
    BETWEEN(nearest[0], 0.575, 0.6);
}

// In a ball of random points, the nearest distance goes as the inverse cube root of the density.
TEST(a_ball_whose_core_is_thinner_by_a_known_factor_is_measured_so) {
    uint64_t chance = 26;
    for (int thinning = 1; thinning <= 2; thinning++) {
        sturnus_flock flock = random_flock(&chance, 60000, 3, 2, 1);
        size_t kept = 0;
        for (size_t i = 0; i < flock.count; i++) {
            double radius = gap_between(flock.birds[i].position, (float[3]){0});
            if (radius < 1 && (radius > 0.8 || i % (size_t)thinning == 0))
                flock.birds[kept++] = flock.birds[i];
        }
        flock.count = kept;
        NEAR(all_figures_of(&flock, 1000).core_to_border, cbrt(thinning), 0.04);
        sturnus_flock_free(&flock);
    }
}

int main(void) { return RUN_TESTS(); }
