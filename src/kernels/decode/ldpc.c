/* The LDPC decoder. Its lanes are consecutive checks of one row.
 *
 * A row reads each of its columns from some shift on, and writes it back from 0. So a column lies
 * in memory as the last row that had it left it, and twice over, which spares the reads a wrap:
 *
 *     shift 2 of Z = 5:    c d e a b c d e a b ...
 *
 * Lanes past Z repeat the first checks, and so write the values that belong there. */
#include "code/ldpc/ldpc.h"
#include "kernels/decode/kernel.h"
#include "kernels/lanes/functions.h"

/* ldpc_in_steps, of a float or a vector. */
#define IN_STEPS(llr) (((llr) + ROUNDER / LDPC_STEPS) - ROUNDER / LDPC_STEPS)

typedef struct {
    const ldpc_code *code;
    const int *place;
    void *encoder; /* the scalar one, which already works on whole columns */
    int vectors;   /* that cover Z */
    float *column[LDPC_MAX_COLUMNS], *spare[LDPC_MAX_DEGREE];
    int shift[LDPC_MAX_COLUMNS]; /* the bit with which a column now begins */
    vf *messages;                /* [row][vector][edge of the row] */
    float *belief;               /* [columns][z], in order */
} ldpc_lanes;

static void *prepare(const link_modem *modem, const int *place, int spare, arena *memory) {
    const ldpc_code *c = modem->coding.own;
    const int vectors = (c->z + LANES - 1) / LANES;
    ldpc_lanes *d = TAKE(memory, ldpc_lanes, 1);
    if (!d)
        return NULL;
    *d = (ldpc_lanes){c,
                      place,
                      scalar_code_kernel.open(modem, place, spare, memory),
                      vectors,
                      .messages = TAKE(memory, vf, c->first_edge[c->rows] * vectors),
                      .belief = TAKE(memory, float, c->columns * c->z)};
    for (int i = 0; i < c->columns; i++)
        d->column[i] = TAKE(memory, float, c->z + vectors * LANES);
    for (int i = 0; i < LDPC_MAX_DEGREE; i++)
        d->spare[i] = TAKE(memory, float, c->z + vectors * LANES);
    return d;
}

static void encode(void *own, const uint32_t *message, uint32_t *sent) {
    scalar_code_kernel.encode(((ldpc_lanes *)own)->encoder, message, sent);
}

static void load_codeword(ldpc_lanes *d, const float *llr, const int *place) {
    const ldpc_code *c = d->code;
    const int z = c->z, length = z + d->vectors * LANES, systematic = c->message_bits - 2 * z;
    float *parity = d->belief + ldpc_place(c, systematic);
    ZERO(d->belief, c->columns * z);
    for (int i = 0; i < systematic; i++)
        d->belief[2 * z + i] = llr[place[i]];
    for (float *filler = d->belief + c->message_bits; filler < parity; filler++)
        *filler = LDPC_FILLER_LLR;
    for (int i = systematic; i < c->buffer_bits; i++)
        *parity++ = llr[place[i]];
    for (int i = 0, size = c->columns * z; i < size; i++)
        d->belief[i] = IN_STEPS(d->belief[i]);
    for (int i = c->buffer_bits; i < c->sent_bits; i++)
        d->belief[ldpc_place(c, i)] += IN_STEPS(llr[place[i]]);
    for (int i = 0; i < c->columns; i++)
        for (int at = 0; at < length; at += z)
            COPY(d->column[i] + at, d->belief + i * z, MIN(z, length - at));
    ZERO(d->shift, c->columns);
    ZERO(d->messages, c->first_edge[c->rows] * d->vectors);
}

/* A column from its bit number `shift` on. */
INLINE const float *column_from(const ldpc_lanes *d, int column, int shift) {
    int ahead = shift - d->shift[column];
    return d->column[column] + (ahead < 0 ? ahead + d->code->z : ahead);
}

INLINE vu soften(vf certainty) {
    return (vu)larger(certainty - LDPC_OFFSET, IN_STEPS(LDPC_LEAST_SHARE * certainty));
}

