// The analysis of one frame.
#ifndef ANALYSIS_FRAME_H
#define ANALYSIS_FRAME_H
#include "base/tree.h"

#define FEWEST_FOR_SHAPE \
    8 // birds: the axes of fewer are mostly chance, and one frame's ratio would swamp a mean

// Figures that are missing for the same reason.
typedef enum {
    ABOUT_SPEED,
    ABOUT_ORDER,
    ABOUT_SPACING,
    ABOUT_SHAPE,
    ABOUT_ANISOTROPY,
    ABOUT_INNER_SPACING,
    ABOUT_INNER_ANISOTROPY,
    ABOUT_CORRELATION,
    ABOUT_SPEED_CORRELATION,
    SUBJECTS
} Subject;

// All doubles, and NaN where they cannot be had.
typedef struct {
    sturnus_figures plain;
    double largest_group;                                   // as a share of the birds
    double inner_distance, inner_anisotropy[STURNUS_RANKS]; // corrected for the flock's border
    double speed_correlation_length, speed_correlation[STURNUS_BINS];
    double sampled_pairs;
} Figures;

#define FIGURE_COUNT (sizeof(Figures) / sizeof(double))

typedef struct {
    sturnus_flock flock; // y is up
    size_t moving;       // the first so many birds have velocities
    double wrap[3];      // each axis's period, or 0
    bool fills_box;      // along an axis that wraps
    size_t most_pairs;   // C(r) takes every pair, or so many random ones if that is fewer
    uint32_t threads;
    Figures figures;
    const char *why[SUBJECTS];
} Frame;

// Fills in the figures, and why any is missing.
sturnus_status analyze_frame(Frame *frame, sturnus_error *error);

// ---- Its parts ----

typedef struct {
    double at[3][3];
} Matrix;

// axes.c
void add_outer_product(Matrix *sum, const double v[3], double weight);
// Of a symmetric matrix: its eigenvalues in rising order, and the eigenvector of the smallest.
void decompose(Matrix m, double values[3], double smallest[3]);

// border.c. `hits` holds the STURNUS_RANKS nearest of each of the tree's points, and `depths` gets each one's
// distance from the flock's border. False when memory runs out.
bool find_depths(const Tree *tree, const Hit *hits, double spacing, double *depths);

// neighbours.c and correlation.c; `velocity` is the flock's mean.
sturnus_status measure_neighbours(Frame *frame, Point *points, const double velocity[3],
                                  sturnus_error *error);
void measure_correlation(Frame *frame, const double velocity[3]);

#endif
