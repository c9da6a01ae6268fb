/* From a subcarrier's list to the cost of each letter, as tell_antennas in detect/k_best.c has it
 * in full. */
#ifndef KERNELS_DETECT_TELLING_H
#define KERNELS_DETECT_TELLING_H

#include "kernels/detect/survivors.h"

/* What both kernels of k-best have. */
typedef struct {
    const imlab_link *link;
    list_search *search;
    lane_list *lists; /* [n], for the caller to prepare */
    int width;
    vf *hint, *cost; /* [t][n][width] */
} list_talk;

list_talk list_talk_prepare(const detector_setup *setup, int width, arena *memory)
    PER_ISA(list_talk_prepare);

INLINE int talk_cell(const list_talk *talk, int t, int n) {
    return (t * talk->link->n + n) * talk->width;
}

/* Fills all costs, from the lists and the hints. */
void list_talk_tell(const list_talk *talk, const batch *b) PER_ISA(list_talk_tell);

#endif
