/* greedy: the pattern by received energy alone, then each active symbol by maximum-ratio combining.
 * It follows Crawford and Ko (2015).
 *
 * Without H, an active subcarrier is CN(0, P + N0F) at each antenna, where P is H's mean power, and
 * an empty one CN(0, N0F). So its LLR of being active is P |y|^2 / (N0F (P + N0F)) plus a constant,
 * which no pattern cares about. */
#include "base/linalg.h"
#include "channel/fading.h"
#include "detect/complexity.h"
#include "detect/parts/parts.h"

#include <float.h>

/* Leaves the combiner's output, scaled to have the gain 1. */
static void combine(detector *d, const imlab_subblock *in, int n) {
    const cplx *h = in->h + n * in->rx;
    cplx matched = linalg_overlap(in->y + n * in->rx, h, in->rx);
    double power = linalg_energy(h, in->rx);
    double inverse = power > DBL_MIN ? 1 / power : 0;
    d->estimate[n] = matched * inverse;
    d->gain[n] = inverse > 0;
    d->variance[n] = in->n0 * inverse;
}

/* Keeps the symbols' odds against each other, and makes their sum the evidence of the energy. */
static void rest_on_energy(const imlab_subblock *in, double received, double *likelihood) {
    logsum total = {0};
    for (int s = 0; s < in->m; s++)
        logsum_add(&total, likelihood[s]);
    double power = fading_power(receiver_of(in)->propagation);
    double lambda = power * received / (in->n0 * (power + in->n0)) - in->rx * log1p(power / in->n0);
    for (int s = 0; s < in->m; s++)
        likelihood[s] = likelihood[s] - total.peak - log(total.sum) + lambda;
}

static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    (void)error;
    double received[MAX_N] = {0};
    for (int n = 0; n < in->n; n++)
        combine(d, in, n);
    filter_likelihoods(d, 0);
    for (int n = 0; n < in->n; n++) {
        received[n] = linalg_energy(in->y + n * in->rx, in->rx);
        rest_on_energy(in, received[n], d->likelihood + n * in->m);
    }
    decide_antenna(d, 0, out, NULL);
    expose_reals(out, "energy", received, 1, in->n, 0);
    expose_complexes(out, "estimate", d->estimate, 1, in->n, 0);
    expose_reals(out, "llr", d->llr, 1, in->n, 0);
    return true;
}

static bool suits(const link_receiver *receiver, imlab_error *need) {
    if (receiver->tx > 1)
        error_append(need, "needs tx = 1, not tx = %d", receiver->tx);
    return receiver->tx == 1;
}

/* |y|^2, the matched filter, |h|^2, and the distances from the points. */
static double multiplications(const detector_sizes *s) {
    return 3 * s->r + s->symbols - s->has_index_bits;
}

const detector_kind greedy_detector = {
    .entry = {"greedy", "the legal pattern with the most received energy; needs tx = 1"},
    .serves = SCHEME_PATTERNS,
    .score = ALL_SYMBOLS,
    .is_noncoherent = true,
    .suits = suits,
    .multiplications = multiplications,
    .detect = detect,
};
