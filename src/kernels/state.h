/* The fast engine's working space. A batch is LANES consecutive subblocks of one OFDM symbol. */
#ifndef KERNELS_STATE_H
#define KERNELS_STATE_H

#include "kernels/kernels.h"
#include "kernels/lanes.h"
#include "kernels/registry.h"

/* 64 bits in each lane: a pattern, or an index value. */
typedef struct {
    vu half[2]; /* the low half first */
} wide;

/* The constellation, in the forms that have their own code. */
typedef enum { BINARY_AXES, RECTANGLE, ANY_POINTS } symbol_form;

typedef struct {
    symbol_form form;
    int bits, size, axis_bits[2];
    float unit[2];      /* of each axis; 0 for BPSK's absent one */
    float (*points)[2]; /* [size + 1]: the last is the inactive subcarrier's 0 */
} alphabet;

typedef struct {
    vf *gains;    /* floats over [r][t][path], real and imaginary in turn */
    cplx *shaped; /* the same in double, for a channel that fading.c has to shape */
    vc *steering; /* [batch][n][path], or [path] when that would be too large to keep */
    bool kept;    /* which of the two */
    int distinct; /* elements of a subblock whose H is summed over paths: n, or n/4 */
} channel_lanes;

/* One antenna's evidence on its subcarriers. */
typedef struct {
    vf *score;  /* [n]: chooses the pattern */
    vu *label;  /* [n]: the best symbol */
    vf *lambda; /* [n]: soft output's sum over all symbols */
    vf *odds;   /* [n][bit][2]: soft output's P(bit value | active) */
    vf *share;  /* working space: [k][n], or one value a symbol */
} evidence;

typedef struct {
    vc *estimate; /* [n][t] */
    vf *mse;      /* [n][t]: A_tt */
    vc *inverse;  /* [n][t][t]: A, for OSIC */
    vf *llr;      /* [n][t] */
    float ridge;  /* 1/rho, or 0 */
    float inflation_limit;
} filter_lanes;

typedef struct {
    vc *columns;      /* [t + 1][r]: H and y while they are factored */
    vc *steps;        /* [t][choice][t]: each column of R times each symbol */
    vf *best;         /* [n][state]: the least distance */
    vu *labels;       /* [n][state]: its vector, antenna t's label in field t */
    uint16_t *states; /* [combination][n] */
    vf *reference;    /* [state] or [n][state]: the distance of weight 1, then ln of the total */
    vf *weights;      /* [n][t][choice], or for ML [n][state][t][choice] */
    vf *bit_weights;  /* [t][p][2] */
} search_lanes;

typedef struct {
    int *slot;         /* [step][2]: the place of each encoder output in `sent` and `llr` */
    vu *sent;          /* [batch][t][p], and a spare vector for punctured outputs */
    vf *llr;           /* the same shape */
    uint32_t *message; /* most significant bit first */
    vu *paths;         /* [leap][state] */
} code_lanes;

struct fast_engine {
    const imlab_link *link;
    bool soft, vectorised;
    bool exact_llrs;      /* saturated LLRs will not do */
    int batches;          /* in one OFDM symbol */
    int words;            /* 32-bit words that hold a subblock's bits of all antennas */
    uint32_t *index_mask; /* [words]: which of them are index bits */
    alphabet alphabet;
    float n0; /* as the detectors use it */

    /* The batch in hand. */
    vu *sent, *decided; /* [words] */
    vf *bit_llr;        /* [t][p] */
    vc *x;              /* [n][t] */
    vc *h;              /* [n][r][t] */
    vc *y;              /* [n][r] */
    vc *normals;        /* [r][t], rounded up to even */
    vi imprecise;       /* lanes where single precision is not enough */

    channel_lanes channel;
    evidence evidence;
    filter_lanes filter;
    search_lanes search;
    code_lanes code;

    detector *exact;         /* for imprecise lanes */
    cplx *exact_y, *exact_h; /* one subblock */
    unsigned callers_mode;   /* of the floating-point unit */
    cancel_flag cancel;
    arena memory;
};

#endif
