// Spacing, shape, groups, anisotropy and velocity correlation, as the field studies of starlings define them.
#include "analysis/frame.h"
#include "analysis/measure.h"
#include "base/machine.h"
#include "base/workers.h"

#include <math.h>
#include <stdlib.h>

#define WINGSPAN 0.38    // m: real starlings hardly ever come closer
#define LINK_SPACINGS 4  // near neighbours within so many mean nearest distances are of one group
#define FEWEST_PAIRS 8   // in a bin of C(r)
#define FLAT_RATIO 1e-12 // of variances, below which a flock has no thickness

typedef struct {
    double at[3][3];
} Matrix;

static void add_outer_product(Matrix *sum, const double v[3], double weight) {
    for (int i = 0; i < 9; i++) sum->at[i / 3][i % 3] += weight * v[i / 3] * v[i % 3];
}

// Jacobi's rotations on a symmetric matrix: its eigenvalues in rising order, and the eigenvector of the
// smallest.
static void decompose(Matrix m, double values[3], double smallest[3]) {
    Matrix vectors = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (int turn = 0; turn < 30; turn++) {
        int p = turn % 3, q = (p + 1) % 3;
        double angle = m.at[p][q] == 0 ? 0 : atan2(2 * m.at[p][q], m.at[p][p] - m.at[q][q]) / 2,
               c = cos(angle), s = sin(angle);
        for (int pass = 0; pass < 3; pass++) { // the matrix's rows, its columns, and the vectors
            for (int k = 0; k < 3; k++) {
                double *a = pass == 0 ? &m.at[p][k] : pass == 1 ? &m.at[k][p] : &vectors.at[p][k];
                double *b = pass == 0 ? &m.at[q][k] : pass == 1 ? &m.at[k][q] : &vectors.at[q][k], held = *a;
                *a = c * held + s * *b;
                *b = c * *b - s * held;
            }
        }
    }
    int low = 0;
    for (int i = 1; i < 3; i++) low = m.at[i][i] < m.at[low][low] ? i : low;
    double a = m.at[(low + 1) % 3][(low + 1) % 3], b = m.at[(low + 2) % 3][(low + 2) % 3];
    values[0] = m.at[low][low];
    values[1] = fmin(a, b);
    values[2] = fmax(a, b);
    for (int axis = 0; axis < 3; axis++) smallest[axis] = vectors.at[low][axis];
}

static void measure_shape(const sturnus_flock *flock, uint32_t up_axis, sturnus_figures *figures) {
    sturnus_measures all;
    measure_motion(flock, &all);
    Matrix spread = {{{0}}};
    for (size_t id = 0; id < flock->count; id++) {
        const float *p = flock->birds[id].position;
        add_outer_product(
            &spread, (double[]){p[0] - all.centroid[0], p[1] - all.centroid[1], p[2] - all.centroid[2]}, 1);
    }
    double variances[3], thin_axis[3];
    decompose(spread, variances, thin_axis);
    if (!(variances[0] > FLAT_RATIO * variances[2])) return;
    figures->proportions[0] = sqrt(variances[1] / variances[0]);
    figures->proportions[1] = sqrt(variances[2] / variances[0]);
    figures->tilt = fabs(thin_axis[up_axis]);
}

static void measure_spacing(const Hit *hits, size_t count, sturnus_figures *figures) {
    double sum = 0, squares = 0, close = 0;
    for (size_t i = 0; i < count; i++) {
        double squared = hits[i * STURNUS_RANKS].squared;
        sum += sqrt(squared);
        squares += squared;
        close += squared < WINGSPAN * WINGSPAN;
    }
    double mean = figures->nearest_distance = sum / (double)count;
    figures->nearest_spread = sqrt(fmax(squares / (double)count - mean * mean, 0));
    figures->share_too_close = close / (double)count;
    if (!(mean > 0)) return;
    for (int bin = 0; bin < STURNUS_BINS; bin++) figures->spacing[bin] = 0;
    for (size_t i = 0; i < count; i++) {
        double bin = sqrt(hits[i * STURNUS_RANKS].squared) / mean * STURNUS_BINS / STURNUS_SPACING_RANGE;
        if (bin < STURNUS_BINS) figures->spacing[(int)bin] += 1 / (double)count;
    }
}

