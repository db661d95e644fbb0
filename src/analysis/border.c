// The flock's border, as in an alpha shape: what lies in a large empty ball is outside. Unlike a convex hull,
// that follows hollows, and a straggler does not move it.
#include "analysis/frame.h"

#include <stdlib.h>

// The radius of the smallest empty ball, in nearest-neighbour distances. It would hold about 65 birds.
#define BALL_SPACINGS 4.5
#define LARGEST_BALL 1.2 // The largest ball is this many times that, since a larger only slows the search.
#define BALLS_TRIED 3    // A bird's depth is measured from this many nearest balls.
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

bool find_depths(const Tree *tree, const Hit *hits, double spacing, double *depths) {
    Point *centres = malloc(tree->count * sizeof *centres);
    double *radii = malloc(tree->count * sizeof *radii);
    size_t count = 0;
    for (size_t i = 0; centres && radii && i < tree->count; i++) {
        radii[count] = find_ball(tree, &tree->points[i], hits + i * STURNUS_RANKS, BALL_SPACINGS * spacing,
                                 &centres[count]);
        for (int axis = 0; axis < 3; axis++)
            if (tree->wrap[axis] > 0)
                centres[count].at[axis] = remainder(centres[count].at[axis], tree->wrap[axis]);
        centres[count].id = count;
        count += radii[count] > 0;
    }
    Tree balls = {0};
    bool ready = centres && radii && build_tree(centres, count, &balls);
    for (int axis = 0; axis < 3; axis++) balls.wrap[axis] = tree->wrap[axis];
    for (size_t i = 0; ready && i < tree->count; i++) {
        // A depth matters only up to the bird's farthest neighbour, and to any usual nearest distance.
        double deepest =
            1.01 * fmin(fmax(sqrt(hits[(i + 1) * STURNUS_RANKS - 1].squared), 2.5 * spacing), 8 * spacing);
        double far = deepest + LARGEST_BALL * BALL_SPACINGS * spacing;
        Point bird = tree->points[i];
        Hit near[BALLS_TRIED];
        bird.id = NO_ID;
        for (size_t k = 0; k < BALLS_TRIED; k++) near[k] = (Hit){far * far, NULL};
        if (count) find_hits(&balls, &bird, BALLS_TRIED, near);
        depths[i] = deepest;
        for (size_t k = 0; k < BALLS_TRIED && near[k].point; k++)
            depths[i] = fmin(depths[i], (1 - 1e-6) * sqrt(near[k].squared) - radii[near[k].point->id]);
    }
    free(balls.nodes);
    free(centres);
    free(radii);
    return ready;
}
