/* One subcarrier's filter from the normal equations, in either precision. */
#ifndef KERNELS_DETECT_ELIMINATION_H
#define KERNELS_DETECT_ELIMINATION_H

#include "kernels/detect/filter.h"
#include "kernels/lanes/precision.h"

/* One subcarrier's part of the arrays of these names in filter_lanes. */
typedef struct {
    vcomplex *estimate;
    vreal *mse;
    vcomplex *inverse;
} filtered;

INLINE filtered filtered_at(filtered all, int tx, int n, bool with_inverse) {
    return (filtered){all.estimate + n * tx, all.mse + n * tx,
                      with_inverse ? all.inverse + n * tx * tx : NULL};
}

/* The lower triangle of H^H H + ridge I, and H^H y. The diagonal is kept apart, being real. */
INLINE void normal_equations(const vcomplex *h, const vcomplex *y, int tx, int rx, vreal ridge,
                             vcomplex gram[][MAX_TX], vreal *diagonal, vcomplex *matched) {
    UNROLL
    for (int i = 0; i < tx; i++) {
        diagonal[i] = add_squared(ridge, h[i]);
        matched[i] = conj_mul(h[i], y[0]);
        UNROLL
        for (int j = 0; j < i; j++)
            gram[i][j] = conj_mul(h[i], h[j]);
    }
    for (int r = 1; r < rx; r++) {
        const vcomplex *row = h + r * tx;
        UNROLL
        for (int i = 0; i < tx; i++) {
            diagonal[i] = add_squared(diagonal[i], row[i]);
            matched[i] = add_conj_mul(matched[i], row[i], y[r]);
            UNROLL
            for (int j = 0; j < i; j++)
                gram[i][j] = add_conj_mul(gram[i][j], row[i], row[j]);
        }
    }
}

/* Gaussian elimination to M G M^H = D, with M unit lower triangular. Leaves M below the diagonal
 * of `m`, 1/D in `reciprocal`, and M b in b. */
INLINE void eliminate(vcomplex m[][MAX_TX], const vreal *diagonal, vreal *reciprocal, vcomplex *b,
                      int tx) {
    vreal pivot[MAX_TX];
    UNROLL
    for (int i = 0; i < tx; i++)
        pivot[i] = diagonal[i];
    UNROLL
    for (int k = 0; k < tx; k++) {
        /* A pivot that has cancelled is held positive. Its inflation then marks the lane. */
        reciprocal[k] = 1 / larger(pivot[k], fused(diagonal[k], splat(ROUNDING), splat(1e-30F)));
        UNROLL
        for (int i = tx - 1; i > k; i--) {
            vcomplex factor = scale(m[i][k], reciprocal[k]);
            pivot[i] = sub_dot(pivot[i], factor, m[i][k]);
            b[i] = sub_mul(b[i], factor, b[k]);
            UNROLL
            for (int j = k + 1; j < i; j++)
                m[i][j] = sub_conj_mul(m[i][j], m[j][k], factor);
            UNROLL
            for (int j = 0; j < k; j++)
                m[i][j] = sub_mul(m[i][j], factor, m[k][j]);
            m[i][k] = (vcomplex){-factor.re, -factor.im};
        }
    }
}

/* A = M^H D^-1 M, off its diagonal. */
INLINE void store_inverse(vcomplex m[][MAX_TX], const vreal *reciprocal, int tx,
                          vcomplex *inverse) {
    UNROLL
    for (int i = 1; i < tx; i++) {
        UNROLL
        for (int j = 0; j < i; j++) {
            vcomplex sum = scale(m[i][j], reciprocal[i]);
            UNROLL
            for (int k = i + 1; k < tx; k++)
                sum = add_scaled(sum, conj_mul(m[k][i], m[k][j]), reciprocal[k]);
            inverse[i * tx + j] = sum;
        }
    }
}

/* From h[r][t] and y[r]. Returns the lanes whose variance inflation stays below the limit. */
INLINE vmask solve(const vcomplex *h, const vcomplex *y, int tx, int rx, vreal ridge, vreal limit,
                   filtered out) {
    vcomplex m[MAX_TX][MAX_TX], b[MAX_TX];
    vreal diagonal[MAX_TX], reciprocal[MAX_TX];
    vmask sound = ~(vmask){0};
    normal_equations(h, y, tx, rx, ridge, m, diagonal, b);
    eliminate(m, diagonal, reciprocal, b, tx);
    UNROLL
    for (int t = tx - 1; t >= 0; t--) {
        vcomplex estimate = b[t] = scale(b[t], reciprocal[t]);
        vreal mse = reciprocal[t];
        UNROLL
        for (int i = t + 1; i < tx; i++) {
            estimate = add_conj_mul(estimate, m[i][t], b[i]);
            mse = fused(squared(m[i][t]), reciprocal[i], mse);
        }
        out.estimate[t] = estimate;
        out.mse[t] = mse;
        sound &= mse * diagonal[t] < limit;
    }
    if (out.inverse)
        store_inverse(m, reciprocal, tx, out.inverse);
    return sound;
}

typedef struct {
    vcomplex estimate;
    vreal mse;
} filter_output;

/* That of the antenna which each lane has chosen. */
INLINE filter_output output_of(filtered s, int tx, const vmask *chosen) {
    filter_output own = {s.estimate[0], s.mse[0]};
    UNROLL
    for (int t = 1; t < tx; t++)
        own = (filter_output){choose_c(chosen[t], s.estimate[t], own.estimate),
                              choose(chosen[t], s.mse[t], own.mse)};
    return own;
}

/* Cancelling an antenna that is decided as x is conditioning a Gaussian on one entry: with a its
 * column of A, A -= a a^H / a_t, and the other estimates move by a / a_t times its error. No matrix
 * is inverted again. Antennas that are no longer open keep the values on which they were decided.
 */
INLINE void condition(filtered s, int tx, const vmask *chosen, const vmask *open, filter_output own,
                      vcomplex x) {
    const vcomplex error = sub(own.estimate, x);
    const vreal reciprocal = 1 / own.mse;
    vcomplex column[MAX_TX];
    UNROLL
    for (int i = 0; i < tx; i++) {
        column[i] = (vcomplex){0};
        UNROLL
        for (int j = 0; j < tx; j++)
            if (j != i)
                column[i] = choose_c(
                    chosen[j] & open[i],
                    j < i ? s.inverse[i * tx + j] : conjugate(s.inverse[j * tx + i]), column[i]);
    }
    UNROLL
    for (int i = 0; i < tx; i++) {
        vcomplex pull = scale(column[i], reciprocal);
        s.estimate[i] = sub_mul(s.estimate[i], pull, error);
        s.mse[i] = sub_dot(s.mse[i], pull, column[i]);
        UNROLL
        for (int j = 0; j < i; j++)
            s.inverse[i * tx + j] = sub_conj_mul(s.inverse[i * tx + j], column[j], pull);
    }
}

#endif