static size_t root_of(size_t *parents, size_t i) {
    while (parents[i] != i) i = parents[i] = parents[parents[i]];
    return i;
}

// A bird that is linked to nobody is no group.
static double count_groups(const Tree *tree, const Hit *hits, double link, size_t *parents) {
    size_t count = tree->count, groups = 0;
    for (size_t i = 0; i < count; i++) parents[i] = i;
    for (size_t i = 0; i < count * STURNUS_RANKS; i++)
        if (hits[i].point && hits[i].squared <= link * link) {
            size_t own = root_of(parents, i / STURNUS_RANKS);
            parents[own] = root_of(parents, (size_t)(hits[i].point - tree->points));
        }
    for (size_t i = 0; i < count; i++)
        groups += parents[i] == i && hits[i * STURNUS_RANKS].squared <= link * link;
    return (double)groups;
}

static void measure_anisotropy(const Tree *tree, const Hit *hits, const double heading[3],
                               sturnus_figures *figures) {
    double length_squared = squared_distance(heading, (double[3]){0});
    for (size_t rank = 0; rank < STURNUS_RANKS && rank + 1 < tree->count && length_squared > 0; rank++) {
        Matrix directions = {{{0}}};
        for (size_t i = 0; i < tree->count; i++) {
            Hit hit = hits[i * STURNUS_RANKS + rank];
            const double *from = tree->points[i].at, *to = hit.point->at;
            if (hit.squared > 0)
                add_outer_product(&directions, (double[]){to[0] - from[0], to[1] - from[1], to[2] - from[2]},
                                  1 / hit.squared);
        }
        double values[3], emptiest[3];
        decompose(directions, values, emptiest);
        figures->anisotropy[rank] =
            pow(emptiest[0] * heading[0] + emptiest[1] * heading[1] + emptiest[2] * heading[2], 2) /
            length_squared;
    }
}

typedef struct {
    double pairs, distances, products;
} Bin;

static void add_pair(const sturnus_bird *a, const sturnus_bird *b, const double mean[3], double diameter,
                     Bin *bins) {
    double squared = 0, product = 0;
    for (int axis = 0; axis < 3; axis++) {
        squared +=
            ((double)a->position[axis] - b->position[axis]) * ((double)a->position[axis] - b->position[axis]);
        product += (a->velocity[axis] - mean[axis]) * (b->velocity[axis] - mean[axis]);
    }
    double distance = sqrt(squared);
    int index = (int)(distance / diameter * STURNUS_BINS);
    Bin *bin = &bins[index < STURNUS_BINS ? index : STURNUS_BINS - 1];
    *bin = (Bin){bin->pairs + 1, bin->distances + distance, bin->products + product};
}

// C(r) is scaled by the variance of the velocities, so it starts from 1; the correlation length is its first
// zero.
static bool measure_correlation(const sturnus_flock *flock, const double mean[3], size_t most_pairs,
                                sturnus_figures *figures) {
    Bin bins[STURNUS_BINS] = {{0}};
    size_t count = flock->count;
    if (count < 2) return false;
    for (size_t id = 0; id < count; id++)
        add_pair(&flock->birds[id], &flock->birds[id], mean, figures->diameter, bins);
    double variance = bins[0].products / (double)count;
    if (!(variance > 1e-12 * figures->speed * figures->speed)) return false;
    bins[0] = (Bin){0};
    bool sampled = (double)count * (double)(count - 1) / 2 > (double)most_pairs;
    uint64_t chance = 1;
    for (size_t pair = 0; sampled && pair < most_pairs; pair++) {
        chance = chance * 6364136223846793005U + 1442695040888963407U;
        size_t i = pair % count, j = (i + 1 + (size_t)((chance >> 32) * (count - 1) >> 32)) % count;
        add_pair(&flock->birds[i], &flock->birds[j], mean, figures->diameter, bins);
    }
    for (size_t i = 0; !sampled && i < count; i++)
        for (size_t j = 0; j < i; j++)
            add_pair(&flock->birds[i], &flock->birds[j], mean, figures->diameter, bins);

    double last_distance = 0, last = 1;
    for (int i = 0; i < STURNUS_BINS; i++) {
        if (bins[i].pairs < FEWEST_PAIRS) continue;
        double distance = bins[i].distances / bins[i].pairs,
               value = figures->correlation[i] = bins[i].products / bins[i].pairs / variance;
        if (value <= 0 && isnan(figures->correlation_length))
            figures->correlation_length = last_distance + (distance - last_distance) * last / (last - value);
        last_distance = distance;
        last = value;
    }
    return sampled;
}