/* As update_check in code/ldpc/codeword.c, for the checks from number `at` on. */
INLINE void update_checks(const float *const *from, float *const *to, int degree, int at, int z,
                          vf *message) {
    vf belief[LDPC_MAX_DEGREE], least = splat(LDPC_MESSAGE_LIMIT), second = least;
    vu signs = {0};
    UNROLL_LONG
    for (int e = 0; e < degree; e++) {
        belief[e] = load_unaligned(from[e] + at) - message[e];
        second = smaller(second, larger(least, magnitude(belief[e])));
        least = smaller(least, magnitude(belief[e]));
        signs ^= (vu)belief[e];
    }
    const vu usual = soften(least), to_weakest = soften(second);
    UNROLL_LONG
    for (int e = 0; e < degree; e++) {
        vu size = if_below(least, magnitude(belief[e]), usual, to_weakest);
        vf told = message[e] = (vf)(size | ((signs ^ (vu)belief[e]) & 0x80000000U));
        store_unaligned(to[e] + at, belief[e] + told);
        store_unaligned(to[e] + at + z, belief[e] + told);
    }
}

INLINE void update_row_of(ldpc_lanes *d, int row, int degree) {
    const ldpc_code *c = d->code;
    const ldpc_edge *edge = c->edge + c->first_edge[row];
    const int z = c->z, vectors = d->vectors;
    const float *from[LDPC_MAX_DEGREE];
    float *to[LDPC_MAX_DEGREE];
    for (int e = 0; e < degree; e++) {
        from[e] = column_from(d, edge[e].column, edge[e].shift);
        to[e] = d->spare[e];
        d->spare[e] = d->column[edge[e].column];
        d->column[edge[e].column] = to[e];
        d->shift[edge[e].column] = edge[e].shift;
    }
    vf *message = d->messages + c->first_edge[row] * vectors;
    for (int i = 0; i < vectors; i++, message += degree)
        update_checks(from, to, degree, i * LANES, z, message);
}

/* Most rows are short enough to stay in registers. */
static void update_row(ldpc_lanes *d, int row) {
    const int degree = d->code->first_edge[row + 1] - d->code->first_edge[row];
    switch (degree) {
    case 4: update_row_of(d, row, 4); break;
    case 5: update_row_of(d, row, 5); break;
    case 6: update_row_of(d, row, 6); break;
    case 8: update_row_of(d, row, 8); break;
    case 10: update_row_of(d, row, 10); break;
    default: update_row_of(d, row, degree);
    }
}

static bool row_holds(const ldpc_lanes *d, int row) {
    const ldpc_code *c = d->code;
    vi is_odd[LDPC_MAX_Z / LANES], failing = {0};
    ZERO(is_odd, d->vectors);
    for (int e = c->first_edge[row]; e < c->first_edge[row + 1]; e++) {
        const float *from = column_from(d, c->edge[e].column, c->edge[e].shift);
        for (int i = 0, vectors = d->vectors; i < vectors; i++)
            is_odd[i] ^= load_unaligned(from + i * LANES) < 0;
    }
    for (int i = 0; i < d->vectors; i++)
        failing |= is_odd[i];
    return !any(failing);
}

/* Leaves the posteriors in d->belief. */
static bool decode_codeword(ldpc_lanes *d) {
    const ldpc_code *c = d->code;
    int holding = 0;
    for (int pass = 0; pass < LDPC_MOST_PASSES && holding < c->rows; pass++) {
        for (int row = 0; row < c->rows; row++)
            update_row(d, row);
        for (holding = 0; holding < c->rows && row_holds(d, holding);)
            holding++;
    }
    for (int i = 0; i < c->columns; i++)
        COPY(d->belief + i * c->z, column_from(d, i, 0), c->z);
    return holding == c->rows;
}

/* Adds the decisions on `count` bits to the message, from its bit number `first` on. */
static void put_bits(const float *belief, int count, uint32_t *message, int first) {
    for (int done = 0; done < count; done += 32) {
        uint64_t window = 0;
        for (int i = 0; i < MIN(32, count - done); i++)
            window |= (uint64_t)(belief[done + i] < 0) << (63 - first % 32 - i);
        message[(first + done) / 32] |= (uint32_t)(window >> 32);
        message[(first + done) / 32 + 1] |= (uint32_t)window;
    }
}

static bool decode(void *own, const float *llr, uint32_t *message, float *extrinsic) {
    ldpc_lanes *d = own;
    const ldpc_code *c = d->code;
    const int *place = d->place;
    bool all_hold = true;
    for (int word = 0; word < c->codewords; word++, place += c->sent_bits) {
        load_codeword(d, llr, place);
        bool holds = decode_codeword(d);
        all_hold &= holds;
        put_bits(d->belief, c->message_bits, message, word * c->message_bits);
        for (int i = 0; extrinsic && i < c->sent_bits; i++)
            extrinsic[place[i]] = ldpc_extrinsic(d->belief[ldpc_place(c, i)], llr[place[i]], holds);
    }
    return all_hold;
}

const code_kernel ldpc_kernel PER_ISA(ldpc_kernel) = {prepare, encode, decode};
