/* k-best: a short list of vectors for each subcarrier, and messages that fit the lists together.
 * The lists are those of Guo and Nilsson (2006), and the messages those of max-log belief
 * propagation (Kschischang, Frey and Loeliger, 2001). A symbol here is one of the extended
 * alphabet: a point, or silence.
 *
 * The subcarriers know which symbols go together across the antennas, and the antennas which go
 * together across the subcarriers. So they take turns:
 *
 *     subcarrier n -- cost[t][n][symbol] --> antenna t -- message[t][n][symbol] --> subcarrier n
 *
 * Each passes on only what it did not get from the other. With plain patterns and no priors, a
 * message is one number: how much dearer silence is. Otherwise the messages come from the words'
 * trellis.
 *
 * Where all antennas send one word, the list is one of words: see parts/word_list.h. */
#include "base/linalg.h"
#include "detect/complexity.h"
#include "detect/parts/parts.h"
#include "detect/parts/survivors.h"
#include "detect/parts/word_list.h"
#include "scheme/parts/posteriors.h"
#include "scheme/parts/subblock.h"

typedef struct {
    survivor_list *lists;         /* [n] */
    symbol_set *symbols;          /* [n] */
    cplx *with_silence;           /* the constellation, and then 0 */
    posterior_search *posteriors; /* on a link that has a trellis */
    double *cost, *message;       /* [t][n][width] */
    double *bias;                 /* the same: the messages from the priors alone */
    cplx *shown;                  /* [n][entry][t] */
    double *distances;            /* [n][entry] */
    /* During a call: */
    const imlab_subblock *in;
    int width;
} k_best;

static int most_symbols(const link_modem *modem) {
    return scheme_is(modem, SCHEME_TRELLIS) ? trellis_most_symbols(&modem->by_value)
                                            : choice_count(modem);
}

static void *prepare(const link_receiver *receiver, arena *memory) {
    const link_modem *modem = receiver->modem;
    if (modem_is_joint(modem))
        return word_list_open(receiver, memory);
    const int size = receiver->tx * receiver->n * most_symbols(modem),
              entries = receiver->n * receiver->list;
    k_best *own = TAKE(memory, k_best, 1);
    survivor *all = TAKE(memory, survivor, entries);
    k_best made = {TAKE(memory, survivor_list, receiver->n),
                   TAKE(memory, symbol_set, receiver->n),
                   TAKE(memory, cplx, modem->constellation.size + 1),
                   modem->by_value.section ? posteriors_open(&modem->by_value, modem->p, memory)
                                           : NULL,
                   TAKE(memory, double, size),
                   TAKE(memory, double, size),
                   TAKE(memory, double, size),
                   TAKE(memory, cplx, entries * receiver->tx),
                   TAKE(memory, double, entries)};
    if (memory->failed)
        return NULL;
    for (int n = 0; n < receiver->n; n++)
        made.lists[n].entry = all + n * receiver->list;
    COPY(made.with_silence, modem->constellation.points, modem->constellation.size);
    *own = made;
    return own;
}

static int cell_at(const k_best *own, int t, int n) {
    return (t * own->in->n + n) * own->width;
}

static double cost_with_messages(const k_best *own, int n, const survivor *e) {
    double cost = e->cost;
    for (int t = 0; t < own->in->tx; t++)
        cost += own->message[cell_at(own, t, n) + e->symbol[t]];
    return cost;
}

/* y - Hx of an entry. */
static void find_residual(const k_best *own, int n, const survivor *e, cplx *residual) {
    const imlab_subblock *in = own->in;
    for (int r = 0, at = n * in->rx; r < in->rx; r++, at++) {
        residual[r] = in->y[at];
        for (int t = 0; t < in->tx; t++)
            residual[r] -= in->h[at * in->tx + t] * own->symbols[n].value[e->symbol[t]];
    }
}

/* Soft output needs a cost for every symbol, so the best entry is also tried with each in turn. */
static void try_neighbours(const k_best *own, int n, const survivor *best) {
    const imlab_subblock *in = own->in;
    const symbol_set *symbols = &own->symbols[n];
    cplx residual[MAX_H_ROWS];
    find_residual(own, n, best, residual);
    for (int t = 0; t < in->tx; t++) {
        double *cost = own->cost + cell_at(own, t, n), base = cost[best->symbol[t]], power = 0;
        cplx matched = 0;
        for (int r = 0; r < in->rx; r++) {
            cplx gain = in->h[(n * in->rx + r) * in->tx + t];
            matched += conj(gain) * residual[r];
            power += energy(gain);
        }
        for (int s = 0; s < symbols->count; s++) {
            cplx step = symbols->value[s] - symbols->value[best->symbol[t]];
            double further = power * energy(step) - 2 * creal(conj(step) * matched);
            cost[s] = fmin(cost[s], base + further / in->n0);
        }
    }
}

