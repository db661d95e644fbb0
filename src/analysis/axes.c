// The principal axes of a symmetric 3 by 3 matrix, by Jacobi's rotations.
#include "analysis/frame.h"

#define SWEEPS 12 // The error squares with each sweep, so about five reach the last bit.

void add_outer_product(Matrix *sum, const double v[3], double weight) {
    for (int i = 0; i < 9; i++) sum->at[i / 3][i % 3] += weight * v[i / 3] * v[i % 3];
}

void decompose(Matrix m, double values[3], double smallest[3]) {
    Matrix vectors = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (int turn = 0; turn < 3 * SWEEPS; turn++) {
        int p = turn % 3, q = (p + 1) % 3;
        // Of the angles that clear this element, only the one within 45 degrees converges: a larger swaps the
        // axes.
        double gap = m.at[p][p] - m.at[q][q];
        double angle = atan2(gap < 0 ? -2 * m.at[p][q] : 2 * m.at[p][q], fabs(gap)) / 2, c = cos(angle),
               s = sin(angle);
        for (int pass = 0; pass < 3; pass++) { // Rotate the matrix's rows, its columns, and the vectors.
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
