/* channel/amplifier.h, in lanes: to the oversampled samples, through the limiter, and back. */
#ifndef KERNELS_AIR_AMPLIFIER_H
#define KERNELS_AIR_AMPLIFIER_H

#include "kernels/air/rows.h"

typedef struct {
    const link_radio *radio;
    transform fine;
    float level[MAX_TX], gain;
} amplifier_lanes;

/* Close it after a failure too. */
bool amplifier_lanes_open(amplifier_lanes *c, const link_radio *radio, arena *memory,
                          imlab_error *error) PER_ISA(amplifier_lanes_open);

static inline void amplifier_lanes_close(const amplifier_lanes *c) {
    transform_close(&c->fine);
}

/* Replaces the data in x[row][t] by all that the amplifiers make in the band of it and of
 * pilots[row][t], which may be NULL. */
void amplifier_lanes_run(const amplifier_lanes *c, const symbol_layout *layout, const vc *pilots,
                         vc *x) PER_ISA(amplifier_lanes_run);

#endif