/* A symbol's share of what the search dropped is at most all of that, and at most the symbol's
 * whole mass under the MMSE filter. So where the list holds little of the probability, the costs
 * become those of mmse-llr. */
static void add_dropped(const k_best *own, int n) {
    const imlab_subblock *in = own->in;
    const survivor_list *list = &own->lists[n];
    const symbol_set *symbols = &own->symbols[n];
    double expected[MAX_TX], all_expected = 0; /* what the messages add to the bias, on average */
    for (int t = 0; t < in->tx; t++)
        all_expected += expected[t] =
            list->antenna[t].log_weight -
            symbols_log_weight(own->message + cell_at(own, t, n), symbols->count);
    for (int t = 0; t < in->tx; t++) {
        double *cost = own->cost + cell_at(own, t, n);
        for (int s = 0; s < symbols->count; s++) {
            const gaussian *g = &list->antenna[t];
            double filtered = g->offset + energy(symbols->value[s] - g->estimate) / g->error -
                              energy(symbols->value[s] - g->mean) / g->variance;
            cost[s] = fmin(cost[s], fmax(filtered, list->dropped) + all_expected - expected[t]);
        }
    }
}

/* Fills subcarrier n's costs: each symbol's best entry, under the other antennas' messages. */
static void send_to_antennas(const k_best *own, int n, bool in_full) {
    const survivor_list *list = &own->lists[n];
    const survivor *best = list->entry;
    const int tx = own->in->tx, count = own->symbols[n].count;
    for (int i = 0; i < tx * count; i++)
        own->cost[cell_at(own, i / count, n) + i % count] = INFINITY;
    for (const survivor *e = list->entry; e < list->entry + list->count; e++) {
        double total = cost_with_messages(own, n, e);
        best = total < cost_with_messages(own, n, best) ? e : best;
        for (int t = 0; t < tx; t++) {
            int at = cell_at(own, t, n) + e->symbol[t];
            own->cost[at] = fmin(own->cost[at], total - own->message[at]);
        }
    }
    if (in_full)
        try_neighbours(own, n, best);
    if (in_full && scheme_streams_interfere(receiver_of(own->in)->modem) && isfinite(list->dropped))
        add_dropped(own, n);
    const double reach = in_full ? INFINITY : list->reach;
    for (int t = 0; t < tx; t++) {
        double *cost = own->cost + cell_at(own, t, n), least = INFINITY;
        for (int s = 0; s < count; s++)
            least = fmin(least, cost[s]);
        for (int s = 0; s < count; s++)
            cost[s] = fmin(cost[s] - least, reach);
    }
}

static void send_all_messages(const k_best *own, bool in_full) {
    for (int n = 0; n < own->in->n; n++)
        send_to_antennas(own, n, in_full);
}

static bool find_lists(const detector *d, imlab_error *error) {
    const k_best *own = d->own;
    for (int n = 0; n < own->in->n; n++) {
        if (cancelled(d->cancel))
            return FAIL_CANCELLED(error);
        if (!survivors_find(own->in, n, own->symbols[n], &own->lists[n], error))
            return false;
    }
    return true;
}

/* A list that is shorter than the others repeats its last entry. */
static void expose_lists(const k_best *own, const imlab_decision *out) {
    const imlab_subblock *in = own->in;
    int longest = 0;
    for (int n = 0; n < in->n; n++)
        longest = MAX(longest, own->lists[n].count);
    for (int i = 0; out->expose && i < in->n * longest; i++) {
        const int n = i / longest;
        const survivor *e = &own->lists[n].entry[MIN(i % longest, own->lists[n].count - 1)];
        cplx residual[MAX_H_ROWS];
        find_residual(own, n, e, residual);
        own->distances[i] = linalg_energy(residual, in->rx);
        for (int t = 0; t < in->tx; t++)
            own->shown[i * in->tx + t] = own->symbols[n].value[e->symbol[t]];
    }
    expose_complexes(out, "list", own->shown, in->n, longest, in->tx);
    expose_reals(out, "list_metrics", own->distances, in->n, longest, 0);
}

/* Messages from the trellis */

