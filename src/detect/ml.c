/* ml: the decisions of ml-brute in two cheap stages. The metric is a sum over subcarriers, and only
 * the patterns couple them. So find each subcarrier's best vector for each set of silent antennas,
 * then search the pattern combinations by adding stored numbers. With log-sum-exp in place of the
 * minimum, the same two stages give exact bit posteriors. Schemes that have a trellis are searched
 * in parts/words.c, and so are all with priors, since a label's prior then depends on the pattern.
 */
#include "detect/complexity.h"
#include "detect/parts/joint.h"
#include "detect/parts/parts.h"
#include "scheme/parts/subblock.h"

typedef struct {
    double metric;
    uint32_t code; /* antenna t's label in field t, or the number of a pattern combination */
} entry;

/* What is known of one subcarrier in one state. */
typedef struct {
    entry best[SHOWN_CANDIDATES];
    int count;
    logsum total;
    double log_total;
} cell;

typedef struct {
    double metric;
    uint32_t combination, labels[MAX_N];
} candidate;

typedef struct {
    cell *cells;        /* [n][state] */
    bit_odds *labels;   /* [n][state][t][bit] */
    bit_odds *bits;     /* [t][p] */
    double *shown;      /* [candidate][t][p] */
    path_search *words; /* on a link that has a trellis */
    /* During a call: */
    const imlab_subblock *in;
    int n, keep;
    bool soft;
} ml;

static void *prepare(const link_receiver *receiver, arena *memory) {
    const link_modem *modem = receiver->modem;
    ml *own = TAKE(memory, ml, 1);
    int cells = receiver->n * joint_states(modem);
    if (own && scheme_is(modem, SCHEME_PATTERNS))
        *own =
            (ml){.cells = TAKE(memory, cell, cells),
                 .labels = TAKE(memory, bit_odds, cells * receiver->tx * modem->constellation.bits),
                 .bits = TAKE(memory, bit_odds, modem->block_bits),
                 .shown = TAKE(memory, double, SHOWN_CANDIDATES * modem->block_bits)};
    if (own && modem->by_subcarrier.section)
        own->words = paths_open(&modem->by_subcarrier, modem->streams, memory);
    return own;
}

static int cell_of(const link_modem *modem, uint32_t combination, int n) {
    return n * joint_states(modem) + joint_state(modem, combination, n);
}

static void add_vector(void *context, const int *choice, double distance) {
    ml *own = context;
    const imlab_subblock *in = own->in;
    int width = receiver_of(in)->modem->constellation.bits,
        at = own->n * joint_states(receiver_of(in)->modem);
    entry vector = {distance, 0};
    for (int t = 0; t < in->tx; t++)
        if (choice[t] == in->m)
            at += 1 << t;
        else
            vector.code |= (uint32_t)choice[t] << (t * width);
    cell *c = &own->cells[at];
    shortlist_offer(c->best, &c->count, own->keep, sizeof vector, &vector);
    if (!own->soft)
        return;
    logsum_add(&c->total, -distance / in->n0);
    for (int t = 0; t < in->tx; t++)
        if (choice[t] < in->m)
            odds_add(own->labels + (at * in->tx + t) * width, width, (uint64_t)choice[t],
                     -distance / in->n0);
}

/* Adds every subblock that has this combination of patterns to the odds of every bit. */
static void add_combination(ml *own, uint32_t combination, const int *cells) {
    const link_receiver *receiver = receiver_of(own->in);
    const link_modem *modem = receiver->modem;
    int width = modem->constellation.bits;
    double weight = 0;
    for (int n = 0; n < receiver->n; n++)
        weight += own->cells[cells[n]].log_total;
    for (int t = 0; t < receiver->tx; t++) {
        uint32_t index = joint_index(modem, combination, t);
        uint64_t pattern = mapping_pattern(&modem->mapping, index);
        bit_odds *bits = own->bits + t * modem->p;
        odds_add(bits, modem->p1, index, weight);
        for (bits += modem->p1; pattern; bits += width) {
            int at = cells[pattern_pop(&pattern)];
            const bit_odds *label = own->labels + (at * receiver->tx + t) * width;
            double others = weight - own->cells[at].log_total;
            for (int i = 0; i < 2 * width; i++)
                logsum_add(&bits[i / 2].value[i % 2], others + label[i / 2].value[i % 2].peak);
        }
    }
}

/* Folds each sum into its peak, so that the second stage takes no logarithm. */
static void settle_sums(ml *own, int cells, int labels) {
    for (int i = 0; i < cells; i++)
        own->cells[i].log_total = logsum_value(own->cells[i].total);
    for (int i = 0; i < 2 * labels; i++) {
        logsum *sum = &own->labels[i / 2].value[i % 2];
        *sum = (logsum){logsum_value(*sum), 1};
    }
}

static int search_combinations(ml *own, cancel_flag cancel, entry *best) {
    const link_receiver *receiver = receiver_of(own->in);
    int count = 0, cells[MAX_N];
    for (uint32_t c = 0; c < joint_count(receiver->modem) && !cancelled(cancel); c++) {
        entry tried = {0, c};
        for (int n = 0; n < receiver->n; n++) {
            cells[n] = cell_of(receiver->modem, c, n);
            tried.metric += own->cells[cells[n]].best[0].metric;
        }
        shortlist_offer(best, &count, own->keep, sizeof tried, &tried);
        if (own->soft)
            add_combination(own, c, cells);
    }
    return count;
}

