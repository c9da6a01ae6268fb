/* Dense complex linear algebra on LAPACKE. Matrices are stored row by row. */
#ifndef BASE_LINALG_H
#define BASE_LINALG_H

#include "base/common.h"
#include "base/error.h"

/* |a|^2 */
static inline double linalg_energy(const cplx *a, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += energy(a[i]);
    return sum;
}

/* b^H a */
static inline cplx linalg_overlap(const cplx *a, const cplx *b, int count) {
    cplx sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * conj(b[i]);
    return sum;
}

/* a += factor b */
static inline void linalg_add_multiple(cplx *restrict a, cplx factor, const cplx *b, int count) {
    for (int i = 0; i < count; i++)
        a[i] += factor * b[i];
}

/* c[rows][columns] = a[rows][inner] b[inner][columns] */
void linalg_multiply(const cplx *a, const cplx *b, cplx *c, int rows, int inner, int columns);

/* The same on BLAS, which is much quicker for large matrices and rounds differently. */
void linalg_multiply_large(const cplx *a, const cplx *b, cplx *c, int rows, int inner, int columns);

/* gram[columns][columns] = a^H a. Only the entries from the diagonal to the right are made. */
void linalg_gram(const cplx *a, cplx *gram, int rows, int columns);

/* For a positive definite matrix of that form, which it overwrites: replaces b[size] by a^-1 b, and
 * fills diagonal[size] with that of a^-1. */
bool linalg_solve_definite(cplx *a, cplx *b, double *diagonal, int size, imlab_error *error);

/* out[columns][rows] = a^H */
void linalg_adjoint(const cplx *a, cplx *out, int rows, int columns);

/* Replaces b[size][columns] by a^-1 b. */
bool linalg_solve(const cplx *a, cplx *b, int size, int columns, imlab_error *error);

/* a = q[rows][m] r[m][columns], with m = min(rows, columns). */
bool linalg_qr(const cplx *a, cplx *q, cplx *r, int rows, int columns, imlab_error *error);

/* a = u[rows][m] diag(s[m]) vh[m][columns], with m = min(rows, columns) and s descending. */
bool linalg_svd(const cplx *a, cplx *u, double *s, cplx *vh, int rows, int columns,
                imlab_error *error);

/* values[size], ascending, of a Hermitian matrix of up to LARGEST_SMALL_MATRIX rows. It overwrites
 * the matrix, which needs room for one more row. Allocates nothing. */
enum { LARGEST_SMALL_MATRIX = 64 };
bool linalg_hermitian_eigenvalues(cplx *a, double *values, int size, imlab_error *error);

/* Replaces the rows of a real symmetric matrix by its eigenvectors, with values[size] ascending. */
bool linalg_symmetric_eigen(double *a, double *values, int size, imlab_error *error);

#endif
