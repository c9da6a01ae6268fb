/* Soft cancelling (Wang and Poor, 1999). Each value is expected to have a mean m and a variance.
 * H m is taken off y, and each column of H is scaled by g, the deviation that is left over that
 * without priors. The usual filter then estimates (x - m) / g. */
#ifndef DETECT_PARTS_CANCELLER_H
#define DETECT_PARTS_CANCELLER_H

#include "detect/parts/parts.h"
#include "scheme/parts/posteriors.h"

typedef struct {
    cplx mean;
    double variance;
} moments;

typedef struct {
    const link_receiver *receiver;
    posterior_search *symbols;
    int width;
    double *chance;    /* [n][width], of one stream's symbols */
    moments *expected; /* [t][n], by the priors */
    /* From canceller_design: */
    filter *filters; /* [n] */
    cplx *y;         /* [n][r], with the means taken off */
    double *scale;   /* [t][n]: g */
} canceller;

/* NULL for a link without the trellis of its words, or if memory fails. */
canceller *canceller_open(const link_receiver *receiver, arena *memory);

/* Fills m[n] from `chance`. */
void canceller_moments(const canceller *c, moments *m);

/* Fills `expected`. */
void canceller_expect(const canceller *c, const imlab_subblock *in);

/* Designs the filters under m[t][n]. */
bool canceller_design(const canceller *c, const imlab_subblock *in, const moments *m,
                      imlab_error *error);

/* Filters all subcarriers for antenna t, as filter_apply does. */
void canceller_apply(const canceller *c, detector *d, int t);

/* As filter_expose, with the scores of the subcarriers that the detector has without priors. */
void canceller_expose(detector *d, const imlab_decision *out);

/* The `prepare` and `detect_informed` of a detector that is otherwise detect_linearly. */
void *cancelling_prepare(const link_receiver *receiver, arena *memory);
bool detect_by_cancelling(detector *d, const imlab_subblock *in, imlab_decision *out,
                          imlab_error *error);

#endif
