/* H and y = Hx on all subcarriers of an OFDM symbol, in rows. */
#ifndef KERNELS_AIR_BAND_H
#define KERNELS_AIR_BAND_H

#include "kernels/air/response.h"
#include "kernels/air/rows.h"

typedef struct {
    const link_propagation *propagation;
    int rows;     /* that are summed over the paths: all, or with quadruples a quarter */
    vc *steering; /* [row][path] */
    vc *h;        /* [4][r][t]: working space */
} band;

/* The antennas that send in a symbol: all, or the one that trains. */
typedef struct {
    int first, count;
} senders;

INLINE bool band_has_quadruples(const link_propagation *propagation) {
    return propagation->grid->nfft % (4 * WIDEST_LANES) == 0 &&
           response_has_quadruples(propagation);
}

band band_prepare(const link_propagation *propagation, arena *memory) PER_ISA(band_prepare);

/* Fills h[row][r][t]. */
void band_respond(const band *b, path_gains gains, vc *h) PER_ISA(band_respond);

/* y[row][r] = H x[row][t], with that H, ... */
void band_multiply(const band *b, const vc *h, senders from, const vc *x, vc *y)
    PER_ISA(band_multiply);

/* ... or with the H of some gains, which is not kept. */
void band_pass(const band *b, path_gains gains, senders from, const vc *x, vc *y)
    PER_ISA(band_pass);

#endif
