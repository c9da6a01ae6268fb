#include "splitting/colouring.h"

#include "base/linalg.h"
#include "channel/fading.h"

/* A row of S that has less energy than this outside the earlier rows is a mix of them. */
static const double negligible = 1e-24;

colouring colouring_prepare(const imlab_link *link, arena *memory) {
    return (colouring){
        .link = link,
        .root = TAKE(memory, cplx, link->modem.n * link->modem.n),
        .basis = TAKE(memory, cplx, (link->modem.n + 1) * link->propagation.profile.count)};
}

static double path_amplitude(const imlab_link *link, int path) {
    return sqrt(link->propagation.profile.power[path] * fading_scattered_power(link));
}

/* Takes from a row its part along a unit row, and returns the size of that part. */
static cplx project_out(cplx *row, const cplx *unit, int paths) {
    const cplx along = linalg_overlap(row, unit, paths);
    linalg_add_multiple(row, -along, unit, paths);
    return along;
}

/* Gram-Schmidt. The second pass removes what rounding has left between close subcarriers. */
static void add_subcarrier(colouring *c, int n) {
    const imlab_link *link = c->link;
    const int paths = link->propagation.profile.count,
              subcarrier = grid_subcarrier(&link->grid, c->subblock, n);
    cplx *row = c->basis + c->rank * paths;
    for (int path = 0; path < paths; path++)
        row[path] = path_amplitude(link, path) * fading_steering(link, path, subcarrier);
    for (int pass = 0; pass < 2; pass++)
        for (int j = 0; j < c->rank; j++)
            c->root[j * link->modem.n + n] += project_out(row, c->basis + j * paths, paths);
    const double rest = linalg_energy(row, paths);
    if (rest < negligible)
        return;
    for (int path = 0; path < paths; path++)
        row[path] /= sqrt(rest);
    c->root[c->rank++ * link->modem.n + n] = sqrt(rest);
}

void colouring_place(colouring *c, int subblock) {
    const imlab_link *link = c->link;
    c->subblock = subblock;
    c->rank = 0;
    ZERO(c->root, link->modem.n * link->modem.n);
    for (int n = 0; n < link->modem.n; n++)
        if (propagation_has_taps(&link->propagation))
            add_subcarrier(c, n);
        else
            c->root[c->rank++ * link->modem.n + n] = sqrt(fading_scattered_power(link));
}

void colouring_mean(const colouring *c, cplx *h) {
    const imlab_link *link = c->link;
    for (int n = 0; n < link->modem.n; n++) {
        cplx turn = propagation_has_taps(&link->propagation)
                        ? fading_steering(link, fading_direct_path(link),
                                          grid_subcarrier(&link->grid, c->subblock, n))
                        : 1;
        for (int pair = 0; pair < link->rx * link->tx; pair++)
            *h++ = turn * fading_mean(link, pair / link->tx, pair % link->tx);
    }
}

void colouring_add(const colouring *c, int j, const cplx *restrict change, cplx *restrict h) {
    const int count = c->link->modem.n, pairs = c->link->rx * c->link->tx;
    for (int n = j; n < count; n++) {
        const cplx weight = c->root[j * count + n];
        for (int pair = 0; weight != 0 && pair < pairs; pair++)
            h[n * pairs + pair] += weight * change[pair];
    }
}

/* The u of one pair's gain on a path. */
static cplx whitened(const imlab_link *link, int pair, int path, cplx gain) {
    if (path == fading_direct_path(link))
        gain -= fading_mean(link, pair / link->tx, pair % link->tx);
    return path_amplitude(link, path) > 0 ? gain / path_amplitude(link, path) : 0;
}

void colouring_impose(const colouring *c, const cplx *z, cplx *taps) {
    const imlab_link *link = c->link;
    const int paths = link->propagation.profile.count, pairs = link->rx * link->tx;
    for (int j = 0; j < c->rank; j++)
        for (int pair = 0; pair < pairs; pair++) {
            const cplx *unit = c->basis + j * paths;
            cplx *gains = taps + pair * paths, lacking = z[j * pairs + pair];
            for (int path = 0; path < paths; path++)
                lacking -= unit[path] * whitened(link, pair, path, gains[path]);
            for (int path = 0; path < paths; path++)
                gains[path] += path_amplitude(link, path) * conj(unit[path]) * lacking;
        }
}
