/* The LDPC codes of a frame: as few equal codewords as fill it. */
#include "code/ldpc/ldpc.h"

typedef struct {
    int message, sent;
} code_rate;

enum { LONGEST_MESSAGE = 22 * LDPC_MAX_Z };

static const base_graph *choose_graph(int message_bits, code_rate rate) {
    bool is_low_rate = 100 * rate.message <= 67 * rate.sent;
    return message_bits <= 292 || (message_bits <= 3824 && is_low_rate) ? &ldpc_graph_2
                                                                        : &ldpc_graph_1;
}

/* The least a 2^j, with an odd a up to 15, that has room for the message. */
static int choose_z(const base_graph *graph, int message_bits) {
    int columns = graph == &ldpc_graph_1 || message_bits > 640 ? graph->message_columns
                  : message_bits > 560                         ? 9
                  : message_bits > 192                         ? 8
                                                               : 6;
    int z = 2;
    while (columns * z < message_bits || z >> __builtin_ctz((unsigned)z) > 15)
        z++;
    return z;
}

static bool design(imlab_link *link, imlab_error *error) {
    const code_rate rate = *(const code_rate *)link->code->variant;
    ldpc_code *c = TAKE(&link->memory, ldpc_code, 1);
    if (!arena_check(&link->memory, error))
        return false;
    int codewords = 1;
    while (link->channel_bits / codewords * rate.message / rate.sent > LONGEST_MESSAGE)
        codewords++;
    int room = link->channel_bits / codewords, message_bits = room * rate.message / rate.sent;
    const base_graph *graph = choose_graph(message_bits, rate);
    ldpc_lift(c, graph, choose_z(graph, message_bits), message_bits, room);
    c->codewords = codewords;
    link->coding = (code_design){
        .message_bits = codewords * c->message_bits,
        .code_bits = codewords * c->sent_bits,
        .work_bytes = (size_t)((c->columns + c->first_edge[c->rows]) * c->z) * sizeof(double),
        .own = c};
    return true;
}

static void describe(const code_design *code, imlab_error *text) {
    const ldpc_code *c = code->own;
    if (c->codewords > 1)
        error_append(text, " They are %d codewords.", c->codewords);
    error_append(text, " %s carries %d bits in %d, by base graph %d with Z = %d.",
                 c->codewords > 1 ? "Each" : "The codeword", c->message_bits, c->sent_bits,
                 c->graph->number, c->z);
}

static void encode(const code_design *code, const uint8_t *message, uint8_t *sent) {
    const ldpc_code *c = code->own;
    const int systematic = c->message_bits - 2 * c->z;
    uint8_t bits[LDPC_MAX_COLUMNS * LDPC_MAX_Z];
    for (int word = 0; word < c->codewords; word++, sent += c->sent_bits) {
        ldpc_encode(c, message + word * c->message_bits, bits);
        COPY(sent, bits + ldpc_place(c, 0), systematic);
        COPY(sent + systematic, bits + ldpc_place(c, systematic), c->sent_bits - systematic);
    }
}

static bool decode(const code_design *code, const double *llr, void *work, uint8_t *message,
                   double *extrinsic) {
    const ldpc_code *c = code->own;
    const int size = c->columns * c->z;
    double *belief = work;
    bool all_hold = true;
    for (int word = 0; word < c->codewords; word++, llr += c->sent_bits) {
        ZERO(belief, size);
        for (int i = c->message_bits; i < c->graph->message_columns * c->z; i++)
            belief[i] = LDPC_FILLER_LLR;
        for (int i = 0; i < c->sent_bits; i++)
            belief[ldpc_place(c, i)] = ldpc_in_steps(llr[i]);
        bool holds = ldpc_decode(c, belief, belief + size);
        all_hold &= holds;
        for (int i = 0; extrinsic && i < c->sent_bits; i++)
            *extrinsic++ = ldpc_extrinsic((float)belief[ldpc_place(c, i)], (float)llr[i], holds);
        for (int i = 0; i < c->message_bits; i++)
            *message++ = belief[i] < 0;
    }
    return all_hold;
}

#define LDPC(message, sent, help)                      \
    const code_kind ldpc_##message##_##sent##_code = { \
        .entry = {"ldpc-" #message "/" #sent, help},   \
        .decoder = "layered min-sum",                  \
        .has_checks = true,                            \
        .variant = &(const code_rate){message, sent},  \
        .design = design,                              \
        .describe = describe,                          \
        .encode = encode,                              \
        .decode = decode,                              \
    }

LDPC(1, 3, "the LDPC code of 5G, at rate 1/3, with a layered decoder");
LDPC(1, 2, "the same at rate 1/2");
LDPC(2, 3, "the same at rate 2/3");
LDPC(3, 4, "the same at rate 3/4");
LDPC(5, 6, "the same at rate 5/6");
