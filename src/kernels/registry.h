/* Which detectors and codes have a vector form. */
#ifndef KERNELS_REGISTRY_H
#define KERNELS_REGISTRY_H

#include "kernels/decode/kernel.h"
#include "kernels/detect/kernel.h"

/* NULL where the link's detector must run lane by lane. */
const detector_kernel *detector_kernel_for(const link_receiver *receiver, bool soft)
    PER_ISA(detector_kernel_for);

/* The same for the rounds that have priors. */
const detector_kernel *informed_kernel_for(const link_receiver *receiver)
    PER_ISA(informed_kernel_for);

/* scalar_code_kernel for a code that has none. */
const code_kernel *code_kernel_for(const link_receiver *receiver) PER_ISA(code_kernel_for);

#endif
