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
    const imlab_link *link = setup->link;
    const int size = link->modem.constellation.size, symbols = choice_count(&link->modem);
    k_best *s = TAKE(memory, k_best, 1);
    cplx *values = TAKE(memory, cplx, symbols);
    if (memory->failed)
        return NULL;
    *s = (k_best){setup,
                  list_messages_prepare(setup, symbols, memory),
                  evidence_prepare(link, memory),
                  (uint32_t)size,
                  TAKE(memory, vf, link->tx * link->modem.n),
                  TAKE(memory, vu, link->tx * link->modem.n)};
    COPY(values, link->modem.constellation.points, size);
    for (int n = 0; !memory->failed && n < link->modem.n; n++)
        s->messages.lists[n] = lane_list_prepare(link, values, symbols, memory);
    return s;
}

/* What antenna t has said that silence costs on subcarrier n. */
INLINE vf *message_of(const k_best *s, int t, int n) {
    return s->messages.message + message_cell(&s->messages, t, n) + s->silence;
}

static void score_activity(const k_best *s, int n, bool has_messages) {
    const imlab_link *link = s->messages.link;
    const lane_list l = s->messages.lists[n];
    const uint32_t silence = s->silence;
    const vf *total = l.cost;
    vf expected[MAX_LIST];
    for (int t = 0; has_messages && t < link->tx; t++, total = expected) {
        const vu *symbol = l.symbol + t * link->receiver.list;
        const vf message = *message_of(s, t, n);
        for (int entry = 0; entry < l.count; entry++)
            expected[entry] = total[entry] + where(symbol[entry] == silence, message);
    }
    for (int t = 0; t < link->tx; t++) {
        const vu *symbol = l.symbol + t * link->receiver.list;
        vf silent = splat(FAR_COST), active = silent;
        for (int entry = 0; entry < l.count; entry++) {
            vi is_silent = symbol[entry] == silence;
            silent = smaller_unless(~is_silent, total[entry], silent);
            active = smaller_unless(is_silent, total[entry], active);
        }
        s->score[t * link->modem.n + n] =
            limited((has_messages ? silent - *message_of(s, t, n) : silent) - active, l.reach);
    }
}

static void message_activity(const k_best *s, int t) {
    const imlab_link *link = s->messages.link;
    const vf *score = s->score + t * link->modem.n;
    const wide best = best_pattern(link, score);
    vf forced[MAX_N], force = splat(1);
    for (int n = 0; n < link->modem.n; n++)
        force += 2 * magnitude(forced[n] = score[n]);
    for (int n = 0; n < link->modem.n; n++) {
        const vf side = choose(is_active(&best, n), splat(1), splat(-1));
        forced[n] = fused_off(side, force, score[n]);
        const wide rival = best_pattern(link, forced);
        vf lead = {0};
        for (int i = 0; i < link->modem.n; i++)
            lead += where(is_active(&best, i), score[i]) - where(is_active(&rival, i), score[i]);
        lead = choose(is_active(&best, n) ^ is_active(&rival, n), lead, force);
        *message_of(s, t, n) = MESSAGE_DAMPING * (side * lead - (forced[n] = score[n]));
    }
}

/* As fitting_label, for all antennas. */
static void fit_labels(const k_best *s, const choice *c, int n) {
    const imlab_link *link = s->messages.link;
    const lane_list l = s->messages.lists[n];
    const uint32_t silence = s->silence;
    const vf *cost = l.cost;
    vf fitted[MAX_LIST];
    for (int t = 0; t < link->tx; t++, cost = fitted) {
        const vu *symbol = l.symbol + t * link->receiver.list;
        const vi is_on = is_active(&c[t].pattern, n);
        for (int entry = 0; entry < l.count; entry++)
            fitted[entry] = cost[entry] + where((symbol[entry] == silence) ^ ~is_on, l.reach);
    }
    for (int t = 0; t < link->tx; t++) {
        const vu *symbol = l.symbol + t * link->receiver.list;
        vf least = splat(INFINITY);
        vu label = {0};
        for (int entry = 0; entry < l.count; entry++)
            offer(&least, &label, (vf)((vi)cost[entry] | (symbol[entry] == silence)),
                  symbol[entry]);
        s->label[t * link->modem.n + n] = label;
    }
}

static void pass_messages(const k_best *s, choice *c) {
    const imlab_link *link = s->messages.link;
    for (int round = 1; round <= MESSAGE_ROUNDS; round++) {
        for (int n = 0; n < link->modem.n; n++)
            score_activity(s, n, round > 1);
        for (int t = 0; round < MESSAGE_ROUNDS && t < link->tx; t++)
            message_activity(s, t);
    }
    for (int t = 0; t < link->tx; t++)
        choose_pattern(link, s->score + t * link->modem.n, &c[t]);
    for (int n = 0; n < link->modem.n; n++)
        fit_labels(s, c, n);
}

/* Takes the best entry of each list, and returns whether those make legal patterns in all lanes.
 * Every message would then back them, and change no decision. */
static bool best_entries_fit(const k_best *s, choice *c) {
    const imlab_link *link = s->messages.link;
    vi differs = {0};
    for (int t = 0; t < link->tx; t++) {
        vu *label = s->label + t * link->modem.n;
        vf score[MAX_N];
        for (int n = 0; n < link->modem.n; n++) {
            label[n] = s->messages.lists[n].symbol[t * link->receiver.list];
            score[n] = where(label[n] != s->silence, splat(1));
        }
        choose_pattern(link, score, &c[t]);
        for (int n = 0; n < link->modem.n; n++)
            differs |= is_active(&c[t].pattern, n) ^ (label[n] != s->silence);
    }
    return !any(differs);
}

static void weigh_symbols(const k_best *s, const vf *cost, int n) {
    const imlab_link *link = s->messages.link;
    const evidence *v = &s->evidence;
    const int size = link->modem.constellation.size, width = link->modem.constellation.bits;
    vf least = cost[0];
    for (int label = 1; label < size; label++)
        least = smaller(cost[label], least);
    for (int label = 0; label < size; label++)
        v->share[label] = weight_of(least - cost[label]);
    vf total = odds_of_labels(v->share, width, v->odds + 2 * n * width);
    v->lambda[n] = link->modem.k < link->modem.n ? cost[size] - least + logarithm(total) : (vf){0};
}

static void detect(void *own, batch *b) {
    const k_best *s = own;
    const imlab_link *link = s->messages.link;
    choice c[MAX_TX];
    list_search_run(s->messages.search, b, NULL, s->messages.lists);
    if (!best_entries_fit(s, c) || (s->setup->soft && link->modem.k < link->modem.n))
        pass_messages(s, c);
    for (int t = 0; t < link->tx; t++) {
        gather_symbols(&link->modem, s->label + t * link->modem.n, &c[t]);
        emit_choice(&link->modem, b->bits, t, ~(vi){0}, &c[t]);
    }
    if (!s->setup->soft)
        return;
    list_messages_send(&s->messages, b);
    for (int t = 0; t < link->tx; t++) {
        for (int n = 0; n < link->modem.n; n++)
            weigh_symbols(s, s->messages.cost + message_cell(&s->messages, t, n), n);
        soft_bits(link, &s->evidence, b->bit_llr + t * link->modem.p);
    }
}

static bool fits(const imlab_link *link, bool soft) {
    return patterns_fit(link, soft) && list_search_fits(link, choice_count(&link->modem));
}

const detector_kernel k_best_kernel PER_ISA(k_best_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = fits,
};
