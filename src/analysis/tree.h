// A k-d tree over points in double precision, for exact measurements of a flock on the host.
#ifndef ANALYSIS_TREE_H
#define ANALYSIS_TREE_H
#include "base/status.h"

typedef struct {
    double at[3];
    size_t id;
} Point;

typedef struct {
    double low[3], high[3];
} Bounds;

// Node n has the children 2n + 1 and 2n + 2, each with half of its points.
typedef struct {
    Point *points; // the caller's, reordered
    size_t count;
    Bounds *nodes;
} Tree;

typedef struct {
    double squared; // distance
    const Point *point;
} Hit;

// False when memory runs out. The caller frees tree->nodes.
bool build_tree(Point *points, size_t count, Tree *tree);

// Improves on `hits`: k entries, nearest first, which start at the squared distance to search within.
// The point with the id of `from` is passed over.
void find_hits(const Tree *tree, const Point *from, size_t k, Hit *hits);

// The exact largest distance between two points, which it reorders; NaN when memory runs out.
double diameter_of(Point *points, size_t count);

static inline double squared_distance(const double a[3], const double b[3]) {
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]);
}

#endif
