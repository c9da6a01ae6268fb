/* estimate/lines.h, in lanes. */
#ifndef KERNELS_AIR_LINES_H
#define KERNELS_AIR_LINES_H

#include "estimate/lines.h"
#include "kernels/air/rows.h"

/* A row of one antenna's H is a sum over the few pilots near it, each with a weight in each lane.
 */
typedef struct {
    const link_receiver *receiver;
    int *start;      /* [row][t], and one more: its first term */
    int *subcarrier; /* [term]: of the pilot */
    vf *weight;      /* [term] */
    vc *now;         /* [row][r]: the pilots, interpolated in time */
} lines_lanes;

lines_lanes lines_lanes_prepare(const link_receiver *receiver, arena *memory)
    PER_ISA(lines_lanes_prepare);

/* Fills a symbol's h[row][r][t] from raw[pilot symbol][row][r]. */
void lines_lanes_recall(const lines_lanes *s, const vc *raw, int symbol, vc *h)
    PER_ISA(lines_lanes_recall);

#endif
