/* detect/parts/survivors.h, in lanes. */
#ifndef KERNELS_DETECT_SURVIVORS_H
#define KERNELS_DETECT_SURVIVORS_H

#include "detect/parts/survivors.h"
#include "kernels/detect/stand_ins.h"

/* Dearer than any real cost, and still safe to add up. */
#define FAR_COST 1e30F

/* One subcarrier's letters and list. */
typedef struct {
    int letters;
    float *re, *im; /* [letter], each at least a vector long */
    float *rebate;  /* [letter]: what makes up for the ridge, and is never negative */
    float lift;     /* the rebate of silence */
    int count;
    vf *cost;   /* [entry], the best first */
    vu *letter; /* [t][entry], with link->list entries in a row */
    vf reach;
    /* For soft output, and all but the first by antenna: */
    vf dropped;
    lane_stand_in *antenna;
    const vc *estimate;
    const vf *mse;
} lane_list;

INLINE vc letter_value(const lane_list *l, vu letter) {
    if (l->letters <= LANES)
        return (vc){look_up_in(*(const vf *)l->re, letter), look_up_in(*(const vf *)l->im, letter)};
    return (vc){look_up(l->re, letter), look_up(l->im, letter)};
}

lane_list lane_list_prepare(const imlab_link *link, const cplx *values, int letters, arena *memory)
    PER_ISA(lane_list_prepare);

/* Each stream past the receive antennas is a level whose costs hardly differ. With many more ways
 * through those levels than the list holds, rounding would choose among them. */
static inline bool list_search_fits(const imlab_link *link, int letters) {
    return pow(letters, link->tx - link->h_rows) <= 4 * link->list;
}

typedef struct list_search list_search;

/* For lists with up to so many letters. NULL if memory fails. */
list_search *list_search_open(const detector_setup *setup, int width, arena *memory)
    PER_ISA(list_search_open);

/* Fills lists[n]. bias[t][n][width] may be NULL, and has nothing below 0. */
void list_search_run(list_search *s, batch *b, const vf *bias, lane_list *lists)
    PER_ISA(list_search_run);

#endif
