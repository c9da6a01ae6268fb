/* scheme/parts/posteriors.h, in lanes. */
#ifndef KERNELS_DETECT_POSTERIORS_H
#define KERNELS_DETECT_POSTERIORS_H

#include "kernels/detect/paths.h"

typedef struct posterior_lanes posterior_lanes;

posterior_lanes *posterior_lanes_open(const link_modem *modem, arena *memory)
    PER_ISA(posterior_lanes_open);

void posterior_lanes_extrinsic(const posterior_lanes *s, const vf *prior, const vf *cost,
                               vf *extrinsic) PER_ISA(posterior_lanes_extrinsic);

void posterior_lanes_from_priors(const posterior_lanes *s, const vf *prior, vf *chance)
    PER_ISA(posterior_lanes_from_priors);

#endif
