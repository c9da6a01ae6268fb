/* The detection pass: the link's vector form if it has one, and its scalar form for the rest. */
#ifndef KERNELS_DETECT_DETECTION_H
#define KERNELS_DETECT_DETECTION_H

#include "kernels/detect/kernel.h"

typedef struct {
    detector_setup setup;
    vc *y, *h;   /* the caller fills these, with room for one more y, ... */
    batch batch; /* ... and finds the answer here */

    const detector_kernel *kernel; /* or NULL */
    void *kernels_own;
    const detector_kernel *informed; /* the same for a batch with priors */
    void *informeds_own;
    detector *exact;
    cplx *exact_y, *exact_h; /* one subblock */
    unsigned callers_mode;   /* of the floating-point unit */
} detection_lanes;

/* It must then stay in its place. Close it after a failure too. */
bool detection_open(detection_lanes *r, const link_receiver *receiver, engine_output output,
                    cancel_flag cancel, arena *memory, imlab_error *error) PER_ISA(detection_open);
void detection_close(detection_lanes *r) PER_ISA(detection_close);

/* Fills the lanes from y[count][n][r] and h[count][n][r][t]. The spare lanes repeat the last. */
void detection_load(detection_lanes *r, const cplx *y, const cplx *h, int count)
    PER_ISA(detection_load);

/* The other way. */
void detection_unload(const detection_lanes *r, cplx *y, cplx *h, int count)
    PER_ISA(detection_unload);

/* Detects the batch, which holds `count` subblocks of the frame from number `first` on. */
bool detection_run(detection_lanes *r, const fast_frame *frame, int first, int count,
                   imlab_error *error) PER_ISA(detection_run);

/* As `detect` in kernel_set. */
bool detection_run_one(detection_lanes *r, const cplx *y, const cplx *h, double n0,
                       imlab_decision *out, imlab_error *error) PER_ISA(detection_run_one);

/* What the vector code made of some subblocks, one in each lane. */
typedef struct {
    uint8_t *bits;   /* [lane][t][p] */
    double *bit_llr; /* the same, or NULL; right up to TRUSTED_LLR, and limited to LLR_LIMIT */
    bool *imprecise; /* [lane]: single precision was not enough, so the rest may be wrong */
} lane_decisions;

/* The vector code alone, on up to LANES subblocks: y[g][n][r] and h[g][n][r][t]. */
void detection_run_lanes(detection_lanes *r, const cplx *y, const cplx *h, int count, double n0,
                         lane_decisions out) PER_ISA(detection_run_lanes);

#endif
