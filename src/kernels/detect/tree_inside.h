/* What the three parts of tree.h share: the factoring, the least distances and the weights. */
#ifndef KERNELS_DETECT_TREE_INSIDE_H
#define KERNELS_DETECT_TREE_INSIDE_H

#include "kernels/detect/tree.h"

/* Choices for all antennas but the first, waiting to be weighed. */
typedef struct {
    vc residual;
    vf distance;
    int state;
    uint64_t path; /* antenna t's choice in field t, each one bit wider than a label */
} branch;

enum { PENDING_BRANCHES = 64 };

struct tree {
    const link_receiver *receiver;
    cancel_flag cancel;
    float n0;
    alphabet alphabet;
    int tx, choices;
    vc *columns; /* [t + 1][r]: H and y while they are factored */
    vc *steps;   /* [t][choice][t]: each column of R times each symbol */
    vc z[MAX_TX];
    vf gain, inverse_gain; /* R_00 */
    /* For the least distances, each [state]: */
    vf *best;
    vu *labels; /* or NULL */
    /* For the weights: */
    const vf *reference; /* [state] */
    vf *radius;          /* [state]: no vector further than this has any weight */
    vf *group_radius;    /* [state / 4]: the widest of those, whatever the last two antennas do */
    vf widest;           /* of all */
    vf *weights;         /* [state][t][choice] */
    int state_stride;    /* 0 to add all states together */
    branch pending[PENDING_BRANCHES];
    int pending_count;
    uint64_t inside; /* which of them have weight in some lane */
};

/* Runs call(w, form, size, ...). BPSK and QPSK get unrolled code of their own. */
#define BY_ALPHABET(call, w, ...)                                 \
    do {                                                          \
        if ((w)->alphabet.form == RECTANGLE)                      \
            call(w, RECTANGLE, (w)->alphabet.size, __VA_ARGS__);  \
        else if ((w)->alphabet.form == ANY_POINTS)                \
            call(w, ANY_POINTS, (w)->alphabet.size, __VA_ARGS__); \
        else if ((w)->alphabet.size == 2)                         \
            call(w, BINARY_AXES, 2, __VA_ARGS__);                 \
        else                                                      \
            call(w, BINARY_AXES, 4, __VA_ARGS__);                 \
    } while (0)

INLINE int silence_of(int t) {
    // NOLINTNEXTLINE(*UndefinedBinaryOperatorResult): t is below MAX_TX
    return 1 << t;
}

/* The alphabet, with what the compiler may know of it. */
INLINE alphabet alphabet_of(const tree *w, symbol_form form, int size) {
    alphabet a = w->alphabet;
    a.size = size;
    a.bits = form == BINARY_AXES ? size / 2 : a.bits;
    return a;
}

/* The choices made for the antennas above some antenna t, and what they leave of z[0..t]. */
typedef struct {
    const vc *residual;
    vf distance;
    int state;
    uint64_t path;
} node;

/* Takes antenna t's choice s off a node, whose path has fields of `width` bits. */
INLINE node take_branch(const tree *w, const node *from, int t, int s, int width, vc *rest) {
    const vc *step = w->steps + (t * w->choices + s) * w->tx;
    for (int i = 0; i < t; i++)
        rest[i] = sub(from->residual[i], step[i]);
    return (node){rest, add_squared(from->distance, sub(from->residual[t], step[t])),
                  from->state | (s == w->alphabet.size ? silence_of(t) : 0),
                  from->path | (uint64_t)(s & ((1 << width) - 1)) << (t * width)};
}

/* The last three antennas are walked without a call. If there are fewer, antenna 2 has one choice,
 * which changes nothing. */
INLINE int third_choices(const tree *w) {
    return w->tx > 2 ? w->choices : 1;
}

INLINE node take_third(const tree *w, const node *from, int s, int width, vc *rest) {
    if (w->tx > 2)
        return take_branch(w, from, 2, s, width, rest);
    rest[0] = from->residual[0];
    rest[1] = from->residual[1];
    return (node){.residual = rest};
}

#endif
