/* One codeword: its matrix, its parity bits and its decoder. The encoder uses the double diagonal
 * of the core (Richardson and Urbanke, 2001). The decoder is offset min-sum (Chen and Fossorier,
 * 2002), in layers (Hocevar, 2004). */
#include "code/ldpc/ldpc.h"

/* The sizes of set i are 2^j times the i-th of 2, 3, 5, 7, 9, 11, 13 and 15. */
static int set_of(int z) {
    return (z >> __builtin_ctz((unsigned)z)) / 2;
}

void ldpc_lift(ldpc_code *c, const base_graph *graph, int z, int message_bits, int room) {
    *c = (ldpc_code){.graph = graph, .z = z, .codewords = 1, .message_bits = message_bits};
    c->sent_bits = c->buffer_bits = MIN(room, message_bits + (graph->rows - 2) * z);
    c->rows = MAX(LDPC_CORE_ROWS, ldpc_place(c, c->sent_bits - 1) / z + 1 - graph->message_columns);
    c->columns = graph->message_columns + c->rows;
    for (int i = 0; i < graph->entries && graph->entry[i].row < c->rows; i++) {
        const base_entry *entry = &graph->entry[i];
        c->edge[i] = (ldpc_edge){entry->column, entry->shift[set_of(z)] % z};
        c->first_edge[entry->row + 1] = i + 1;
    }
}

/* sum[i] ^= column[(i + shift) mod z] */
static void add_shifted(uint8_t *restrict sum, const uint8_t *restrict column, int shift, int z) {
    for (int i = 0; i < z - shift; i++)
        sum[i] ^= column[i + shift];
    for (int i = 0; i < shift; i++)
        sum[z - shift + i] ^= column[i];
}

/* In the sum of the core rows all parity columns cancel but the first. That has three entries, of
 * which two have the same shift, and cancel too. */
static void find_first_parity(const ldpc_code *c, uint8_t *bits) {
    const int z = c->z, first = c->graph->message_columns;
    uint8_t sum[LDPC_MAX_Z] = {0};
    int shift = 0;
    for (const ldpc_edge *e = c->edge; e < c->edge + c->first_edge[LDPC_CORE_ROWS]; e++)
        if (e->column < first)
            add_shifted(sum, bits + e->column * z, e->shift, z);
        else if (e->column == first)
            shift ^= e->shift;
    add_shifted(bits + first * z, sum, (z - shift) % z, z);
}

/* Each row but the core's last then ends in one new column, which is not shifted. */
void ldpc_encode(const ldpc_code *c, const uint8_t *message, uint8_t *bits) {
    ZERO(bits, c->columns * c->z);
    COPY(bits, message, c->message_bits);
    find_first_parity(c, bits);
    for (int row = 0; row < c->rows; row++) {
        const ldpc_edge *last = c->edge + c->first_edge[row + 1] - 1;
        for (const ldpc_edge *e = c->edge + c->first_edge[row];
             row != LDPC_CORE_ROWS - 1 && e < last; e++)
            add_shifted(bits + last->column * c->z, bits + e->column * c->z, e->shift, c->z);
    }
}

static int bit_of(const ldpc_code *c, int edge, int check) {
    int shifted = check + c->edge[edge].shift;
    return c->edge[edge].column * c->z + (shifted < c->z ? shifted : shifted - c->z);
}

static double soften(double certainty) {
    return fmax(certainty - LDPC_OFFSET, ldpc_in_steps(LDPC_LEAST_SHARE * certainty));
}

/* Takes one check's last messages off its bits, and adds new ones. */
static void update_check(const ldpc_code *c, int row, int check, double *llr, double *messages) {
    double least = LDPC_MESSAGE_LIMIT, second = LDPC_MESSAGE_LIMIT;
    bool is_odd = false;
    for (int e = c->first_edge[row]; e < c->first_edge[row + 1]; e++) {
        double belief = llr[bit_of(c, e, check)] -= messages[e * c->z + check];
        second = MIN(second, MAX(least, fabs(belief)));
        least = MIN(least, fabs(belief));
        is_odd ^= belief < 0;
    }
    const double usual = soften(least), to_weakest = soften(second);
    for (int e = c->first_edge[row]; e < c->first_edge[row + 1]; e++) {
        double *belief = &llr[bit_of(c, e, check)];
        double size = fabs(*belief) == least ? to_weakest : usual;
        *belief += messages[e * c->z + check] = is_odd != (*belief < 0) ? -size : size;
    }
}

static bool checks_hold(const ldpc_code *c, const double *llr) {
    for (int row = 0; row < c->rows; row++)
        for (int check = 0; check < c->z; check++) {
            bool is_odd = false;
            for (int e = c->first_edge[row]; e < c->first_edge[row + 1]; e++)
                is_odd ^= llr[bit_of(c, e, check)] < 0;
            if (is_odd)
                return false;
        }
    return true;
}

bool ldpc_decode(const ldpc_code *c, double *llr, double *messages) {
    ZERO(messages, c->first_edge[c->rows] * c->z);
    for (int pass = 0; pass < LDPC_MOST_PASSES; pass++) {
        for (int row = 0; row < c->rows; row++)
            for (int check = 0; check < c->z; check++)
                update_check(c, row, check, llr, messages);
        if (checks_hold(c, llr))
            return true;
    }
    return false;
}
