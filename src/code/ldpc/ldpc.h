/* The LDPC code of 5G (3GPP TS 38.212). This is what its parts and its vector form share.
 *
 * The parity-check matrix is a small base graph in which each entry stands for a Z x Z identity,
 * shifted cyclically. So the bits come in columns of Z:
 *
 *     | message | filler | 4 core parity columns | one more column for each further row |
 *
 * Fillers are known zeros. They are not sent, and neither are the first two columns. The rest is
 * sent from the left, as far as the rate allows. Below the rate of the whole graph, it is sent
 * again from its start: the standard's circular buffer. */
#ifndef CODE_LDPC_LDPC_H
#define CODE_LDPC_LDPC_H

#include "code/code.h"

enum {
    LDPC_SETS = 8,
    LDPC_CORE_ROWS = 4,
    LDPC_MAX_ROWS = 46,
    LDPC_MAX_COLUMNS = 68,
    LDPC_MAX_EDGES = 316,
    LDPC_MAX_DEGREE = 19,
    LDPC_MAX_Z = 384
};

typedef struct {
    uint8_t row, column;
    uint16_t shift[LDPC_SETS]; /* for each set of sizes Z */
} base_entry;

typedef struct {
    int number, rows, message_columns;
    const base_entry *entry; /* row by row, from the left */
    int entries;
} base_graph;

extern const base_graph ldpc_graph_1, ldpc_graph_2;

/* Check i of the row has bit (i + shift) mod Z of the column. */
typedef struct {
    int column, shift;
} ldpc_edge;

/* What code_design.own points to. A frame's codewords all have this shape. */
typedef struct {
    const base_graph *graph;
    int z, rows, columns; /* those that the sent bits reach */
    int codewords, message_bits, sent_bits;
    int buffer_bits; /* those of the sent bits that are no repetition */
    int first_edge[LDPC_MAX_ROWS + 1];
    ldpc_edge edge[LDPC_MAX_EDGES];
} ldpc_code;

/* One codeword of up to `room` sent bits. z must be one of the standard's 51 sizes. */
void ldpc_lift(ldpc_code *c, const base_graph *graph, int z, int message_bits, int room);

/* The code for a name such as "ldpc-449/1024", which lives as long as the program, or NULL. */
const registry_entry *ldpc_by_name(const char *name);

/* Where a sent bit lies among the columns * z. */
static inline int ldpc_place(const ldpc_code *c, int sent) {
    int place = (sent < c->buffer_bits ? sent : sent % c->buffer_bits) + 2 * c->z,
        fillers = c->graph->message_columns * c->z - c->message_bits;
    return place < c->message_bits ? place : place + fillers;
}

/* The message to all bits[columns][z]. */
void ldpc_encode(const ldpc_code *c, const uint8_t *message, uint8_t *bits);

/* The decoder is layered offset min-sum: each check tells a bit the least certainty among its other
 * bits, less the offset, and at most the limit. A share of it is always passed on, or LLRs on too
 * small a scale would get nowhere. It ends when all checks hold. */
enum { LDPC_MOST_PASSES = 25, LDPC_MESSAGE_LIMIT = 32, LDPC_FILLER_LLR = 1024 };
#define LDPC_OFFSET 0.5F
#define LDPC_LEAST_SHARE 0.25F

/* A failing decoder magnifies any rounding. So it takes LLRs in whole steps of one over this, and
 * then all its sums are exact, in single precision too. */
enum { LDPC_STEPS = 4096 };

static inline double ldpc_in_steps(double llr) {
    return rint(llr * LDPC_STEPS) / LDPC_STEPS;
}

/* Turns llr[columns][z] into posteriors, with messages[edge][z] as working space. Returns whether
 * all checks hold. */
bool ldpc_decode(const ldpc_code *c, double *llr, double *messages);

/* The decoder stops as soon as the checks hold, before its beliefs have grown. They are then sure.
 * Until then min-sum overrates them, and the detector does better with a share. */
static inline float ldpc_extrinsic(float posterior, float llr, bool checks_hold) {
    return !checks_hold ? 0.7F * (posterior - llr) : posterior < 0 ? -PRIOR_LIMIT : PRIOR_LIMIT;
}

#endif
