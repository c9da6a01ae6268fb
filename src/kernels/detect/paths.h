/* The search of scheme/parts/paths.h, in lanes. */
#ifndef KERNELS_DETECT_PATHS_H
#define KERNELS_DETECT_PATHS_H

#include "kernels/detect/likelihood.h"

typedef struct path_lanes path_lanes;

/* In nats. Beyond it a cost has too few digits left for an LLR. */
#define LARGEST_PATH_COST 1e4F

/* Whether the words of all streams fit in a `wide`, and the working space in some 100 MB. */
INLINE bool path_lanes_fit(const link_modem *modem, const trellis *t, int streams) {
    return streams * modem->p <= 64 && trellis_terms(t, streams) <= 0x1p21;
}

/* NULL if memory fails. */
path_lanes *path_lanes_open(const detector_setup *setup, const trellis *t, int streams,
                            arena *memory) PER_ISA(path_lanes_open);

/* cost[joint symbol] of a cell, for the caller to fill. */
vf *path_lanes_costs(const path_lanes *s, int cell) PER_ISA(path_lanes_costs);

/* Fills those of a cell that is one stream's value, from its observation. */
void path_lanes_observe(const path_lanes *s, int cell, scalar_observation o)
    PER_ISA(path_lanes_observe);

/* As trellis_toll, with prior[p]. */
INLINE vf toll_of(const trellis_edge *e, const vf *prior, int p) {
    vf toll = {0};
    for (uint64_t left = e->settled; left;) {
        int bit = pattern_pop(&left);
        toll += larger((e->bits >> bit) & 1 ? prior[p - 1 - bit] : -prior[p - 1 - bit], splat(0));
    }
    return toll;
}

/* As paths_set_priors. */
void path_lanes_set_priors(path_lanes *s, const vf *prior) PER_ISA(path_lanes_set_priors);

/* Returns the best path's words, the first stream's foremost. With ALL_SYMBOLS, which is for one
 * stream, that is as paths_by_index. Soft output goes to llr[stream][p]. */
wide path_lanes_search(const path_lanes *s, score_rule rule, vf *llr, vi *imprecise)
    PER_ISA(path_lanes_search);

/* Searches one stream under the batch's priors, and files its word and LLRs there. */
void path_lanes_decide(path_lanes *s, int stream, batch *b) PER_ISA(path_lanes_decide);

/* The `fits` of a kernel that does so. */
static inline bool one_stream_fits(const link_receiver *receiver, bool soft) {
    (void)soft;
    return path_lanes_fit(receiver->modem, &receiver->modem->by_value, 1);
}

#endif
