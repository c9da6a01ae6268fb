/* Section IV-B: after the MMSE filter, each subcarrier has an LLR of being active. It follows Basar
 * (2016), and with priors Wang and Poor (1999).
 *
 * With priors it cancels softly. They give each value a mean m and a variance. H m is taken off y,
 * and each column of H is scaled by g, the deviation that is left over that without priors. The
 * usual filter then estimates (x - m) / g. The paper's detector is the case m = 0 and g = 1.
 *
 * Where all antennas send one word, nothing is cancelled. The means would come from that word's own
 * priors, and its LLRs would no longer be extrinsic. */
#include "detect/complexity.h"
#include "detect/parts/cancelling.h"
#include "detect/parts/parts.h"
#include "scheme/parts/posteriors.h"

typedef struct {
    posterior_search *symbols;
    double *chance; /* [cell][symbol], of one stream */
    cplx *mean;     /* [t][n] */
    double *variance;
} canceller;

static void *prepare(const link_receiver *receiver, arena *memory) {
    const trellis *t = &receiver->modem->by_value;
    canceller *c = t->section ? TAKE(memory, canceller, 1) : NULL;
    if (c)
        *c = (canceller){posteriors_open(t, receiver->modem->p, memory),
                         TAKE(memory, double, t->cells *trellis_most_symbols(t)),
                         TAKE(memory, cplx, receiver->tx * receiver->n),
                         TAKE(memory, double, receiver->tx * receiver->n)};
    return c;
}

static void find_moments(const canceller *c, const imlab_subblock *in, int stream) {
    const trellis *t = &receiver_of(in)->modem->by_value;
    const int width = trellis_most_symbols(t);
    posteriors_from_priors(c->symbols, in->prior + stream * receiver_of(in)->modem->p, c->chance);
    for (int cell = 0; cell < t->cells; cell++) {
        const trellis_section *section = &t->section[cell + 1];
        const double *chance = c->chance + cell * width;
        cplx mean = 0;
        double variance = 0;
        for (int i = 0; i < section->symbols; i++)
            mean += chance[i] * section->symbol[i];
        for (int i = 0; i < section->symbols; i++)
            variance += chance[i] * energy(section->symbol[i] - mean);
        c->mean[stream * t->cells + cell] = mean;
        c->variance[stream * t->cells + cell] = variance;
    }
}

/* Takes antenna t's mean off y[r], scales its column of h[r][t], and returns g. */
static double cancel_mean(const canceller *c, const imlab_subblock *in, int t, int n, cplx *y,
                          cplx *h) {
    double power = 0, activity = receiver_of(in)->modem->activity;
    for (int r = 0; r < in->rx; r++)
        power += energy(h[r * in->tx + t]);
    double least = fmin(activity, LEAST_LEFT_OVER * in->n0 / power);
    double scale = sqrt(fmax(c->variance[t * in->n + n], least) / activity);
    for (int r = 0; r < in->rx; r++) {
        y[r] -= h[r * in->tx + t] * c->mean[t * in->n + n];
        h[r * in->tx + t] *= scale;
    }
    return scale;
}

/* Turns the filter's estimate of (x - m) / g into one of x, with the gain 1. */
static void restore_value(detector *d, int t, int n, cplx mean, double scale) {
    const link_receiver *receiver = d->receiver;
    int cell = t * receiver->n + n;
    double factor = d->gain[cell] > 1e-100 ? scale / d->gain[cell] : 0;
    d->estimate[cell] = mean + factor * d->estimate[cell];
    d->variance[cell] *= factor * factor;
    d->gain[cell] = factor > 0;
    for (int r = 0; r < receiver->h_rows; r++)
        d->filters[(n * receiver->tx + t) * receiver->h_rows + r] *= factor;
}

static bool filter_subcarrier(detector *d, const imlab_subblock *in, int n, imlab_error *error) {
    const canceller *c = d->own;
    cplx y[MAX_H_ROWS], h[MAX_H_ROWS * MAX_TX], w[MAX_TX * MAX_H_ROWS];
    double scale[MAX_TX];
    filter f = {.w = w};
    COPY(y, in->y + n * in->rx, in->rx);
    COPY(h, in->h + n * in->rx * in->tx, in->rx * in->tx);
    for (int t = 0; t < in->tx; t++)
        scale[t] = cancel_mean(c, in, t, n, y, h);
    if (!filter_design(d->receiver, h, in->n0, &f, error))
        return false;
    for (int t = 0; t < in->tx; t++) {
        filter_apply(d, &f, y, t, n);
        restore_value(d, t, n, c->mean[t * in->n + n], scale[t]);
    }
    return true;
}

/* The paper's lambda, which only shows the work here. */
static void sum_likelihoods(detector *d) {
    const constellation *c = &d->receiver->modem->constellation;
    for (int cell = 0; cell < d->receiver->tx * d->receiver->n; cell++) {
        logsum total = {0};
        for (int s = 0; s < c->size; s++)
            logsum_add(&total, filter_likelihood(d, cell, c->points[s]));
        d->llr[cell] = logsum_value(total);
    }
}

static bool cancel_and_filter(detector *d, const imlab_subblock *in, imlab_error *error) {
    for (int stream = 0; stream < in->streams; stream++)
        find_moments(d->own, in, stream);
    for (int n = 0; n < in->n; n++)
        if (!filter_subcarrier(d, in, n, error))
            return false;
    return true;
}

static bool detect_informed(detector *d, const imlab_subblock *in, imlab_decision *out,
                            imlab_error *error) {
    if (!(modem_is_joint(d->receiver->modem) ? filter_subblock : cancel_and_filter)(d, in, error))
        return false;
    for (int stream = 0; stream < in->streams; stream++)
        decide_word(d, stream, in->prior, out, NULL);
    if (out->expose && scheme_is(d->receiver->modem, SCHEME_PATTERNS))
        sum_likelihoods(d);
    filter_expose(d, out);
    return true;
}

static double multiplications(const detector_sizes *s) {
    return multiplications_of_filter(s, s->has_index_bits) + multiplications_of_slicing(s);
}

const detector_kind mmse_llr_detector = {
    .entry = {"mmse-llr", "MMSE filter, then the legal pattern with the largest LLR sum"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .score = ALL_SYMBOLS,
    .prepare = prepare,
    .multiplications = multiplications,
    .detect = detect_linearly,
    .detect_informed = detect_informed,
};
