/* dense_weigh_words, with one subblock in each lane. */
#ifndef KERNELS_EQUALIZE_WORDS_H
#define KERNELS_EQUALIZE_WORDS_H

#include "equalize/equalizer.h"
#include "kernels/batches.h"

typedef struct {
    const equalizer *equalizer;
    const vf *prior; /* [batch][stream][bit], or NULL */
    int width;
    vf *weight;         /* [cell][symbol] */
    vf **ahead, **toll; /* [section][state] and [section][edge], as weights */
    vf *behind[2];      /* [state] */
    vf *chance;         /* [symbol] */
} word_lanes;

word_lanes word_lanes_prepare(const equalizer *e, arena *memory) PER_ISA(word_lanes_prepare);

void word_lanes_weigh(const word_lanes *w, gaussians estimate, gaussians posterior)
    PER_ISA(word_lanes_weigh);

/* Where element n of each of the batch's subblocks lies among antenna t's cells. Spare lanes repeat
 * the last. */
INLINE int cell_in_lane(const equalizer *e, batch_place at, int lane, int t, int n) {
    return t * e->cells + e->cell_of[(at.first + MIN(lane, at.count - 1)) * e->receiver->n + n];
}

#endif