static void send_extrinsic(const k_best *own, int t, const double *cost, double *extrinsic) {
    const imlab_subblock *in = own->in;
    posteriors_extrinsic(own->posteriors,
                         in->prior ? in->prior + t * receiver_of(in)->modem->p : NULL,
                         cost ? cost + cell_at(own, t, 0) : NULL, extrinsic + cell_at(own, t, 0));
}

static bool detect_words(detector *d, const imlab_subblock *in, bool is_informed,
                         imlab_decision *out, imlab_error *error) {
    if (modem_is_joint(d->receiver->modem))
        return word_list_detect(d->own, in, d->cancel, out, error);
    const trellis *words = &d->receiver->modem->by_value;
    k_best *own = d->own;
    own->in = in;
    own->width = trellis_most_symbols(words);
    const int size = cell_at(own, in->tx, 0);
    for (int t = 0; t < in->tx; t++)
        send_extrinsic(own, t, NULL, own->bias);
    for (int n = 0; n < in->n; n++)
        own->symbols[n] =
            (symbol_set){words->section[n + 1].symbol, words->section[n + 1].symbols,
                         own->bias + cell_at(own, 0, n), cell_at(own, 1, 0), is_informed};
    if (!find_lists(d, error))
        return false;
    COPY(own->message, own->bias, size);
    send_all_messages(own, true);
    for (int round = 1; round < MESSAGE_ROUNDS && in->n > 1; round++) {
        for (int t = 0; t < in->tx; t++)
            send_extrinsic(own, t, own->cost, own->message);
        for (int i = 0; i < size; i++)
            own->message[i] = own->bias[i] + MESSAGE_DAMPING * (own->message[i] - own->bias[i]);
        send_all_messages(own, true);
    }
    for (int t = 0; t < in->tx; t++) {
        for (int n = 0; n < in->n; n++)
            COPY(paths_costs(d->words, n), own->cost + cell_at(own, t, n), own->symbols[n].count);
        choose_word(d, t, in->prior, out);
    }
    expose_lists(own, out);
    return true;
}

static bool detect_informed(detector *d, const imlab_subblock *in, imlab_decision *out,
                            imlab_error *error) {
    return detect_words(d, in, true, out, error);
}

/* Messages from the patterns */

/* score[t][n]: how much likelier the subcarriers find it that each antenna is active. */
static void score_activity(const k_best *own, double *score) {
    const imlab_subblock *in = own->in;
    send_all_messages(own, false);
    for (int cell = 0; cell < in->tx * in->n; cell++) {
        const double *cost = own->cost + cell * own->width;
        double active = INFINITY;
        for (int s = 0; s < in->m; s++)
            active = fmin(active, cost[s]);
        score[cell] = cost[in->m] - active;
    }
}

/* For each subcarrier, the best legal pattern against the best that differs there. A score that
 * outweighs all others forces that difference. */
static void message_activity(const k_best *own, int t, const double *score) {
    const mapping *m = &receiver_of(own->in)->modem->mapping;
    uint64_t best = mapping_pattern(m, mapping_best(m, score));
    double forced[MAX_N], force = 1;
    for (int n = 0; n < m->n; n++)
        force += 2 * fabs(score[n]);
    for (int n = 0; n < m->n; n++) {
        double side = pattern_has(best, n) ? 1 : -1;
        COPY(forced, score, m->n);
        forced[n] -= side * force;
        uint64_t rival = mapping_pattern(m, mapping_best(m, forced));
        double lead = pattern_has(best ^ rival, n)
                          ? pattern_sum(best, score) - pattern_sum(rival, score)
                          : force;
        own->message[cell_at(own, t, n) + own->in->m] = MESSAGE_DAMPING * (side * lead - score[n]);
    }
}

/* Antenna t's label in the best entry that fits all patterns, or else in the one nearest to that.
 */
static int fitting_label(const k_best *own, const uint64_t *patterns, int t, int n) {
    const survivor_list *list = &own->lists[n];
    int label = 0;
    double least = INFINITY;
    for (const survivor *e = list->entry; e < list->entry + list->count; e++) {
        double cost = e->cost;
        for (int other = 0; other < own->in->tx; other++)
            cost += (e->symbol[other] < own->in->m) == pattern_has(patterns[other], n)
                        ? 0
                        : list->reach;
        if (e->symbol[t] < own->in->m && cost < least) {
            least = cost;
            label = e->symbol[t];
        }
    }
    return label;
}

