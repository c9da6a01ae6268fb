#include "detect/parts/canceller.h"

#include "detect/parts/cancelling.h"

canceller *canceller_open(const link_receiver *receiver, arena *memory) {
    const trellis *t = &receiver->modem->by_value;
    canceller *c = t->section ? TAKE(memory, canceller, 1) : NULL;
    if (!c)
        return NULL;
    const int width = trellis_most_symbols(t), cells = receiver->tx * receiver->n;
    *c = (canceller){receiver,
                     posteriors_open(t, receiver->modem->p, memory),
                     width,
                     TAKE(memory, double, width * t->cells),
                     TAKE(memory, moments, cells),
                     TAKE(memory, filter, receiver->n),
                     TAKE(memory, cplx, receiver_y_size(receiver)),
                     TAKE(memory, double, cells)};
    for (int n = 0; !memory->failed && n < receiver->n; n++)
        c->filters[n].w = TAKE(memory, cplx, receiver->tx * receiver->h_rows);
    return c;
}

void canceller_moments(const canceller *c, moments *m) {
    const trellis *t = &c->receiver->modem->by_value;
    for (int cell = 0; cell < t->cells; cell++) {
        const trellis_section *section = &t->section[cell + 1];
        const double *chance = c->chance + cell * c->width;
        m[cell] = (moments){0};
        for (int i = 0; i < section->symbols; i++)
            m[cell].mean += chance[i] * section->symbol[i];
        for (int i = 0; i < section->symbols; i++)
            m[cell].variance += chance[i] * energy(section->symbol[i] - m[cell].mean);
    }
}

void canceller_expect(const canceller *c, const imlab_subblock *in) {
    for (int t = 0; t < in->streams; t++) {
        posteriors_from_priors(c->symbols, in->prior + t * c->receiver->modem->p, c->chance);
        canceller_moments(c, c->expected + t * in->n);
    }
}

/* Takes antenna t's mean off y[r], scales its column of h[r][t], and returns g. */
static double cancel_mean(const imlab_subblock *in, int t, moments m, cplx *y, cplx *h) {
    double power = 0, activity = receiver_of(in)->modem->activity;
    for (int r = 0; r < in->rx; r++)
        power += energy(h[r * in->tx + t]);
    double least = fmin(activity, LEAST_LEFT_OVER * in->n0 / power);
    double scale = sqrt(fmax(m.variance, least) / activity);
    for (int r = 0; r < in->rx; r++) {
        y[r] -= h[r * in->tx + t] * m.mean;
        h[r * in->tx + t] *= scale;
    }
    return scale;
}

bool canceller_design(const canceller *c, const imlab_subblock *in, const moments *m,
                      imlab_error *error) {
    COPY(c->y, in->y, in->n * in->rx);
    for (int n = 0; n < in->n; n++) {
        cplx h[MAX_H_ROWS * MAX_TX];
        COPY(h, in->h + n * in->rx * in->tx, in->rx * in->tx);
        for (int t = 0; t < in->tx; t++)
            c->scale[t * in->n + n] = cancel_mean(in, t, m[t * in->n + n], c->y + n * in->rx, h);
        if (!filter_design(c->receiver, h, in->n0, &c->filters[n], error))
            return false;
    }
    return true;
}

void canceller_apply(const canceller *c, detector *d, int t) {
    for (int n = 0; n < c->receiver->n; n++)
        filter_apply(d, &c->filters[n], c->y + n * c->receiver->h_rows, t, n);
}

/* The scores only show the work here. */
void canceller_expose(detector *d, const imlab_decision *out) {
    const link_receiver *receiver = d->receiver;
    const constellation *c = &receiver->modem->constellation;
    const bool has_scores = out->expose && scheme_is(receiver->modem, SCHEME_PATTERNS);
    for (int cell = 0; has_scores && cell < receiver->tx * receiver->n; cell++) {
        logsum total = {0};
        for (int s = 0; s < c->size; s++)
            logsum_add(&total, filter_likelihood(d, cell, c->points[s]));
        d->llr[cell] = receiver->detector->score == ALL_SYMBOLS ? logsum_value(total) : total.peak;
    }
    filter_expose(d, out);
}

/* Turns the filter's estimate of (x - m) / g into one of x, with the gain 1. */
static void restore_value(const canceller *c, detector *d, int t, int n) {
    const link_receiver *receiver = d->receiver;
    int cell = t * receiver->n + n;
    double factor = d->gain[cell] > 1e-100 ? c->scale[cell] / d->gain[cell] : 0;
    d->estimate[cell] = c->expected[cell].mean + factor * d->estimate[cell];
    d->variance[cell] *= factor * factor;
    d->gain[cell] = factor > 0;
    for (int r = 0; r < receiver->h_rows; r++)
        d->filters[(n * receiver->tx + t) * receiver->h_rows + r] *= factor;
}

static bool cancel_and_filter(detector *d, const imlab_subblock *in, imlab_error *error) {
    const canceller *c = d->own;
    canceller_expect(c, in);
    if (!canceller_design(c, in, c->expected, error))
        return false;
    for (int t = 0; t < in->tx; t++) {
        canceller_apply(c, d, t);
        for (int n = 0; n < in->n; n++)
            restore_value(c, d, t, n);
    }
    return true;
}

void *cancelling_prepare(const link_receiver *receiver, arena *memory) {
    return canceller_open(receiver, memory);
}

/* Where all antennas send one word, nothing is cancelled. The means would come from that word's own
 * priors, and its LLRs would no longer be extrinsic. */
bool detect_by_cancelling(detector *d, const imlab_subblock *in, imlab_decision *out,
                          imlab_error *error) {
    if (!(modem_is_joint(d->receiver->modem) ? filter_subblock : cancel_and_filter)(d, in, error))
        return false;
    for (int stream = 0; stream < in->streams; stream++)
        decide_word(d, stream, in->prior, out, NULL);
    canceller_expose(d, out);
    return true;
}
