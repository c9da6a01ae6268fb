/* k-best with messages from the patterns, in lanes. detect/k_best.c explains it. */
#include "kernels/detect/messages.h"
#include "kernels/detect/patterns.h"

typedef struct {
    const detector_setup *setup;
    list_messages messages;
    evidence evidence;
    uint32_t silence; /* the symbol */
    vf *score;        /* [t][n] */
    vu *label;        /* [t][n] */
} k_best;

static void *prepare(const detector_setup *setup, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const link_modem *modem = receiver->modem;
    const int size = modem->constellation.size, symbols = choice_count(modem);
    k_best *s = TAKE(memory, k_best, 1);
    cplx *values = TAKE(memory, cplx, symbols);
    if (memory->failed)
        return NULL;
    *s = (k_best){setup,
                  list_messages_prepare(setup, symbols, memory),
                  evidence_prepare(modem, memory),
                  (uint32_t)size,
                  TAKE(memory, vf, receiver->tx * receiver->n),
                  TAKE(memory, vu, receiver->tx * receiver->n)};
    COPY(values, modem->constellation.points, size);
    for (int n = 0; !memory->failed && n < receiver->n; n++)
        s->messages.lists[n] = lane_list_prepare(receiver, values, symbols, memory);
    return s;
}

/* What antenna t has said that silence costs on subcarrier n. */
INLINE vf *message_of(const k_best *s, int t, int n) {
    return s->messages.message + message_cell(&s->messages, t, n) + s->silence;
}

static void score_activity(const k_best *s, int n, bool has_messages) {
    const link_receiver *receiver = s->messages.receiver;
    const lane_list l = s->messages.lists[n];
    const uint32_t silence = s->silence;
    const vf *total = l.cost;
    vf expected[MAX_LIST];
    for (int t = 0; has_messages && t < receiver->tx; t++, total = expected) {
        const vu *symbol = l.symbol + t * receiver->list;
        const vf message = *message_of(s, t, n);
        for (int entry = 0; entry < l.count; entry++)
            expected[entry] = total[entry] + where(symbol[entry] == silence, message);
    }
    for (int t = 0; t < receiver->tx; t++) {
        const vu *symbol = l.symbol + t * receiver->list;
        vf silent = splat(FAR_COST), active = silent;
        for (int entry = 0; entry < l.count; entry++) {
            vi is_silent = symbol[entry] == silence;
            silent = smaller_unless(~is_silent, total[entry], silent);
            active = smaller_unless(is_silent, total[entry], active);
        }
        s->score[t * receiver->n + n] =
            limited((has_messages ? silent - *message_of(s, t, n) : silent) - active, l.reach);
    }
}

static void message_activity(const k_best *s, int t) {
    const link_receiver *receiver = s->messages.receiver;
    const vf *score = s->score + t * receiver->n;
    const wide best = best_pattern(receiver, score);
    vf forced[MAX_N], force = splat(1);
    for (int n = 0; n < receiver->n; n++)
        force += 2 * magnitude(forced[n] = score[n]);
    for (int n = 0; n < receiver->n; n++) {
        const vf side = choose(is_active(&best, n), splat(1), splat(-1));
        forced[n] = fused_off(side, force, score[n]);
        const wide rival = best_pattern(receiver, forced);
        vf lead = {0};
        for (int i = 0; i < receiver->n; i++)
            lead += where(is_active(&best, i), score[i]) - where(is_active(&rival, i), score[i]);
        lead = choose(is_active(&best, n) ^ is_active(&rival, n), lead, force);
        *message_of(s, t, n) = MESSAGE_DAMPING * (side * lead - (forced[n] = score[n]));
    }
}

