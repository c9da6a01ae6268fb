/* What an equalizer gets: a frame's received subcarriers, and what the receiver knows of how H
 * moves within each OFDM symbol. Symbols count from the first of data, and k over the used
 * subcarriers.
 *
 * At sample i of the FFT window, H is the sum over q of basis[q][i] h[q]. So subcarrier k' reaches
 * k with the sum of leak[q][k - k'] h[q][k'], where `leak` is the spectrum of the basis. */
#ifndef EQUALIZE_OBSERVATION_H
#define EQUALIZE_OBSERVATION_H

#include "channel/expansion.h"
#include "receiver/belief.h"

typedef enum {
    MOTION_NONE,     /* one term: the symbol's mean H */
    MOTION_TRUE,     /* those of channel/expansion.h, turned by cfo */
    MOTION_ESTIMATED /* the mean, and a slope from the symbols around (Mostofi and Cox, 2005) */
} motion_source;

typedef struct {
    const link_receiver *receiver;
    motion_source source;
    expansion expansion; /* of the true motion */
    int terms;
    cplx *basis, *leak; /* [q][nfft] */
    /* The caller fills these two: */
    cplx *y; /* [r][symbol][k] */
    cplx *h; /* [symbol][q][k][r][t] */
    /* These come from its belief: */
    double n0;
    double *weight;            /* [symbol][k]: n0 over each subcarrier's own noise */
    bool is_weighted;          /* not all are 1 */
    double distortion[MAX_TX]; /* the variance that comes through H, on what each antenna sends */
} observation;

bool observation_prepare(observation *o, const link_receiver *receiver, arena *memory,
                         imlab_error *error);

void observation_believe(observation *o, const belief *b);

static inline cplx *observation_term(const observation *o, int symbol, int q) {
    const link_receiver *receiver = o->receiver;
    return o->h + (symbol * o->terms + q) * receiver->grid->used * receiver->rx * receiver->tx;
}

/* With MOTION_ESTIMATED, this fills each symbol's second term from the first ones. */
void observation_add_slopes(const observation *o);

/* Fills a symbol's whole H[k][r][k'][t], with each row scaled by the root of its weight. */
void observation_matrix(const observation *o, int symbol, cplx *matrix);

#endif
