/* The filter of filter.h, with a second try in double precision where single is not enough.
 *
 * That is settled for each subcarrier of each lane, so no result depends on the vectors' width. The
 * estimates and their errors are rounded back into the filter_lanes, where decisions find them. */
#ifndef KERNELS_DETECT_REFINEMENT_H
#define KERNELS_DETECT_REFINEMENT_H

#include "kernels/detect/filter.h"

/* As filter_open. */
filter_lanes *refined_filter_open(const detector_setup *setup, bool with_inverse, arena *memory)
    PER_ISA(refined_filter_open);

/* The second try, after filter_batch. Only the lanes that it fails too stay imprecise. */
void refine_filter(filter_lanes *f, batch *b) PER_ISA(refine_filter);

/* As filter_batch. A batch that is shown holds one subblock, for which the scalar code will do. */
INLINE void refined_filter_batch(filter_lanes *f, batch *b) {
    filter_batch(f, b);
    f->refined = b->is_shown ? (vi){0} : b->imprecise;
    if (any(f->refined))
        refine_filter(f, b);
}

/* Follows `condition` of elimination.h on all subcarriers, with x[n], and mends what is refined. */
void refined_filter_condition(filter_lanes *f, const vi *chosen, const vi *open, const vc *x)
    PER_ISA(refined_filter_condition);

/* The refined lanes whose pattern cannot be chosen from o[n] in single precision. Two patterns
 * differ on at least two subcarriers, and may be told apart by the two weakest alone. Their scores
 * must not drown in the rounding of a sum with the strongest. */
INLINE vi refined_scores_drown(const filter_lanes *f, const scalar_observation *o) {
    const link_modem *modem = f->setup->receiver->modem;
    const float widest_ratio = 3e4F;
    vf weakest = splat(INFINITY), second = weakest, strongest = {0};
    for (int n = 0; modem->k < modem->n && n < modem->n; n++) {
        second = smaller(larger(o[n].w, weakest), second);
        weakest = smaller(o[n].w, weakest);
        strongest = larger(o[n].w, strongest);
    }
    return f->refined & (strongest > widest_ratio * second);
}

#endif