#define SHARE_POINTS ((size_t)1024)

typedef struct {
    const Tree *tree;
    Hit *hits;
} Neighbourhood;

static void find_neighbours(void *data, uint32_t share) {
    const Neighbourhood *all = data;
    for (size_t i = share * SHARE_POINTS; i < (share + 1) * SHARE_POINTS && i < all->tree->count; i++) {
        Hit *hits = all->hits + i * STURNUS_RANKS;
        for (size_t rank = 0; rank < STURNUS_RANKS; rank++) hits[rank] = (Hit){INFINITY, NULL};
        find_hits(all->tree, &all->tree->points[i], STURNUS_RANKS, hits);
    }
}

static sturnus_status measure_neighbours(Point *points, size_t count, const double heading[3],
                                         sturnus_figures *figures, sturnus_error *error) {
    Tree tree = {0};
    Hit *hits = malloc(count * STURNUS_RANKS * sizeof *hits);
    size_t *parents = malloc(count * sizeof *parents);
    bool ready = hits && parents && build_tree(points, count, &tree);
    if (ready) {
        share_out_once(count > 2 * SHARE_POINTS ? processor_count() : 1,
                       (uint32_t)((count - 1) / SHARE_POINTS + 1), find_neighbours,
                       &(Neighbourhood){&tree, hits});
        measure_spacing(hits, count, figures);
        figures->groups = count_groups(&tree, hits, LINK_SPACINGS * figures->nearest_distance, parents);
        if (!isnan(figures->tilt)) measure_anisotropy(&tree, hits, heading, figures);
    }
    free(tree.nodes);
    free(hits);
    free(parents);
    return ready ? STURNUS_OK : OUT_OF_MEMORY(error);
}

sturnus_status analyze_frame(const sturnus_flock *flock, size_t moving, uint32_t up_axis, size_t most_pairs,
                             sturnus_figures *figures, bool *sampled, sturnus_error *error) {
    for (size_t i = 0; i < sizeof *figures / sizeof(double); i++) ((double *)figures)[i] = NAN;
    figures->birds = (double)flock->count;
    const sturnus_flock movers = {flock->birds, moving, false};
    double velocity[3] = {0};
    if (moving) {
        sturnus_measures motion;
        measure_motion(&movers, &motion);
        figures->speed = motion.speed;
        figures->polarisation = motion.polarisation;
        figures->milling = motion.milling;
    }
    for (size_t i = 0; i < 3 * moving; i++)
        velocity[i % 3] += flock->birds[i / 3].velocity[i % 3] / (double)moving;
    if (flock->count < 2) return STURNUS_OK;

    measure_shape(flock, up_axis, figures);
    Point *points = points_of(flock);
    figures->diameter = points ? diameter_of(points, flock->count) : NAN;
    sturnus_status status = !points || isnan(figures->diameter)
                                ? OUT_OF_MEMORY(error)
                                : measure_neighbours(points, flock->count, velocity, figures, error);
    free(points);
    if (figures->diameter > 0) *sampled |= measure_correlation(&movers, velocity, most_pairs, figures);
    return status;
}
