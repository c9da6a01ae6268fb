/* The messages from a subcarrier to its antennas, in lanes. Symbol s of antenna t costs the least,
 * over the list's vectors x with x_t = s, of |y - Hx|^2 / N0F plus the other antennas' messages for
 * their symbols. That is the max-log rule at a factor node (Kschischang, Frey and Loeliger, 2001).
 * detect/k_best.c has the scalar form. */
#include "kernels/detect/messages.h"

list_messages list_messages_prepare(const detector_setup *setup, int width, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    return (list_messages){receiver,
                           list_search_open(setup, width, memory),
                           TAKE(memory, lane_list, receiver->n),
                           width,
                           TAKE(memory, vf, receiver->tx * receiver->n * width),
                           TAKE(memory, vf, receiver->tx * receiver->n * width)};
}

/* Fills total[entry], and returns the entry where it is least. */
static vu add_messages(const list_messages *messages, int n, vf *total) {
    const lane_list *l = &messages->lists[n];
    vf least = splat(INFINITY);
    vu best = {0};
    COPY(total, l->cost, l->count);
    for (int t = 0; t < messages->receiver->tx; t++)
        add_by_symbol(l, l->symbol + t * messages->receiver->list,
                      messages->message + message_cell(messages, t, n), 1, total);
    for (int entry = 0; entry < l->count; entry++)
        offer(&least, &best, total[entry], splat_u((uint32_t)entry));
    return best;
}

/* Antenna t's best entry for each symbol, less its own message. */
static void read_list(const list_messages *messages, int t, int n, const vf *total) {
    const lane_list *l = &messages->lists[n];
    const vu *symbol = l->symbol + t * messages->receiver->list;
    const vf *message = messages->message + message_cell(messages, t, n);
    vf *cost = messages->cost + message_cell(messages, t, n);
    for (int first = 0; first < l->symbols; first += FEW_SYMBOLS) {
        vf least[FEW_SYMBOLS]; /* side by side, so that none waits for its last step */
        for (int i = 0; i < FEW_SYMBOLS; i++)
            least[i] = splat(FAR_COST);
        for (int entry = 0, count = l->count; entry < count; entry++) {
            UNROLL_LONG
            for (int i = 0; i < FEW_SYMBOLS; i++)
                least[i] =
                    smaller_unless(symbol[entry] != (uint32_t)(first + i), total[entry], least[i]);
        }
        for (int s = first; s < MIN(first + FEW_SYMBOLS, l->symbols); s++)
            cost[s] = least[s - first] - message[s];
    }
}

static void try_neighbours(const list_messages *messages, const batch *b, int t, int n,
                           const vc *residual, vu own) {
    const lane_list *l = &messages->lists[n];
    const int tx = messages->receiver->tx, rx = messages->receiver->h_rows;
    vf *cost = messages->cost + message_cell(messages, t, n), power = {0};
    vc matched = {0};
    for (int r = 0; r < rx; r++) {
        vc gain = b->h[(n * rx + r) * tx + t];
        matched = add_conj_mul(matched, gain, residual[r]);
        power = add_squared(power, gain);
    }
    const vf base = gather(cost, own), precision = splat(1 / b->n0);
    const vc value = symbol_value(l, own), twice = add(matched, matched);
    for (int s = 0; s < l->symbols; s++) {
        vc step = sub(splat_c(l->re[s], l->im[s]), value);
        cost[s] =
            smaller(fused(sub_dot(power * squared(step), step, twice), precision, base), cost[s]);
    }
}

/* `expected` is what the other antennas' messages add to their bias. */
static void add_dropped(const lane_list *l, int t, float n0, vf expected, vf *cost) {
    const lane_gaussian *g = &l->antenna[t];
    const vf precision = 1 / (n0 * l->mse[t]), prior_precision = 1 / g->variance;
    for (int s = 0; s < l->symbols; s++) {
        const vc value = splat_c(l->re[s], l->im[s]);
        vf filtered = fused(squared(sub(value, l->estimate[t])), precision, g->offset);
        filtered = fused_off(squared(sub(value, g->mean)), prior_precision, filtered);
        cost[s] = smaller(larger(filtered, l->dropped) + expected, cost[s]);
    }
}

static void subtract_least(vf *cost, int count) {
    vf least = cost[0];
    for (int s = 1; s < count; s++)
        least = smaller(cost[s], least);
    for (int s = 0; s < count; s++)
        cost[s] = smaller(cost[s] - least, splat(FAR_COST));
}

static void send_to_antennas(const list_messages *messages, const batch *b, int n) {
    const lane_list *l = &messages->lists[n];
    const int tx = messages->receiver->tx, rx = messages->receiver->h_rows;
    vf total[MAX_LIST], expected[MAX_TX], all_expected = {0};
    vc residual[MAX_H_ROWS];
    vu best = add_messages(messages, n, total), own[MAX_TX];
    COPY(residual, b->y + n * rx, rx);
    for (int t = 0; t < tx; t++) {
        all_expected += expected[t] =
            l->antenna[t].log_weight -
            lanes_log_weight(messages->message + message_cell(messages, t, n), l->symbols);
        own[t] = (vu)gather((const vf *)l->symbol + t * messages->receiver->list, best);
        vc value = symbol_value(l, own[t]);
        for (int r = 0; r < rx; r++)
            residual[r] = sub_mul(residual[r], b->h[(n * rx + r) * tx + t], value);
    }
    for (int t = 0; t < tx; t++) {
        read_list(messages, t, n, total);
        try_neighbours(messages, b, t, n, residual, own[t]);
        const int cell = message_cell(messages, t, n);
        if (scheme_streams_interfere(messages->receiver->modem))
            add_dropped(l, t, b->n0, all_expected - expected[t], messages->cost + cell);
        subtract_least(messages->cost + cell, l->symbols);
    }
}

void list_messages_send(const list_messages *messages, const batch *b) {
    for (int n = 0; n < messages->receiver->n; n++)
        send_to_antennas(messages, b, n);
}