/* Offers the best subblocks of one combination to a list, growing them a subcarrier at a time. */
static void offer_subblocks(const ml *own, uint32_t combination, candidate *list, int *listed) {
    const link_receiver *receiver = receiver_of(own->in);
    candidate beam[SHOWN_CANDIDATES] = {{.combination = combination}}, next[SHOWN_CANDIDATES];
    int count = 1;
    for (int n = 0; n < receiver->n; n++) {
        const cell *c = &own->cells[cell_of(receiver->modem, combination, n)];
        int grown = 0;
        for (int i = 0; i < count * c->count; i++) {
            candidate longer = beam[i / c->count];
            longer.metric += c->best[i % c->count].metric;
            longer.labels[n] = c->best[i % c->count].code;
            shortlist_offer(next, &grown, own->keep, sizeof longer, &longer);
        }
        count = grown;
        COPY(beam, next, count);
    }
    for (int i = 0; i < count; i++)
        shortlist_offer(list, listed, own->keep, sizeof *beam, &beam[i]);
}

static void write_candidate(const link_modem *modem, const candidate *c, uint8_t *bits) {
    const constellation *points = &modem->constellation;
    for (int t = 0; t < modem->tx; t++) {
        int label[MAX_N];
        for (int n = 0; n < modem->n; n++)
            label[n] = (int)(c->labels[n] >> (t * points->bits)) & (points->size - 1);
        uint32_t index = joint_index(modem, c->combination, t);
        subblock_write(modem, index, mapping_pattern(&modem->mapping, index), label,
                       bits + t * modem->p);
    }
}

/* Goes from the worst to the best, which leaves the decision in out->bits. */
static void report(const ml *own, const candidate *list, int count, imlab_decision *out) {
    const link_receiver *receiver = receiver_of(own->in);
    const link_modem *modem = receiver->modem;
    int width = modem->block_bits;
    double metrics[SHOWN_CANDIDATES];
    for (int i = count - 1; i >= 0; i--) {
        metrics[i] = list[i].metric;
        write_candidate(modem, &list[i], out->bits);
        for (int bit = 0; bit < width; bit++)
            own->shown[i * width + bit] = out->bits[bit];
    }
    for (int bit = 0; own->soft && bit < width; bit++)
        out->bit_llr[bit] = odds_llr(own->bits[bit]);
    expose_reals(out, "metrics", metrics, count, 0, 0);
    expose_reals(out, "candidates", own->shown, count, receiver->tx, modem->p);
}

static bool detect_words(detector *d, const imlab_subblock *in, imlab_decision *out,
                         imlab_error *error) {
    return ml_words_detect(d, ((ml *)d->own)->words, in, out, error);
}

static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    if (scheme_is(d->receiver->modem, SCHEME_TRELLIS))
        return detect_words(d, in, out, error);
    ml *own = d->own;
    int cells = in->n * joint_states(d->receiver->modem);
    int labels = out->bit_llr ? cells * in->tx * d->receiver->modem->constellation.bits : 0;
    own->in = in;
    own->soft = out->bit_llr != NULL;
    own->keep = out->expose ? SHOWN_CANDIDATES : 1;
    ZERO(own->cells, cells);
    ZERO(own->labels, labels);
    ZERO(own->bits, d->receiver->modem->block_bits);
    for (own->n = 0; own->n < in->n; own->n++)
        if (!visit_vectors(d, in, own->n, add_vector, own))
            return FAIL_CANCELLED(error);
    settle_sums(own, cells, labels);
    entry combinations[SHOWN_CANDIDATES];
    candidate list[SHOWN_CANDIDATES];
    int count = search_combinations(own, d->cancel, combinations), listed = 0;
    if (cancelled(d->cancel))
        return FAIL_CANCELLED(error);
    for (int i = 0; i < count; i++)
        offer_subblocks(own, combinations[i].code, list, &listed);
    report(own, list, listed, out);
    return true;
}

static bool suits(const link_receiver *receiver, imlab_error *need) {
    const link_modem *modem = receiver->modem;
    bool too_many = scheme_is(modem, SCHEME_TRELLIS) && !modem->by_subcarrier.section;
    if (too_many)
        error_append(need, "would have to list 2^%d words of %d antennas", modem->p, receiver->tx);
    return !too_many;
}

static double search_size(const link_receiver *receiver) {
    const link_modem *modem = receiver->modem;
    if (scheme_is(modem, SCHEME_TRELLIS))
        return trellis_terms(&modem->by_subcarrier, modem->streams);
    return vector_count(receiver) + receiver->n * pow((double)modem->mapping.count, receiver->tx);
}

/* The second stage only adds. */
static double multiplications(const detector_sizes *s) {
    return multiplications_of_search(s, s->vectors);
}

extern const detector_kind k_best_detector;

const detector_kind ml_detector = {
    .entry = {"ml", "exact maximum likelihood, fast enough for 4x4 links"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .suits = suits,
    .search_size = search_size,
    .instead = &k_best_detector,
    .prepare = prepare,
    .multiplications = multiplications,
    .detect = detect,
    .detect_informed = detect_words,
    .searches_jointly = true,
};
