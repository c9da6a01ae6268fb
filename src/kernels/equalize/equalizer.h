/* The waveform's map and the equalizer, between the rows of air/ofdm.c and the detector's batches.
 */
#ifndef KERNELS_EQUALIZE_EQUALIZER_H
#define KERNELS_EQUALIZE_EQUALIZER_H

#include "kernels/air/multipath.h"
#include "kernels/equalize/filter.h"
#include "kernels/equalize/words.h"

typedef struct {
    equalizer exact;
    symbol_filter filter;
    word_lanes words; /* all zero unless it weighs them */
    double detector_n0;
    vc *offset; /* [row]: the turn of cfo within a window */
    vc *term;   /* [row][r][t]: working space */
} equalizer_lanes;

/* It must then stay in its place. Close it after a failure too. */
bool equalizer_lanes_open(equalizer_lanes *e, const link_receiver *receiver, cancel_flag cancel,
                          arena *memory, imlab_error *error) PER_ISA(equalizer_lanes_open);

static inline void equalizer_lanes_close(const equalizer_lanes *e) {
    symbol_filter_close(&e->filter);
    equalizer_close(&e->exact);
}

/* Maps the cells in sent[symbol][row][t], which begins with the first symbol of data. */
void equalizer_lanes_spread(const equalizer_lanes *e, vc *sent) PER_ISA(equalizer_lanes_spread);

/* A frame begins with this, ... */
void equalizer_lanes_believe(equalizer_lanes *e, const belief *b) PER_ISA(equalizer_lanes_believe);

/* ... and then each symbol of data, just after it has gone through the channel, gives its
 * y[row][r], and h[row][r][t] as the receiver has it and as it is. */
void equalizer_lanes_observe(const equalizer_lanes *e, const multipath_lanes *channel, int symbol,
                             const vc *y, const vc *known, const vc *truth)
    PER_ISA(equalizer_lanes_observe);

/* After the last, without priors. Later rounds have prior[batch][stream][bit]. */
void equalizer_lanes_run(equalizer_lanes *e, const vf *prior) PER_ISA(equalizer_lanes_run);

/* Fills a batch's y[n][t] and h[n][t][t]. */
void equalizer_lanes_gather(const equalizer_lanes *e, batch_place at, vc *y, vc *h)
    PER_ISA(equalizer_lanes_gather);

#endif
