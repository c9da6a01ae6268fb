/* What the receiver knows of a frame's channel, in lanes: its own H, how far that is from the true
 * one, and the noise that it tells the detector of. */
#ifndef KERNELS_AIR_CSI_H
#define KERNELS_AIR_CSI_H

#include "kernels/air/comb.h"
#include "kernels/air/training.h"
#include "receiver/belief.h"

typedef struct {
    const link_receiver *receiver;
    belief_model model;
    belief belief;
    frame_id frame;
    double n0;         /* which the belief and the gains are for */
    training training; /* all zero without training, ... */
    comb_lanes comb;   /* ... or without pilots to learn from */
    vc *h;             /* [slot][row][r][t] */
    bool is_steady;    /* the first slot's serves for the whole frame */
    vc *normals;       /* [r][t] */
    double *errors;    /* [symbol][nfft], for an estimator that errs by cell */
    vc *gain;          /* [symbol][row]: its belief_cell_gain, as real parts */
    vf *missed; /* [row]: the squared error of the H in hand, summed over the antenna pairs */
    double all_missed; /* on the frame's data so far */
} csi_lanes;

/* It must then stay in its place. */
bool csi_prepare(csi_lanes *c, const link_receiver *receiver, cancel_flag cancel, arena *memory,
                 imlab_error *error) PER_ISA(csi_prepare);

void csi_start_frame(csi_lanes *c, frame_id frame, double n0) PER_ISA(csi_start_frame);

/* First it takes y[row][r] of each symbol of training, or with pilots. An estimator that holds the
 * first H gets that in c->h. */
void csi_learn(const csi_lanes *c, int symbol, const vc *y) PER_ISA(csi_learn);

/* Then it returns h[row][r][t] of each symbol with data in turn, and counts its error. */
const vc *csi_recall(csi_lanes *c, int symbol, int slot, const vc *truth) PER_ISA(csi_recall);

/* Makes the noise white in y[r] and h[r][t] of element n of a batch, as far as one symbol can. */
void csi_whiten(const csi_lanes *c, int symbol, int batch, int n, vc *y, vc *h) PER_ISA(csi_whiten);

static inline double csi_mse(const csi_lanes *c) {
    return c->all_missed / grid_data_cells(c->receiver->grid) / (c->receiver->rx * c->receiver->tx);
}

#endif
