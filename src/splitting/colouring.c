#include "splitting/colouring.h"

#include "base/linalg.h"
#include "channel/fading.h"

/* A row of S that has less energy than this outside the earlier rows is a mix of them. */
static const double negligible = 1e-24;

colouring colouring_prepare(const link_propagation *propagation, arena *memory) {
    const link_grid *grid = propagation->grid;
    return (colouring){.propagation = propagation,
                       .root = TAKE(memory, cplx, grid->n * grid->n),
                       .basis = TAKE(memory, cplx, (grid->n + 1) * propagation->profile.count)};
}

static double path_amplitude(const link_propagation *propagation, int path) {
    return sqrt(propagation->profile.power[path] * fading_scattered_power(propagation));
}

/* Takes from a row its part along a unit row, and returns the size of that part. */
static cplx project_out(cplx *row, const cplx *unit, int paths) {
    const cplx along = linalg_overlap(row, unit, paths);
    linalg_add_multiple(row, -along, unit, paths);
    return along;
}

/* Gram-Schmidt. The second pass removes what rounding has left between close subcarriers. */
static void add_subcarrier(colouring *c, int n) {
    const link_propagation *propagation = c->propagation;
    const link_grid *grid = propagation->grid;
    const int paths = propagation->profile.count,
              subcarrier = layout_subcarrier(grid_first_layout(grid), c->subblock, n);
    cplx *row = c->basis + c->rank * paths;
    for (int path = 0; path < paths; path++)
        row[path] =
            path_amplitude(propagation, path) * fading_steering(propagation, path, subcarrier);
    for (int pass = 0; pass < 2; pass++)
        for (int j = 0; j < c->rank; j++)
            c->root[j * grid->n + n] += project_out(row, c->basis + j * paths, paths);
    const double rest = linalg_energy(row, paths);
    if (rest < negligible)
        return;
    for (int path = 0; path < paths; path++)
        row[path] /= sqrt(rest);
    c->root[c->rank++ * grid->n + n] = sqrt(rest);
}

void colouring_place(colouring *c, int subblock) {
    const link_propagation *propagation = c->propagation;
    const link_grid *grid = propagation->grid;
    c->subblock = subblock;
    c->rank = 0;
    ZERO(c->root, grid->n * grid->n);
    for (int n = 0; n < grid->n; n++)
        if (propagation_has_taps(propagation))
            add_subcarrier(c, n);
        else
            c->root[c->rank++ * grid->n + n] = sqrt(fading_scattered_power(propagation));
}

void colouring_mean(const colouring *c, cplx *h) {
    const link_propagation *propagation = c->propagation;
    for (int n = 0; n < propagation->grid->n; n++) {
        cplx turn = propagation_has_taps(propagation)
                        ? fading_steering(propagation, fading_direct_path(propagation),
                                          layout_subcarrier(grid_first_layout(propagation->grid),
                                                            c->subblock, n))
                        : 1;
        for (int pair = 0; pair < propagation->rx * propagation->tx; pair++)
            *h++ = turn * fading_mean(propagation, pair / propagation->tx, pair % propagation->tx);
    }
}

void colouring_add(const colouring *c, int j, const cplx *restrict change, cplx *restrict h) {
    const int count = c->propagation->grid->n, pairs = c->propagation->rx * c->propagation->tx;
    for (int n = j; n < count; n++) {
        const cplx weight = c->root[j * count + n];
        for (int pair = 0; weight != 0 && pair < pairs; pair++)
            h[n * pairs + pair] += weight * change[pair];
    }
}

/* The u of one pair's gain on a path. */
static cplx whitened(const link_propagation *propagation, int pair, int path, cplx gain) {
    if (path == fading_direct_path(propagation))
        gain -= fading_mean(propagation, pair / propagation->tx, pair % propagation->tx);
    return path_amplitude(propagation, path) > 0 ? gain / path_amplitude(propagation, path) : 0;
}

void colouring_impose(const colouring *c, const cplx *z, cplx *taps) {
    const link_propagation *propagation = c->propagation;
    const int paths = propagation->profile.count, pairs = propagation->rx * propagation->tx;
    for (int j = 0; j < c->rank; j++)
        for (int pair = 0; pair < pairs; pair++) {
            const cplx *unit = c->basis + j * paths;
            cplx *gains = taps + pair * paths, lacking = z[j * pairs + pair];
            for (int path = 0; path < paths; path++)
                lacking -= unit[path] * whitened(propagation, pair, path, gains[path]);
            for (int path = 0; path < paths; path++)
                gains[path] += path_amplitude(propagation, path) * conj(unit[path]) * lacking;
        }
}
