/* A block that is repeated in a second OFDM symbol, as one subcarrier with twice the antennas. */
#ifndef SCHEME_PARTS_SLOTS_H
#define SCHEME_PARTS_SLOTS_H

#include "link/link.h"
#include "scheme/scheme.h"

/* Turns y[slot][r] and h[slot][r][t], in place, into those of y = H x + w. Either may be NULL.
 * With one slot they already are. */
void slots_fold(const link_receiver *receiver, cplx *y, cplx *h);

#endif
