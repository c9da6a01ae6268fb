/* Extrinsic LLRs under priors, for words whose cells have bits of their own once the index is
 * known. Each index then gives a cell one of a few roles, such as "silent" or "the second label",
 * and the sum over all words is one over the indices of a product over the cells. */
#ifndef KERNELS_DETECT_ROLES_H
#define KERNELS_DETECT_ROLES_H

#include "kernels/detect/paths.h"

typedef struct role_lanes role_lanes;

/* For `streams` words side by side. NULL if the trellis is not of that kind, or memory fails. */
role_lanes *role_lanes_open(const link_modem *modem, const trellis *t, int streams, arena *memory)
    PER_ISA(role_lanes_open);

/* Takes prior[p] of any of the modem's streams. */
void role_lanes_set_priors(const role_lanes *r, int stream, const vf *prior)
    PER_ISA(role_lanes_set_priors);

/* As posterior_lanes_from_priors, from those that the stream was given. */
void role_lanes_chances(const role_lanes *r, int stream, vf *chance) PER_ISA(role_lanes_chances);

/* Fills llr[stream][p] for the streams from `first` on, from the costs in `paths`. prior[stream][p]
 * are those that they were given. Where the weights are too small for single precision, or `r` is
 * NULL, it has `paths` search. */
void role_lanes_extrinsic(const role_lanes *r, path_lanes *paths, int first, const vf *prior,
                          vf *llr, vi *imprecise) PER_ISA(role_lanes_extrinsic);

#endif
