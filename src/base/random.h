/* Counter-based random numbers: each is a function of (seed, frame, purpose, position, group).
 * Saved results replay through these definitions, so they must not change. The generator is Philox
 * (Salmon et al., 2011). */
#ifndef BASE_RANDOM_H
#define BASE_RANDOM_H

#include "base/common.h"

enum { THREEFRY_ROUNDS = 12 };

typedef struct {
    uint64_t seed;
    uint64_t index; /* from 1 */
} frame_id;

typedef enum {
    DRAW_BITS,         /* position: subblock; its bits run over all antennas */
    DRAW_TAPS,         /* position: two consecutive gains of [r][t][path]; group: Doppler line */
    DRAW_FADING,       /* position: subcarrier; its normals run over [r][t] */
    DRAW_NOISE,        /* position: symbol * nfft + subcarrier; its normals run over [r] */
    DRAW_CSI_ERROR,    /* as DRAW_FADING */
    DRAW_PREFIX_NOISE, /* position: symbol * cp + sample; its normals run over [r] */
    DRAW_EARLIER_BITS, /* as DRAW_BITS, for the OFDM symbol before the frame */
    DRAW_MESSAGE,      /* position 0: the information bits of a coded frame */
    DRAW_INTERLEAVER,
    DRAW_THEORY,
    DRAW_PHASE_NOISE, /* position: four consecutive steps, as two complex normals */
    DRAW_TX_STAGE,    /* position: the call in its frame; its values run through the array */
    DRAW_RX_STAGE,
    DRAW_EXIT_LLRS,   /* position: two consecutive bits of [t][g][bit] */
    DRAW_SPLITTING,   /* the frame is a run; group: counts the draws of all its particles */
    DRAW_CALIBRATION, /* the same for the run that chooses the levels */
    DRAW_PILOTS,      /* of frame 1 of seed 0. position: used subcarrier; group: symbol */
    DRAW_SHIFTS,      /* position: path; its first word gives the angle of arrival */
    DRAW_PREAMBLE,    /* of frame 1 of seed 0. position: pair of tones */
    DRAW_LINK_CHECK,  /* of that frame. position: a cell of [t][k] */
} draw_purpose;

typedef struct {
    uint32_t word[4];
} random_block;

random_block random_words(frame_id frame, draw_purpose purpose, int position, int group);

/* In (0, 1), from the word's upper 31 bits. */
static inline double random_uniform(uint32_t word) {
    return ((word >> 1) + 0.5) * 0x1p-31;
}

/* Two CN(0,1) values by Box-Muller, each from a magnitude word and then a phase word. */
void random_normal_pair(random_block block, cplx pair[2]);

/* The first `count` normals or bits of a position, from groups 0, 1, ... */
void random_normals(frame_id frame, draw_purpose purpose, int position, cplx *out, int count);
void random_bits(frame_id frame, draw_purpose purpose, int position, uint8_t *out, int count);

/* For the first `each` normals of `count` positions, scaled, as out[normal][position]. */
typedef struct {
    draw_purpose purpose;
    int first, count, each;
    double deviation;
    cplx *out;
    int stride; /* from one normal to the next */
} normals_request;

typedef void normals_source(frame_id frame, normals_request request);

#endif
