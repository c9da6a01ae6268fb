/* Which kinds have a vector form. */
#ifndef KERNELS_REGISTRY_H
#define KERNELS_REGISTRY_H

#include "detect/detect.h"

typedef enum { NO_KERNEL, LINEAR_KERNEL, OSIC_KERNEL, ML_KERNEL, NEAR_ML_KERNEL } kernel_id;

extern const detector_kind mmse_llr_detector, mmse_detector, zf_detector, osic_detector,
    ml_detector, near_ml_detector;

static inline kernel_id kernel_of(const imlab_link *link) {
    static const struct {
        const detector_kind *detector;
        kernel_id kernel;
    } table[] = {{&mmse_llr_detector, LINEAR_KERNEL}, {&mmse_detector, LINEAR_KERNEL},
                 {&zf_detector, LINEAR_KERNEL},       {&osic_detector, OSIC_KERNEL},
                 {&ml_detector, ML_KERNEL},           {&near_ml_detector, NEAR_ML_KERNEL}};
    for (int i = 0; i < LENGTH(table); i++)
        if (table[i].detector == link->detector && scheme_is(link, SCHEME_PATTERNS))
            return table[i].kernel;
    return NO_KERNEL;
}

#endif
