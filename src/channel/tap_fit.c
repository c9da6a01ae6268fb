/* Least squares of H(k) = sum over l < L of h_l z_k^l, with z_k = exp(-2 pi j f_k / nfft).
 *
 * Szego's recursion for polynomials on the unit circle gives an orthonormal basis that grows by one
 * tap at a time, and so the least L that leaves no residual. One mix of all responses stands in for
 * them there, since it has every tap that any of them has. */
#include "channel/tap_fit.h"

#include "base/linalg.h"

/* The share of the power that an exact fit may leave. Single precision leaves some 1e-14. */
static const double largest_residual = 1e-10;

/* With a guard band, large taps that cancel each other can mimic any delay. True taps have about
 * the power of their response. */
static const double largest_power_ratio = 2;

typedef struct {
    link_propagation *propagation;
    bool is_whole; /* it takes all nfft subcarriers, and not only the used ones */
    int count;     /* of those */
    arena *scratch;
} band;

static cplx delay_phase(const band *b, int k, int delay) {
    int subcarrier = b->is_whole ? k : grid_used_subcarrier(b->propagation->grid, k);
    return phasor(-(double)delay * grid_frequency(b->propagation->grid, subcarrier) /
                  b->propagation->grid->nfft);
}

/* H[r][t] of a draw on subcarrier k of the band. */
static const cplx *response_at(const band *b, int draw, int k) {
    const channel_draws *d = &b->propagation->draws;
    int place = b->is_whole ? k : propagation_place_in_responses(b->propagation, k);
    return d->values + draw * draws_size(d) + place * d->rx * d->tx;
}

static void mix_responses(const band *b, cplx *mix) {
    const channel_draws *d = &b->propagation->draws;
    cplx weight[MAX_RX * MAX_TX];
    for (int draw = 0; draw < d->count; draw++) {
        random_normals((frame_id){0, 1}, DRAW_THEORY, draw, weight, d->rx * d->tx);
        for (int k = 0; k < b->count; k++)
            mix[k] += linalg_overlap(response_at(b, draw, k), weight, d->rx * d->tx);
    }
}

/* From the polynomial `newest` and its reverse to those of one degree more. */
static void raise_degree(const cplx *z, cplx *newest, cplx *reverse, int count) {
    for (int k = 0; k < count; k++)
        newest[k] *= z[k];
    const cplx reflection = linalg_overlap(newest, reverse, count);
    const double scale = 1 / sqrt(1 - energy(reflection));
    for (int k = 0; k < count; k++) {
        cplx raised = newest[k];
        newest[k] = scale * (raised - reflection * reverse[k]);
        reverse[k] = scale * (reverse[k] - conj(reflection) * raised);
    }
}

/* 0 if it takes nearly as many as there are subcarriers, which any response would fit. */
static int count_taps(const band *b) {
    const int count = b->count,
              most =
                  MIN(MIN(MAX_PATHS, ARRAY_MAX_COUNT / b->propagation->grid->nfft), 3 * count / 4);
    cplx *rest = TAKE(b->scratch, cplx, 4 * count);
    if (!rest)
        return 0;
    cplx *z = rest + count, *newest = z + count, *reverse = newest + count;
    mix_responses(b, rest);
    for (int k = 0; k < count; k++) {
        z[k] = delay_phase(b, k, 1);
        newest[k] = reverse[k] = 1 / sqrt(count);
    }
    const double whole = linalg_energy(rest, count);
    for (int taps = 1; taps <= most; taps++) {
        linalg_add_multiple(rest, -linalg_overlap(rest, newest, count), newest, count);
        if (linalg_energy(rest, count) <= largest_residual * whole)
            return taps;
        raise_degree(z, newest, reverse, count);
    }
    return 0;
}

/* Returns inverse[tap][k], which takes a response to its taps, or NULL. */
static const cplx *pseudo_inverse(const band *b, int taps) {
    cplx *phases = TAKE(b->scratch, cplx, b->count * taps),
         *q = TAKE(b->scratch, cplx, b->count * taps);
    cplx *r = TAKE(b->scratch, cplx, taps * taps);
    imlab_error singular;
    for (int i = 0; !b->scratch->failed && i < b->count * taps; i++)
        phases[i] = delay_phase(b, i / taps, i % taps);
    if (b->scratch->failed || !linalg_qr(phases, q, r, b->count, taps, &singular))
        return NULL;
    linalg_adjoint(q, phases, b->count, taps);
    return linalg_solve(r, phases, taps, b->count, &singular) ? phases : NULL;
}

/* Fills values[draw][r][t][tap], and returns their power over that of the responses. */
static double transform_draws(const band *b, const cplx *inverse, int taps, cplx *values) {
    const channel_draws *d = &b->propagation->draws;
    const int pairs = d->rx * d->tx;
    cplx *h = TAKE(b->scratch, cplx, b->count * pairs),
         *found = TAKE(b->scratch, cplx, taps * pairs);
    double of_responses = 0, of_taps = 0;
    for (int draw = 0; !b->scratch->failed && draw < d->count; draw++) {
        for (int k = 0; k < b->count; k++)
            COPY(h + k * pairs, response_at(b, draw, k), pairs);
        linalg_multiply_large(inverse, h, found, taps, b->count, pairs);
        for (int i = 0; i < taps * pairs; i++)
            values[(draw * pairs + i % pairs) * taps + i / pairs] = found[i];
        of_responses += linalg_energy(h, b->count * pairs) / b->count;
        of_taps += linalg_energy(found, taps * pairs);
    }
    return of_taps / of_responses;
}

static void adopt_taps(link_propagation *propagation, const cplx *values, int taps) {
    channel_draws *d = &propagation->draws;
    d->values = values;
    d->powers = NULL;
    d->length = propagation->profile.count = taps;
    d->of_responses = false;
    d->is_fitted = true;
    for (int tap = 0; tap < taps; tap++)
        propagation->profile.delay[tap] = tap;
    for (int i = 0; i < d->count * draws_size(d); i++)
        propagation->profile.power[i % taps] += energy(values[i]);
    profile_normalise(&propagation->profile);
}

static void fit_on(const band *b) {
    link_propagation *propagation = b->propagation;
    const int taps = count_taps(b);
    const cplx *inverse = taps ? pseudo_inverse(b, taps) : NULL;
    cplx *values = inverse
                       ? TAKE(propagation->memory, cplx,
                              propagation->draws.count * propagation->rx * propagation->tx * taps)
                       : NULL;
    if (values && transform_draws(b, inverse, taps, values) <= largest_power_ratio)
        adopt_taps(propagation, values, taps);
}

/* The whole band tells taps apart best, but its unused part may hold anything. */
bool tap_fit_responses(link_propagation *propagation, imlab_error *error) {
    const link_grid *grid = propagation->grid;
    arena scratch = {0};
    if (propagation->draws.length > grid->used)
        fit_on(&(band){propagation, true, grid->nfft, &scratch});
    if (propagation->draws.of_responses)
        fit_on(&(band){propagation, false, grid->used, &scratch});
    bool ok = arena_check(&scratch, error) && arena_check(propagation->memory, error);
    arena_free(&scratch);
    return ok;
}
