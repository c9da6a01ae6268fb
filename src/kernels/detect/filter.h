/* The MMSE and zero-forcing filters, in lanes. */
#ifndef KERNELS_DETECT_FILTER_H
#define KERNELS_DETECT_FILTER_H

#include "kernels/detect/paths.h"

typedef struct {
    const detector_setup *setup;
    vc *estimate;    /* [n][t] */
    vf *mse;         /* [n][t]: in units of N0F, which is A_tt of A = (H^H H + I/rho)^-1 */
    vc *inverse;     /* [n][t][t]: A below its diagonal, or NULL */
    vi *unsound;     /* [n]: the lanes past the inflation limit */
    vf *llr;         /* [n][t]: for a batch that is shown */
    float n0, ridge; /* the ridge is 1/rho, or 0 */
    float inflation_limit;
    evidence evidence; /* of the antenna in hand, for a scheme of patterns */
    path_lanes *paths; /* for a scheme with a trellis, or NULL */
    /* For refinement.h: */
    struct refinement *refinement;
    vi refined; /* the lanes in which some subcarrier is filtered in double precision */
} filter_lanes;

/* NULL if memory fails. */
filter_lanes *filter_open(const detector_setup *setup, bool with_inverse, arena *memory)
    PER_ISA(filter_open);

/* The `fits` of a kernel that filters. */
bool filter_fits(const link_receiver *receiver, bool soft) PER_ISA(filter_fits);

void filter_batch(filter_lanes *f, batch *b) PER_ISA(filter_batch);

/* Keeps the evidence's scores as antenna t's, in the lanes of the mask. */
void filter_keep_llrs(filter_lanes *f, int t, vi mask) PER_ISA(filter_keep_llrs);

/* The `expose` of a kernel whose own state is a filter_lanes. */
void filter_expose_lane(const void *own, const imlab_decision *out) PER_ISA(filter_expose_lane);

/* Q = 1 - A_tt/rho, and C = N0F Q A_tt */
INLINE vf gain_of(const filter_lanes *f, vf mse) {
    return larger(1 - f->ridge * mse, splat(0));
}

INLINE scalar_observation observe(const filter_lanes *f, vc estimate, vf mse) {
    vf precision = 1 / (f->n0 * mse);
    return (scalar_observation){scale(estimate, precision), gain_of(f, mse) * precision};
}

/* Hard decisions without an index need no likelihoods: each is the symbol nearest to its estimate.
 */
INLINE bool only_slices(const detector_setup *s, const batch *b) {
    return s->receiver->modem->k == s->receiver->n && !s->soft && !b->is_shown &&
           s->alphabet.form != ANY_POINTS;
}

INLINE vu slice_estimate(const filter_lanes *f, const alphabet *a, symbol_form form, vc estimate,
                         vf mse) {
    vf gain = larger(gain_of(f, mse), splat(1e-30F));
    return slice_symbol(a, form, estimate, gain, 1 / gain).label;
}

#endif
