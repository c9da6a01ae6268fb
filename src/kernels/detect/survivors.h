/* detect/parts/survivors.h, in lanes. */
#ifndef KERNELS_DETECT_SURVIVORS_H
#define KERNELS_DETECT_SURVIVORS_H

#include "detect/parts/survivors.h"
#include "kernels/detect/gaussians.h"
#include "kernels/lanes/sorting.h"

/* One subcarrier's symbols and list. */
typedef struct {
    int symbols;
    float *re, *im; /* [symbol], each at least a vector long */
    float *rebate;  /* [symbol]: what makes up for the ridge, and is never negative */
    float lift;     /* the rebate of silence */
    int count;
    vf *cost;   /* [entry], the best first */
    vu *symbol; /* [t][entry], with receiver->list entries in a row */
    vf reach;
    /* For soft output, and all but the first by antenna: */
    vf dropped;
    lane_gaussian *antenna;
    const vc *estimate;
    const vf *mse;
} lane_list;

INLINE vc symbol_value(const lane_list *l, vu symbol) {
    if (l->symbols <= LANES)
        return (vc){look_up_in(*(const vf *)l->re, symbol), look_up_in(*(const vf *)l->im, symbol)};
    return (vc){look_up(l->re, symbol), look_up(l->im, symbol)};
}

/* Up to so many symbols, which is QPSK with silence, it is quicker to go through all of them than
 * to fetch or to skip some. */
enum { FEW_SYMBOLS = 5 };

/* Adds `sign` times by_symbol[symbol[entry]] to each total[entry]. */
INLINE void add_by_symbol(const lane_list *l, const vu *symbol, const vf *by_symbol, float sign,
                          vf *total) {
    const int count = l->count;
    if (l->symbols > FEW_SYMBOLS) {
        for (int entry = 0; entry < count; entry++)
            total[entry] += sign * gather(by_symbol, symbol[entry]);
        return;
    }
    vf table[FEW_SYMBOLS];
    for (int s = 0; s < FEW_SYMBOLS; s++)
        table[s] = sign * by_symbol[MIN(s, l->symbols - 1)];
    for (int entry = 0; entry < count; entry++) {
        vf own = table[0];
        UNROLL
        for (uint32_t s = 1; s < FEW_SYMBOLS; s++)
            own = choose(symbol[entry] == s, table[s], own);
        total[entry] += own;
    }
}

lane_list lane_list_prepare(const link_receiver *receiver, const cplx *values, int symbols,
                            arena *memory) PER_ISA(lane_list_prepare);

/* Each stream past the receive antennas is a level whose costs hardly differ. With many more ways
 * through those levels than the list holds, rounding would choose among them. */
static inline bool list_search_fits(const link_receiver *receiver, int symbols) {
    return pow(symbols, receiver->tx - receiver->h_rows) <= 4 * receiver->list;
}

typedef struct list_search list_search;

/* For lists with up to so many symbols. NULL if memory fails. */
list_search *list_search_open(const detector_setup *setup, int width, arena *memory)
    PER_ISA(list_search_open);

/* Fills lists[n]. bias[t][n][width] may be NULL, and has nothing below 0. */
void list_search_run(list_search *s, batch *b, const vf *bias, lane_list *lists)
    PER_ISA(list_search_run);

#endif
