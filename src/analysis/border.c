// The flock's border, as in an alpha shape: what lies in a large empty ball is outside. Unlike a convex hull,
// that follows hollows, and a straggler does not move it. Correcting for it matters in a thin flock: for
// random points in a slab, gamma(7) is 0.07 as seen, and 0.33 corrected.
#include "analysis/frame.h"

#include <stdlib.h>

// The radius of the smallest empty ball, in nearest-neighbour distances. It would hold about 65 birds.
#define BALL_SPACINGS 4.5
#define LARGEST_BALL 1.2 // The largest ball is this many times that, since a larger only slows the search.
#define BALLS_TRIED 3    // A bird's depth is measured from this many nearest balls.
#define CORE_BALL_SPACINGS \
    3.5                   // The comparison of core and border uses smaller balls, which find thinner sheets.
#define CORE_SAMPLE 20000 // It samples at most this many birds.
#define MIN_FOR_CORE 200
#define NO_ID SIZE_MAX

// Looks for an empty ball on the side of a bird that its neighbours are not on. One that a bird reaches
// into is moved away from that bird. Returns its radius, or 0.
static double find_ball(const Tree *tree, const Point *bird, const Hit *hits, double wanted, Point *centre) {
    double away[3] = {0}, offset[3], reach = 1.15 * wanted;
    for (size_t rank = 0; rank < STURNUS_RANKS && hits[rank].point; rank++) {
        offset_within(tree->wrap, hits[rank].point->at, bird->at, offset);
        for (int axis = 0; axis < 3; axis++) away[axis] += offset[axis];
    }
    *centre = (Point){{bird->at[0], bird->at[1], bird->at[2]}, NO_ID};
    for (int turn = 0; turn < 4; turn++) {
        double length = sqrt(squared_distance(away, (double[3]){0}));
        if (!(length > 0)) return 0;
        for (int axis = 0; axis < 3; axis++) centre->at[axis] += away[axis] / length * reach;
        Hit nearest = {pow(LARGEST_BALL * wanted, 2), NULL};
        find_hits(tree, centre, 1, &nearest);
        double radius = sqrt(nearest.squared);
        if (radius >= wanted) return radius;
        if (radius < 0.55 * wanted || !nearest.point) return 0;
        offset_within(tree->wrap, nearest.point->at, centre->at, away);
        reach = 1.15 * wanted - radius;
    }
    return 0;
}

// The empty balls that touch the flock.
typedef struct {
    Point *centres;
    double *radii;
    Tree tree;
} Balls;

// Finds the balls of at least this radius. Returns false if memory runs out. Free them even then.
static bool find_balls(const Tree *tree, const Hit *hits, double radius, Balls *balls) {
    *balls = (Balls){.centres = malloc(tree->count * sizeof(Point)),
                     .radii = malloc(tree->count * sizeof(double))};
    if (!balls->centres || !balls->radii) return false;
    size_t count = 0;
    for (size_t i = 0; i < tree->count; i++) {
        Point *centre = &balls->centres[count];
        balls->radii[count] = find_ball(tree, &tree->points[i], hits + i * STURNUS_RANKS, radius, centre);
        for (int axis = 0; axis < 3; axis++)
            if (tree->wrap[axis] > 0) centre->at[axis] = remainder(centre->at[axis], tree->wrap[axis]);
        centre->id = count;
        count += balls->radii[count] > 0;
    }
    if (!build_tree(balls->centres, count, &balls->tree)) return false;
    for (int axis = 0; axis < 3; axis++) balls->tree.wrap[axis] = tree->wrap[axis];
    return true;
}

static void free_balls(Balls *balls) {
    free(balls->tree.nodes);
    free(balls->centres);
    free(balls->radii);
}

// Returns a bird's distance from the balls, up to `deepest`. No ball is larger than `largest`.
static double depth_of(const Balls *balls, Point bird, double deepest, double largest) {
    Hit near[BALLS_TRIED];
    bird.id = NO_ID;
    for (size_t k = 0; k < BALLS_TRIED; k++) near[k] = (Hit){(deepest + largest) * (deepest + largest), NULL};
    if (balls->tree.count) find_hits(&balls->tree, &bird, BALLS_TRIED, near);
    for (size_t k = 0; k < BALLS_TRIED && near[k].point; k++)
        deepest = fmin(deepest, (1 - 1e-6) * sqrt(near[k].squared) - balls->radii[near[k].point->id]);
    return deepest;
}

bool find_depths(const Tree *tree, const Hit *hits, double spacing, double *depths) {
    Balls balls;
    bool ready = find_balls(tree, hits, BALL_SPACINGS * spacing, &balls);
    for (size_t i = 0; ready && i < tree->count; i++) {
        // A depth matters only up to the bird's farthest neighbour, and to any usual nearest distance.
        double deepest =
            1.01 * fmin(fmax(sqrt(hits[(i + 1) * STURNUS_RANKS - 1].squared), 2.5 * spacing), 8 * spacing);
        depths[i] = depth_of(&balls, tree->points[i], deepest, LARGEST_BALL * BALL_SPACINGS * spacing);
    }
    free_balls(&balls);
    return ready;
}

typedef struct {
    double depth, nearest;
} Placed;

static int by_depth(const void *a, const void *b) {
    const Placed *first = a, *second = b;
    if (first->depth == second->depth)
        return (first->nearest > second->nearest) - (first->nearest < second->nearest);
    return first->depth > second->depth ? 1 : -1;
}

bool compare_core_and_border(const Tree *tree, const Hit *hits, double spacing, double *ratio) {
    size_t gap = tree->count / CORE_SAMPLE + 1, count = tree->count / gap;
    Placed *birds = malloc((count + 1) * sizeof *birds);
    Balls balls;
    bool ready = find_balls(tree, hits, CORE_BALL_SPACINGS * spacing, &balls) && birds;
    if (ready && balls.tree.count && count >= MIN_FOR_CORE) {
        for (size_t i = 0; i < count; i++)
            birds[i] = (Placed){depth_of(&balls, tree->points[i * gap], INFINITY, 0),
                                sqrt(hits[i * gap * STURNUS_RANKS].squared)};
        qsort(birds, count, sizeof *birds, by_depth);
        double core = 0, border = 0;
        for (size_t i = 0; i < count / 4; i++) {
            core += birds[count - 1 - i].nearest;
            border += birds[count / 8 + i].nearest;
        }
        if (border > 0) *ratio = core / border;
    }
    free_balls(&balls);
    free(birds);
    return ready;
}