static void write_decisions(const k_best *own, const double *score, uint8_t *bits) {
    const link_receiver *receiver = receiver_of(own->in);
    const link_modem *modem = receiver->modem;
    uint64_t index[MAX_TX], patterns[MAX_TX] = {0};
    for (int t = 0; t < receiver->tx; t++) {
        index[t] = mapping_best(&modem->mapping, score + t * receiver->n);
        patterns[t] = mapping_pattern(&modem->mapping, index[t]);
    }
    for (int t = 0; t < receiver->tx; t++) {
        int label[MAX_N];
        for (int n = 0; n < receiver->n; n++)
            label[n] = fitting_label(own, patterns, t, n);
        subblock_write(modem, index[t], patterns[t], label, bits + t * modem->p);
    }
}

static void write_llrs(detector *d, double *bit_llr) {
    const k_best *own = d->own;
    const imlab_subblock *in = own->in;
    uint8_t bits[MAX_SUBBLOCK_BITS];
    double score[MAX_N];
    send_all_messages(own, true);
    for (int t = 0; t < in->tx; t++) {
        for (int i = 0; i < in->n * in->m; i++) {
            const double *cost = own->cost + cell_at(own, t, i / in->m);
            d->likelihood[i] = (in->k < in->n ? cost[in->m] : 0) - cost[i % in->m];
        }
        antenna_decision soft = {d->likelihood, ALL_SYMBOLS, bits, score,
                                 bit_llr + t * d->receiver->modem->p};
        d->receiver->modem->scheme->decide(d->receiver->modem, d->schemes, &soft);
    }
}

static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    if (scheme_is(d->receiver->modem, SCHEME_TRELLIS))
        return detect_words(d, in, false, out, error);
    k_best *own = d->own;
    own->in = in;
    own->width = most_symbols(d->receiver->modem);
    for (int n = 0; n < in->n; n++)
        own->symbols[n] = (symbol_set){own->with_silence, own->width};
    if (!find_lists(d, error))
        return false;
    ZERO(own->message, cell_at(own, in->tx, 0));
    for (int round = 1; round <= MESSAGE_ROUNDS && in->k < in->n; round++) {
        score_activity(own, d->llr);
        for (int t = 0; round < MESSAGE_ROUNDS && t < in->tx; t++)
            message_activity(own, t, d->llr + t * in->n);
    }
    write_decisions(own, d->llr, out->bits);
    if (out->bit_llr)
        write_llrs(d, out->bit_llr);
    if (in->k < in->n)
        expose_reals(out, "llr", d->llr, in->tx, in->n, 0);
    expose_lists(own, out);
    return true;
}

static bool suits(const link_receiver *receiver, imlab_error *need) {
    const link_modem *modem = receiver->modem;
    if (modem->illegal == ILLEGAL_TRUNCATE)
        error_append(need, "finds only legal patterns, and so needs illegal = \"repair\"");
    return modem->illegal != ILLEGAL_TRUNCATE;
}

static double search_size(const link_receiver *receiver) {
    const link_modem *modem = receiver->modem;
    const double of_indices = modem_is_joint(modem) ? ldexp(receiver->tx, modem->p1) : 0;
    return receiver->n * receiver->tx * (of_indices + receiver->list * most_symbols(modem));
}

/* H^H H and H^H y, and for each index the Cholesky factor of the antennas that send. Then the
 * levels are those antennas. */
static double multiplications_for_one_word(const detector_sizes *s) {
    double count = s->t * s->t * s->r + s->t * s->r + s->indices * pow(s->senders, 3);
    for (int level = 0; level < (int)s->senders; level++)
        count += fmin(s->list, s->indices * pow(s->symbols, level)) * (level + s->symbols);
    return count;
}

/* The QR decomposition of H over its regularisation, and Q^H y. Then at each level, each survivor
 * cancels the antennas before it and tries every symbol. The messages only add. */
static double multiplications(const detector_sizes *s) {
    if (s->senders > 0)
        return multiplications_for_one_word(s);
    double count = s->t * s->t * (s->r + s->t) + s->t * s->r;
    for (int level = 0; level < (int)s->t; level++)
        count += fmin(s->list, pow(s->symbols, level)) * (level + s->symbols);
    return count;
}

extern const detector_kind osic_detector;

const detector_kind k_best_detector = {
    .entry = {"k-best", "close to ml at any size, from `list` candidates a subcarrier"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .score = BEST_SYMBOL,
    .has_list = true,
    .search_size = search_size,
    .suits = suits,
    .instead = &osic_detector,
    .prepare = prepare,
    .multiplications = multiplications,
    .detect = detect,
    .detect_informed = detect_informed,
};
