/* A detector's vector form. */
#ifndef KERNELS_DETECT_KERNEL_H
#define KERNELS_DETECT_KERNEL_H

#include "detect/detect.h"
#include "kernels/kernels.h"
#include "kernels/lanes/fields.h"
#include "kernels/lanes/symbols.h"
#include "kernels/lanes/weights.h"

/* What stays the same from batch to batch. It outlives the kernel. */
typedef struct {
    const link_receiver *receiver;
    alphabet alphabet;
    bool soft; /* bit LLRs are wanted */
    cancel_flag cancel;
} detector_setup;

/* Subblocks in double precision: y[count][n][r] and h[count][n][r][t]. */
typedef struct {
    const cplx *y, *h;
    int count;
} originals;

/* One subblock in each lane. */
typedef struct {
    const vc *y;     /* [n][r] */
    const vc *h;     /* [n][r][t] */
    const vf *prior; /* [t][p], within PRIOR_LIMIT, for a kernel that takes priors; or NULL */
    float n0;
    originals unrounded; /* what y and h were rounded from, if its count is not 0 */
    bool is_shown;       /* its values will be exposed, so none may be skipped */
    /* The answer. `bits` and `imprecise` come in as zero. Under priors only the decoder listens,
     * and the bits may stay so. */
    vu *bits;     /* [words] */
    vf *bit_llr;  /* [t][p], if soft */
    vi imprecise; /* lanes where single precision is not enough, and the rest may be wrong */
} batch;

typedef struct {
    void *(*open)(const detector_setup *setup, arena *memory);
    void (*detect)(void *own, batch *b);
    /* Shows the values of lane 0, as the scalar form would. May be NULL. */
    void (*expose)(const void *own, const imlab_decision *out);
    /* Whether it takes a link of this size. NULL if it takes all. */
    bool (*fits)(const link_receiver *receiver, bool soft);
} detector_kernel;

#endif
