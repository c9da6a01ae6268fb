/* ml: the decisions of ml-brute in two cheap stages. The metric is a sum over subcarriers, and only
 * the patterns couple them. So find each subcarrier's best vector for each set of silent antennas,
 * then search the pattern combinations by adding stored numbers. With log-sum-exp in place of the
 * minimum, the same two stages give exact bit posteriors. Schemes that have a trellis are searched
 * in parts/words.c, and so are all with priors, since a label's prior then depends on the pattern.
 */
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

static void *prepare(const imlab_link *link, arena *memory) {
    ml *own = TAKE(memory, ml, 1);
    int cells = link->modem.n * joint_states(link);
    if (own && scheme_is(&link->modem, SCHEME_PATTERNS))
        *own = (ml){.cells = TAKE(memory, cell, cells),
                    .labels =
                        TAKE(memory, bit_odds, cells * link->tx * link->modem.constellation.bits),
                    .bits = TAKE(memory, bit_odds, link->modem.block_bits),
                    .shown = TAKE(memory, double, SHOWN_CANDIDATES * link->modem.block_bits)};
    if (own && link->modem.by_subcarrier.section)
        own->words = paths_open(&link->modem.by_subcarrier, link->modem.streams, memory);
    return own;
}

static int cell_of(const imlab_link *link, uint32_t combination, int n) {
    return n * joint_states(link) + joint_state(link, combination, n);
}

static void add_vector(void *context, const int *choice, double distance) {
    ml *own = context;
    const imlab_subblock *in = own->in;
    int width = in->link->modem.constellation.bits, at = own->n * joint_states(in->link);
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
    const imlab_link *link = own->in->link;
    int width = link->modem.constellation.bits;
    double weight = 0;
    for (int n = 0; n < link->modem.n; n++)
        weight += own->cells[cells[n]].log_total;
    for (int t = 0; t < link->tx; t++) {
        uint32_t index = joint_index(link, combination, t);
        uint64_t pattern = mapping_pattern(&link->modem.mapping, index);
        bit_odds *bits = own->bits + t * link->modem.p;
        odds_add(bits, link->modem.p1, index, weight);
        for (bits += link->modem.p1; pattern; bits += width) {
            int at = cells[pattern_pop(&pattern)];
            const bit_odds *label = own->labels + (at * link->tx + t) * width;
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
    const imlab_link *link = own->in->link;
    int count = 0, cells[MAX_N];
    for (uint32_t c = 0; c < joint_count(link) && !cancelled(cancel); c++) {
        entry tried = {0, c};
        for (int n = 0; n < link->modem.n; n++) {
            cells[n] = cell_of(link, c, n);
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
    const imlab_link *link = own->in->link;
    candidate beam[SHOWN_CANDIDATES] = {{.combination = combination}}, next[SHOWN_CANDIDATES];
    int count = 1;
    for (int n = 0; n < link->modem.n; n++) {
        const cell *c = &own->cells[cell_of(link, combination, n)];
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

static void write_candidate(const imlab_link *link, const candidate *c, uint8_t *bits) {
    const constellation *points = &link->modem.constellation;
    for (int t = 0; t < link->tx; t++) {
        int label[MAX_N];
        for (int n = 0; n < link->modem.n; n++)
            label[n] = (int)(c->labels[n] >> (t * points->bits)) & (points->size - 1);
        uint32_t index = joint_index(link, c->combination, t);
        subblock_write(&link->modem, index, mapping_pattern(&link->modem.mapping, index), label,
                       bits + t * link->modem.p);
    }
}

/* Goes from the worst to the best, which leaves the decision in out->bits. */
static void report(const ml *own, const candidate *list, int count, imlab_decision *out) {
    const imlab_link *link = own->in->link;
    int width = link->modem.block_bits;
    double metrics[SHOWN_CANDIDATES];
    for (int i = count - 1; i >= 0; i--) {
        metrics[i] = list[i].metric;
        write_candidate(link, &list[i], out->bits);
        for (int bit = 0; bit < width; bit++)
            own->shown[i * width + bit] = out->bits[bit];
    }
    for (int bit = 0; own->soft && bit < width; bit++)
        out->bit_llr[bit] = odds_llr(own->bits[bit]);
    expose_reals(out, "metrics", metrics, count, 0, 0);
    expose_reals(out, "candidates", own->shown, count, link->tx, link->modem.p);
}

static bool detect_words(detector *d, const imlab_subblock *in, imlab_decision *out,
                         imlab_error *error) {
    return ml_words_detect(d, ((ml *)d->own)->words, in, out, error);
}

static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    if (scheme_is(&d->link->modem, SCHEME_TRELLIS))
        return detect_words(d, in, out, error);
    ml *own = d->own;
    int cells = in->n * joint_states(d->link);
    int labels = out->bit_llr ? cells * in->tx * d->link->modem.constellation.bits : 0;
    own->in = in;
    own->soft = out->bit_llr != NULL;
    own->keep = out->expose ? SHOWN_CANDIDATES : 1;
    ZERO(own->cells, cells);
    ZERO(own->labels, labels);
    ZERO(own->bits, d->link->modem.block_bits);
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

static bool suits(const imlab_link *link, imlab_error *need) {
    bool too_many = scheme_is(&link->modem, SCHEME_TRELLIS) && !link->modem.by_subcarrier.section;
    if (too_many)
        error_append(need, "would have to list 2^%d words of %d antennas", link->modem.p, link->tx);
    return !too_many;
}

static double search_size(const imlab_link *link) {
    if (scheme_is(&link->modem, SCHEME_TRELLIS))
        return trellis_terms(&link->modem.by_subcarrier, link->modem.streams);
    return vector_count(link) + link->modem.n * pow((double)link->modem.mapping.count, link->tx);
}

extern const detector_kind k_best_detector;

const detector_kind ml_detector = {
    .entry = {"ml", "exact maximum likelihood, in two cheap stages"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .suits = suits,
    .search_size = search_size,
    .instead = &k_best_detector,
    .prepare = prepare,
    .detect = detect,
    .detect_informed = detect_words,
    .searches_jointly = true,
};
