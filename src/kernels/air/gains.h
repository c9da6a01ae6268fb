/* The path gains of channel/fading.h, in single precision. */
#ifndef KERNELS_AIR_GAINS_H
#define KERNELS_AIR_GAINS_H

#include "base/random.h"
#include "kernels/lanes/lanes.h"
#include "link/link.h"

/* One complex number for each [r][t][path], in consecutive lanes. */
typedef struct {
    vf *re, *im;
} path_gains;

typedef struct {
    const link_propagation *propagation;
    int vectors;   /* that hold one set of gains */
    vf *amplitude; /* of each gain's scattered part */
    cplx *exact;   /* for fading.c, which correlates the antennas, and for a user's draws */
} gain_source;

gain_source gains_prepare(const link_propagation *propagation, arena *memory)
    PER_ISA(gains_prepare);

static inline path_gains gains_take(const gain_source *s, arena *memory) {
    return (path_gains){TAKE(memory, vf, s->vectors), TAKE(memory, vf, s->vectors)};
}

/* The scattered part of one Doppler line, with the power of all. A static channel has only line 0.
 */
void gains_draw(const gain_source *s, frame_id frame, int line, path_gains out) PER_ISA(gains_draw);

static inline void gains_clear(const gain_source *s, path_gains gains) {
    ZERO(gains.re, s->vectors);
    ZERO(gains.im, s->vectors);
}

/* sum += weight gains */
void gains_add(const gain_source *s, cplx weight, path_gains gains, path_gains sum)
    PER_ISA(gains_add);

/* Adds `weight` times the line of sight. */
void gains_add_mean(const gain_source *s, cplx weight, path_gains gains) PER_ISA(gains_add_mean);

#endif
