/* The time-frequency grid of a frame: which cell holds data, training or nothing. */
#ifndef LINK_GRID_H
#define LINK_GRID_H

#include "base/common.h"

enum { MAX_NFFT = 65536, MAX_SYMBOLS = 64 };

typedef struct link_grid {
    int nfft, used, cp, symbols, interleave, dc_null;
    double spacing;

    int n;         /* subcarriers in a subblock */
    int slots;     /* OFDM symbols that a subblock spans: 1 or 2 */
    int groups;    /* G: subblocks in one OFDM symbol */
    int subblocks; /* of one antenna, in the whole frame */
    int training;  /* OFDM symbols before the data */
    int closing;   /* training symbols after it, which a moving channel needs */
} link_grid;

#endif
