/* The air a whole OFDM symbol at a time, for links with pilots, an estimator, interference or an
 * amplifier. channel.h is quicker where each batch can go through alone. */
#ifndef KERNELS_AIR_OFDM_H
#define KERNELS_AIR_OFDM_H

#include "base/random.h"
#include "kernels/batches.h"

typedef struct ofdm_lanes ofdm_lanes;

/* NULL on failure. */
ofdm_lanes *ofdm_lanes_open(const imlab_link *link, cancel_flag cancel, imlab_error *error)
    PER_ISA(ofdm_lanes_open);
void ofdm_lanes_close(ofdm_lanes *r) PER_ISA(ofdm_lanes_close);

/* This symbol is sent before the frame, laid out like its first data. Its echoes reach into the
 * frame if the prefix is short. */
enum { EARLIER_SYMBOL = -1 };

/* First, every batch of the frame is given its x[n][t]. */
void ofdm_lanes_place(ofdm_lanes *r, int symbol, int batch, const vc *x) PER_ISA(ofdm_lanes_place);

/* Then this draws the channel and estimates it. It returns the noise variance that the detector is
 * told.
 */
double ofdm_lanes_start_frame(ofdm_lanes *r, frame_id frame, double n0)
    PER_ISA(ofdm_lanes_start_frame);

/* On a recorded link, this takes the place of both. It reads spectrum[r][symbol][k] until the last
 * batch. */
double ofdm_lanes_start_recorded(ofdm_lanes *r, const cplx *spectrum, double n0)
    PER_ISA(ofdm_lanes_start_recorded);

/* Then each batch in turn gets y[n][r] and h[n][r][t] as the receiver has them. */
void ofdm_lanes_receive(ofdm_lanes *r, batch_place at, vc *y, vc *h) PER_ISA(ofdm_lanes_receive);

/* With an equalizer that takes priors, they can get new ones after this. It has
 * prior[batch][stream][bit]. */
void ofdm_lanes_equalize_again(ofdm_lanes *r, const vf *prior) PER_ISA(ofdm_lanes_equalize_again);

/* After the last, the mean squared error of that H. */
double ofdm_lanes_mse(const ofdm_lanes *r) PER_ISA(ofdm_lanes_mse);

#endif
