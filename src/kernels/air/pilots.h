/* The pilots are the same in every frame. So what each term of each moving path makes of them, its
 * interference included, is worked out once, and a training symbol then needs no FFT. */
#ifndef KERNELS_AIR_PILOTS_H
#define KERNELS_AIR_PILOTS_H

#include "kernels/air/band.h"
#include "kernels/air/doppler.h"

typedef struct {
    const link_propagation *propagation;
    const link_radio *radio;
    const doppler_lanes *doppler;
    vc *arrivals;   /* [row][q][path], or NULL where the table would be too large */
    float *re, *im; /* [r][q][path]: the gains of the antenna that trains */
} pilot_table;

/* For a link on which only Doppler makes subcarriers interfere. The pilots are the first antenna's,
 * whose rows are tx apart. */
pilot_table pilots_prepare(const link_propagation *propagation, const link_radio *radio,
                           const band *b, const doppler_lanes *m, const transform *t,
                           const vc *pilots, arena *memory) PER_ISA(pilots_prepare);

/* Fills y[row][r] for antenna t's pilots, with the Doppler terms as they stand. */
void pilots_send(const pilot_table *p, int t, vc *y) PER_ISA(pilots_send);

#endif
