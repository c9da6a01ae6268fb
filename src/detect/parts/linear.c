/* mmse, mmse-llr and zf: filter each subcarrier, then decide each antenna alone (Sections IV-A, B).
 * The metric of the simple MMSE detector is a sum over subcarriers, so it needs no search. */
#include "detect/parts/parts.h"

static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    cplx w[MAX_TX * MAX_H_ROWS];
    filter f = {.w = w};
    for (int n = 0; n < in->n; n++) {
        if (!filter_design(d->link, in->h + n * in->rx * in->tx, in->n0, &f, error))
            return false;
        for (int t = 0; t < in->tx; t++)
            filter_apply(d, &f, in->y + n * in->rx, t, n);
    }
    score_rule rule = d->link->detector == DETECTOR_MMSE_LLR ? ALL_SYMBOLS : BEST_SYMBOL;
    for (int t = 0; t < in->tx; t++) {
        filter_likelihoods(d, t);
        decide_antenna(d, t, rule, out, NULL);
    }
    filter_expose(d, out);
    return true;
}

const detector_kind linear_detector = {.detect = detect};
