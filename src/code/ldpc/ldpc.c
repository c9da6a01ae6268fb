/* The LDPC codes of a frame: as few equal codewords as fill it. */
#include "code/ldpc/ldpc.h"

#include "base/random.h"
#include <ctype.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    int message, sent;
} code_rate;

enum {
    LONGEST_MESSAGE = 22 * LDPC_MAX_Z,
    LONGEST_IN_GRAPH_2 = 10 * LDPC_MAX_Z,
    SHORTEST_MESSAGE = 4
};

/* Repetitions of a lower rate could add up to more than the decoder's sums hold exactly. */
enum { LOWEST_RATE_ONE_IN = 50, LARGEST_TERM = 1 << 20 };

static bool is_at_most(code_rate rate, int message, int sent) {
    return rate.message * sent <= message * rate.sent;
}

static int message_in(int room, code_rate rate) {
    return (int)((int64_t)room * rate.message / rate.sent);
}

static const base_graph *choose_graph(int message_bits, code_rate rate) {
    bool is_short = message_bits <= 292 || (message_bits <= 3824 && is_at_most(rate, 67, 100));
    return is_short || is_at_most(rate, 1, 4) ? &ldpc_graph_2 : &ldpc_graph_1;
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

/* At the highest rates so little parity is sent that the decoder may never find the bits that are
 * not. This tries a random message without noise. */
static bool is_decodable(const ldpc_code *c, arena *scratch) {
    const int size = c->columns * c->z;
    uint8_t *message = TAKE(scratch, uint8_t, c->message_bits),
            *bits = TAKE(scratch, uint8_t, size);
    double *belief = TAKE(scratch, double, size + c->first_edge[c->rows] * c->z);
    if (scratch->failed)
        return false;
    random_bits((frame_id){0}, DRAW_THEORY, 0, message, c->message_bits);
    ldpc_encode(c, message, bits);
    for (int i = c->message_bits; i < c->graph->message_columns * c->z; i++)
        belief[i] = LDPC_FILLER_LLR;
    for (int i = 0; i < c->sent_bits; i++)
        belief[ldpc_place(c, i)] = bits[ldpc_place(c, i)] ? -LLR_LIMIT : LLR_LIMIT;
    bool is_found = ldpc_decode(c, belief, belief + size);
    for (int i = 0; i < c->message_bits; i++)
        is_found &= bits[i] ? belief[i] < 0 : belief[i] > 0;
    return is_found;
}

static bool check_high_rate(const link_modem *modem, const ldpc_code *c, imlab_error *error) {
    arena scratch = {0};
    bool is_reached = is_decodable(c, &scratch), ok = arena_check(&scratch, error);
    arena_free(&scratch);
    return ok && (is_reached ||
                  FAIL(error,
                       "code = \"%s\" leaves too little parity for the decoder to find %d bits in "
                       "%d; use a lower rate, such as 5/6, or a longer frame",
                       modem->code->entry.name, c->message_bits, c->sent_bits));
}

static bool design(link_modem *modem, imlab_error *error) {
    const code_rate rate = *(const code_rate *)modem->code->variant;
    ldpc_code *c = TAKE(modem->memory, ldpc_code, 1);
    if (!arena_check(modem->memory, error))
        return false;
    int codewords = 1, longest = is_at_most(rate, 1, 4) ? LONGEST_IN_GRAPH_2 : LONGEST_MESSAGE;
    while (message_in(modem->channel_bits / codewords, rate) > longest)
        codewords++;
    int room = modem->channel_bits / codewords, message_bits = message_in(room, rate);
    if (message_bits < SHORTEST_MESSAGE)
        return FAIL(
            error,
            "code = \"%s\" leaves a message of %d in a frame of %d bits, and needs %d; use a "
            "higher rate or a longer frame",
            modem->code->entry.name, message_bits, modem->channel_bits, SHORTEST_MESSAGE);
    const base_graph *graph = choose_graph(message_bits, rate);
    ldpc_lift(c, graph, choose_z(graph, message_bits), message_bits, room);
    c->codewords = codewords;
    if (rate.message * (graph == &ldpc_graph_1 ? 3 : 5) < rate.sent)
        c->sent_bits = room;
    modem->coding = (code_design){
        .message_bits = codewords * c->message_bits,
        .code_bits = codewords * c->sent_bits,
        .work_bytes = (size_t)((c->columns + c->first_edge[c->rows]) * c->z) * sizeof(double),
        .own = c};
    return is_at_most(rate, 5, 6) || check_high_rate(modem, c, error);
}

static void describe(const code_design *code, imlab_error *text) {
    const ldpc_code *c = code->own;
    if (c->codewords > 1)
        error_append(text, " They are %d codewords.", c->codewords);
    error_append(text, " %s carries %d bits in %d, by base graph %d with Z = %d.",
                 c->codewords > 1 ? "Each" : "The codeword", c->message_bits, c->sent_bits,
                 c->graph->number, c->z);
    if (c->sent_bits > c->buffer_bits)
        error_append(text, " All but %d of them are repetitions.", c->buffer_bits);
}

static void encode(const code_design *code, const uint8_t *message, uint8_t *sent) {
    const ldpc_code *c = code->own;
    const int systematic = c->message_bits - 2 * c->z;
    uint8_t bits[LDPC_MAX_COLUMNS * LDPC_MAX_Z];
    for (int word = 0; word < c->codewords; word++, sent += c->sent_bits) {
        ldpc_encode(c, message + word * c->message_bits, bits);
        COPY(sent, bits + ldpc_place(c, 0), systematic);
        COPY(sent + systematic, bits + ldpc_place(c, systematic), c->buffer_bits - systematic);
        for (int i = c->buffer_bits; i < c->sent_bits; i++)
            sent[i] = sent[i - c->buffer_bits];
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
            belief[ldpc_place(c, i)] += ldpc_in_steps(llr[i]);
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

/* The other rates that have been asked for. Links point to them, so they are never freed. */
typedef struct other_rate {
    code_kind kind;
    code_rate rate;
    char name[32];
    struct other_rate *next;
} other_rate;

static const registry_entry *kind_of(code_rate rate) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static other_rate *first;
    pthread_mutex_lock(&lock);
    other_rate *found = first;
    while (found && (found->rate.message != rate.message || found->rate.sent != rate.sent))
        found = found->next;
    if (!found && (found = malloc(sizeof *found))) {
        *found = (other_rate){ldpc_1_2_code, rate, .next = first};
        snprintf(found->name, sizeof found->name, "ldpc-%d/%d", rate.message, rate.sent);
        found->kind.entry = (registry_entry){found->name, "the LDPC code of 5G"};
        found->kind.variant = &found->rate;
        first = found;
    }
    pthread_mutex_unlock(&lock);
    return found ? &found->kind.entry : NULL;
}

const registry_entry *ldpc_by_name(const char *name) {
    if (strncasecmp(name, "ldpc", 4) != 0)
        return NULL;
    char *end = NULL;
    long message = strtol(name + 4 + strspn(name + 4, "-_ "), &end, 10);
    long sent = *end == '/' && isdigit((unsigned char)end[1]) ? strtol(end + 1, &end, 10) : 0;
    bool is_rate = !*end && message > 0 && message < sent && sent <= LARGEST_TERM;
    return is_rate && message * LOWEST_RATE_ONE_IN >= sent
               ? kind_of((code_rate){(int)message, (int)sent})
               : NULL;
}