/* As fitting_label, for all antennas. */
static void fit_labels(const k_best *s, const choice *c, int n) {
    const link_receiver *receiver = s->messages.receiver;
    const lane_list l = s->messages.lists[n];
    const uint32_t silence = s->silence;
    const vf *cost = l.cost;
    vf fitted[MAX_LIST];
    for (int t = 0; t < receiver->tx; t++, cost = fitted) {
        const vu *symbol = l.symbol + t * receiver->list;
        const vi is_on = is_active(&c[t].pattern, n);
        for (int entry = 0; entry < l.count; entry++)
            fitted[entry] = cost[entry] + where((symbol[entry] == silence) ^ ~is_on, l.reach);
    }
    for (int t = 0; t < receiver->tx; t++) {
        const vu *symbol = l.symbol + t * receiver->list;
        vf least = splat(INFINITY);
        vu label = {0};
        for (int entry = 0; entry < l.count; entry++)
            offer(&least, &label, (vf)((vi)cost[entry] | (symbol[entry] == silence)),
                  symbol[entry]);
        s->label[t * receiver->n + n] = label;
    }
}

static void pass_messages(const k_best *s, choice *c) {
    const link_receiver *receiver = s->messages.receiver;
    for (int round = 1; round <= MESSAGE_ROUNDS; round++) {
        for (int n = 0; n < receiver->n; n++)
            score_activity(s, n, round > 1);
        for (int t = 0; round < MESSAGE_ROUNDS && t < receiver->tx; t++)
            message_activity(s, t);
    }
    for (int t = 0; t < receiver->tx; t++)
        choose_pattern(receiver, s->score + t * receiver->n, &c[t]);
    for (int n = 0; n < receiver->n; n++)
        fit_labels(s, c, n);
}

/* Takes the best entry of each list, and returns whether those make legal patterns in all lanes.
 * Every message would then back them, and change no decision. */
static bool best_entries_fit(const k_best *s, choice *c) {
    const link_receiver *receiver = s->messages.receiver;
    vi differs = {0};
    for (int t = 0; t < receiver->tx; t++) {
        vu *label = s->label + t * receiver->n;
        vf score[MAX_N];
        for (int n = 0; n < receiver->n; n++) {
            label[n] = s->messages.lists[n].symbol[t * receiver->list];
            score[n] = where(label[n] != s->silence, splat(1));
        }
        choose_pattern(receiver, score, &c[t]);
        for (int n = 0; n < receiver->n; n++)
            differs |= is_active(&c[t].pattern, n) ^ (label[n] != s->silence);
    }
    return !any(differs);
}

static void weigh_symbols(const k_best *s, const vf *cost, int n) {
    const link_receiver *receiver = s->messages.receiver;
    const link_modem *modem = receiver->modem;
    const evidence *v = &s->evidence;
    const int size = modem->constellation.size, width = modem->constellation.bits;
    vf least = cost[0];
    for (int label = 1; label < size; label++)
        least = smaller(cost[label], least);
    for (int label = 0; label < size; label++)
        v->share[label] = weight_of(least - cost[label]);
    vf total = odds_of_labels(v->share, width, v->odds + 2 * n * width);
    v->lambda[n] = modem->k < receiver->n ? cost[size] - least + logarithm(total) : (vf){0};
}

static void detect(void *own, batch *b) {
    const k_best *s = own;
    const link_receiver *receiver = s->messages.receiver;
    const link_modem *modem = receiver->modem;
    choice c[MAX_TX];
    list_search_run(s->messages.search, b, NULL, s->messages.lists);
    if (!best_entries_fit(s, c) || (s->setup->soft && modem->k < receiver->n))
        pass_messages(s, c);
    for (int t = 0; t < receiver->tx; t++) {
        gather_symbols(modem, s->label + t * receiver->n, &c[t]);
        emit_choice(modem, b->bits, t, ~(vi){0}, &c[t]);
    }
    if (!s->setup->soft)
        return;
    list_messages_send(&s->messages, b);
    for (int t = 0; t < receiver->tx; t++) {
        for (int n = 0; n < receiver->n; n++)
            weigh_symbols(s, s->messages.cost + message_cell(&s->messages, t, n), n);
        soft_bits(modem, &s->evidence, b->bit_llr + t * modem->p);
    }
}

static bool fits(const link_receiver *receiver, bool soft) {
    return patterns_fit(receiver, soft) &&
           list_search_fits(receiver, choice_count(receiver->modem));
}

const detector_kernel k_best_kernel PER_ISA(k_best_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = fits,
};
