/* The covariance is S S^H, where S[k][path] is the path's amplitude times its phase on subcarrier
 * k. With frequency counted from the middle of the used band, S^H S is real, and it has only as
 * many rows as there are paths. Its eigenvectors V then give U = S V l^(-1/2), a few rows at a
 * time. So no step that Ctrl-C has to wait for grows with the band. */
#include "channel/covariance.h"

#include "base/linalg.h"

enum { ROWS_AT_A_TIME = 64 };

/* Eigenvalues this far below the largest are rounding noise. */
static const double negligible = 1e-14;

/* The Dirichlet kernel, less the term of an empty middle. */
double band_sum(const link_grid *grid, double turns) {
    int count = grid->used + grid->dc_null;
    double whole = round(turns), rest = M_PI * (turns - whole);
    double sign = fmod(whole * (count - 1), 2) == 0 ? 1 : -1;
    return sign * (rest == 0 ? count : sin(count * rest) / sin(rest)) - grid->dc_null;
}

cplx covariance_between(const link_propagation *propagation, int distance) {
    const delay_profile *p = &propagation->profile;
    cplx sum = propagation->channel == CHANNEL_IID && distance == 0;
    for (int path = 0; path < p->count; path++)
        sum += p->power[path] * phasor(p->delay[path] * distance / propagation->grid->nfft);
    return sum;
}

static void fill_gram(const link_grid *grid, const delay_profile *p, double *gram) {
    for (int a = 0; a < p->count; a++)
        for (int b = 0; b <= a; b++)
            gram[a * p->count + b] = gram[b * p->count + a] =
                sqrt(p->power[a] * p->power[b]) *
                band_sum(grid, (p->delay[a] - p->delay[b]) / grid->nfft);
}

/* mixture[path][rank] holds V l^(-1/2), and rows[ROWS_AT_A_TIME][path] is working space. */
static void fill_basis(covariance *c, const link_grid *grid, const delay_profile *p,
                       const cplx *mixture, cplx *rows, cancel_flag cancel) {
    double middle = 0.5 * (grid_first_used(grid) + grid_used_subcarrier(grid, grid->used - 1));
    for (int first = 0; first < grid->used && !cancelled(cancel); first += ROWS_AT_A_TIME) {
        int count = MIN(ROWS_AT_A_TIME, grid->used - first);
        for (int k = 0; k < count; k++) {
            double frequency = (grid_used_subcarrier(grid, first + k) - middle) / grid->nfft;
            for (int path = 0; path < p->count; path++)
                rows[k * p->count + path] =
                    sqrt(p->power[path]) * phasor(-p->delay[path] * frequency);
        }
        linalg_multiply_large(rows, mixture, c->basis + first * c->rank, count, p->count, c->rank);
    }
}

static bool decompose(covariance *c, const link_grid *grid, const delay_profile *p, double power,
                      cancel_flag cancel, arena *scratch, imlab_error *error) {
    int paths = p->count;
    double *vectors = TAKE(scratch, double, paths *paths), *values = TAKE(scratch, double, paths);
    cplx *mixture = TAKE(scratch, cplx, paths * c->rank);
    cplx *rows = TAKE(scratch, cplx, ROWS_AT_A_TIME * paths);
    if (!arena_check(scratch, error))
        return false;
    fill_gram(grid, p, vectors);
    if (!linalg_symmetric_eigen(vectors, values, paths, error))
        return false;
    while (!(values[paths - c->rank] > negligible * values[paths - 1]))
        c->rank--;
    for (int i = 0; i < c->rank; i++) {
        int kept = paths - 1 - i;
        c->eigenvalue[i] = values[kept] * power;
        for (int path = 0; path < paths; path++)
            mixture[path * c->rank + i] = vectors[kept * paths + path] / sqrt(values[kept]);
    }
    fill_basis(c, grid, p, mixture, rows, cancel);
    return !cancelled(cancel) || FAIL_CANCELLED(error);
}

bool covariance_decompose(covariance *c, const link_grid *grid, const delay_profile *p,
                          double power, cancel_flag cancel, arena *memory, imlab_error *error) {
    int rank = MIN(grid->used, p->count);
    *c = (covariance){rank, TAKE(memory, cplx, grid->used * rank), TAKE(memory, double, rank),
                      rank ? 0 : power};
    arena scratch = {0};
    bool ok = arena_check(memory, error) &&
              (!rank || decompose(c, grid, p, power, cancel, &scratch, error));
    arena_free(&scratch);
    return ok;
}

cplx covariance_entry(const covariance *c, int k, int other) {
    cplx sum = k == other ? c->rest : 0;
    for (int i = 0; i < c->rank; i++)
        sum += (c->eigenvalue[i] - c->rest) * c->basis[k * c->rank + i] *
               conj(c->basis[other * c->rank + i]);
    return sum;
}
