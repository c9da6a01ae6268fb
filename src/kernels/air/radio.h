/* The air a whole OFDM symbol at a time, for links with training, interference or an amplifier.
 * channel.h is quicker where each batch can go through alone. */
#ifndef KERNELS_AIR_RADIO_H
#define KERNELS_AIR_RADIO_H

#include "base/random.h"
#include "kernels/lanes/lanes.h"
#include "link/link.h"

typedef struct radio radio;

/* NULL on failure. */
radio *radio_open(const imlab_link *link, cancel_flag cancel, imlab_error *error)
    PER_ISA(radio_open);
void radio_close(radio *r) PER_ISA(radio_close);

/* Symbols count from the first that has data. This one is sent before the frame, and its echoes
 * reach into it if the prefix is short. */
enum { EARLIER_SYMBOL = -1 };

/* First, every batch of the frame is given its x[n][t]. */
void radio_place(radio *r, int symbol, int batch, const vc *x) PER_ISA(radio_place);

/* Then this draws the channel and trains. It returns the noise variance that the detector is told.
 */
double radio_start_frame(radio *r, frame_id frame, double n0) PER_ISA(radio_start_frame);

/* Then each batch in turn gets y[n][r] and h[n][r][t] as the receiver has them. */
void radio_receive(radio *r, int symbol, int batch, vc *y, vc *h) PER_ISA(radio_receive);

#endif
