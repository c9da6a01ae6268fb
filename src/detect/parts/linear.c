/* What the linear detectors share. */
#include "detect/parts/parts.h"

void decide_filtered(detector *d, int stream, imlab_decision *out, cplx *x) {
    if (scheme_is(d->receiver->modem, SCHEME_TRELLIS)) {
        decide_word(d, stream, NULL, out, x);
        return;
    }
    filter_likelihoods(d, stream);
    decide_antenna(d, stream, out, x);
}

bool filter_subblock(detector *d, const imlab_subblock *in, imlab_error *error) {
    cplx w[MAX_TX * MAX_H_ROWS];
    filter f = {.w = w};
    for (int n = 0; n < in->n; n++) {
        if (!filter_design(d->receiver, in->h + n * in->rx * in->tx, in->n0, &f, error))
            return false;
        for (int t = 0; t < in->tx; t++)
            filter_apply(d, &f, in->y + n * in->rx, t, n);
    }
    return true;
}

bool detect_linearly(detector *d, const imlab_subblock *in, imlab_decision *out,
                     imlab_error *error) {
    if (!filter_subblock(d, in, error))
        return false;
    for (int stream = 0; stream < in->streams; stream++)
        decide_filtered(d, stream, out, NULL);
    filter_expose(d, out);
    return true;
}
