#include "base/linalg.h"

#include "base/arena.h"
#include <cblas.h>
#include <lapacke.h>
#include <pthread.h>

static void use_one_blas_thread(void) {
    openblas_set_num_threads(1);
}

/* Sweeps run one frame a core, so threads inside OpenBLAS would only compete with them. */
static void prepare_blas(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, use_one_blas_thread);
}

void linalg_multiply(const cplx *a, const cplx *b, cplx *c, int rows, int inner, int columns) {
    ZERO(c, rows * columns);
    for (int i = 0; i < rows; i++)
        for (int k = 0; k < inner; k++)
            for (int j = 0; j < columns; j++)
                c[i * columns + j] += a[i * inner + k] * b[k * columns + j];
}

void linalg_multiply_large(const cplx *a, const cplx *b, cplx *c, int rows, int inner,
                           int columns) {
    const cplx one = 1, zero = 0;
    prepare_blas();
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, columns, inner, &one, a, inner, b,
                columns, &zero, c, columns);
}

void linalg_gram(const cplx *a, cplx *gram, int rows, int columns) {
    prepare_blas();
    cblas_zherk(CblasRowMajor, CblasUpper, CblasConjTrans, columns, rows, 1, a, columns, 0, gram,
                columns);
}

static void conjugate_all(cplx *values, int count) {
    for (int i = 0; i < count; i++)
        values[i] = conj(values[i]);
}

/* Read by columns, the matrix is its own conjugate, with the lower triangle given. */
bool linalg_solve_definite(cplx *a, cplx *b, double *diagonal, int size, imlab_error *error) {
    prepare_blas();
    conjugate_all(b, size);
    if (LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', size, a, size) ||
        LAPACKE_zpotrs_work(LAPACK_COL_MAJOR, 'L', size, 1, a, size, b, size) ||
        LAPACKE_ztrtri_work(LAPACK_COL_MAJOR, 'L', 'N', size, a, size))
        return FAIL(error, "a matrix that should be positive definite is not");
    conjugate_all(b, size);
    for (int i = 0; i < size; i++)
        diagonal[i] = linalg_energy(a + i * size + i, size - i);
    return true;
}

static void transpose(const cplx *a, cplx *out, int rows, int columns) {
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            out[j * rows + i] = a[i * columns + j];
}

void linalg_adjoint(const cplx *a, cplx *out, int rows, int columns) {
    transpose(a, out, rows, columns);
    for (int i = 0; i < rows * columns; i++)
        out[i] = conj(out[i]);
}

/* A matrix for LAPACK. The spare column is for OpenBLAS 0.3.21, whose zgemv reads one too many. */
static cplx *take_matrix(arena *memory, int rows, int columns) {
    prepare_blas();
    return TAKE(memory, cplx, rows * (columns + 1));
}

/* A copy in LAPACK's column order. */
static cplx *by_columns(arena *memory, const cplx *a, int rows, int columns) {
    cplx *copy = take_matrix(memory, rows, columns);
    if (copy)
        transpose(a, copy, rows, columns);
    return copy;
}

bool linalg_solve(const cplx *a, cplx *b, int size, int columns, imlab_error *error) {
    arena memory = {0};
    cplx *factor = by_columns(&memory, a, size, size), *x = by_columns(&memory, b, size, columns);
    lapack_int *pivots = TAKE(&memory, lapack_int, size);
    bool ok = arena_check(&memory, error) &&
              (LAPACKE_zgesv(LAPACK_COL_MAJOR, size, columns, factor, size, pivots, x, size) == 0 ||
               FAIL(error, "the matrix is singular"));
    if (ok)
        transpose(x, b, columns, size);
    arena_free(&memory);
    return ok;
}

bool linalg_qr(const cplx *a, cplx *q, cplx *r, int rows, int columns, imlab_error *error) {
    arena memory = {0};
    int m = MIN(rows, columns);
    cplx *factor = by_columns(&memory, a, rows, columns), *tau = TAKE(&memory, cplx, m);
    bool ok = arena_check(&memory, error) &&
              (LAPACKE_zgeqrf(LAPACK_COL_MAJOR, rows, columns, factor, rows, tau) == 0 ||
               FAIL(error, "the QR factorisation failed"));
    for (int i = 0; ok && i < m; i++)
        for (int j = 0; j < columns; j++)
            r[i * columns + j] = j >= i ? factor[j * rows + i] : 0;
    ok = ok && (LAPACKE_zungqr(LAPACK_COL_MAJOR, rows, m, m, factor, rows, tau) == 0 ||
                FAIL(error, "the QR factorisation failed"));
    if (ok)
        transpose(factor, q, m, rows);
    arena_free(&memory);
    return ok;
}

bool linalg_svd(const cplx *a, cplx *u, double *s, cplx *vh, int rows, int columns,
                imlab_error *error) {
    arena memory = {0};
    int m = MIN(rows, columns);
    cplx *work = by_columns(&memory, a, rows, columns);
    cplx *left = take_matrix(&memory, rows, m), *right = take_matrix(&memory, m, columns);
    bool ok = arena_check(&memory, error) &&
              (LAPACKE_zgesdd(LAPACK_COL_MAJOR, 'S', rows, columns, work, rows, s, left, rows,
                              right, m) == 0 ||
               FAIL(error, "the singular value decomposition did not converge"));
    if (ok) {
        transpose(left, u, m, rows);
        transpose(right, vh, columns, m);
    }
    arena_free(&memory);
    return ok;
}

bool linalg_hermitian_eigenvalues(cplx *a, double *values, int size, imlab_error *error) {
    cplx work[3 * LARGEST_SMALL_MATRIX];
    double spare[3 * LARGEST_SMALL_MATRIX];
    prepare_blas();
    return LAPACKE_zheev_work(LAPACK_COL_MAJOR, 'N', 'L', size, a, size, values, work, 2 * size,
                              spare) == 0 ||
           FAIL(error, "the eigenvalues did not converge");
}

bool linalg_symmetric_eigen(double *a, double *values, int size, imlab_error *error) {
    prepare_blas();
    return LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', size, a, size, values) == 0 ||
           FAIL(error, "the eigenvalues did not converge");
}
