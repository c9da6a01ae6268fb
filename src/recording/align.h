/* A frame's exact time. An estimator takes the first path to have no delay, and one that knows the
 * link's delay profile errs unless the paths lie just where that has them. So this is the delay of
 * maximum likelihood under that profile, with S[tone][path] as in channel/covariance.c:
 *
 *     the most of h^H S (S^H S + noise / signal)^-1 S^H h
 *
 * A channel that the profile does not explain gets the delay of its first strong path. */
#ifndef RECORDING_ALIGN_H
#define RECORDING_ALIGN_H

#include "recording/sounder.h"

typedef struct {
    delay_profile profile;
    int cp, rank;
    double *mixture;    /* [rank][path]: the eigenvectors of S^H S, times the paths' amplitudes */
    double *eigenvalue; /* [rank], from the largest */
    double tolerance;   /* the share of H's power that it gives up for an earlier first path */
} aligner;

bool aligner_prepare(aligner *a, const link_receiver *receiver, const preamble *p, arena *memory,
                     imlab_error *error);

/* In the link's samples. */
typedef struct {
    double delay; /* after the time at which the sounder has read */
    double early; /* how far into the prefix the FFT's window should then reach */
} alignment;

/* The sounder has found its delays. */
alignment align(const aligner *a, const sounder *s);

#endif
