#include "detect/parts/word_list.h"

#include "base/bits.h"
#include "detect/parts/index_model.h"
#include "detect/parts/parts.h"

/* Past this cost a mass nears underflow, and is added by its logarithm, which is slower. */
enum { FAINT_COST = 600 };

/* The beginning of a word, up to where the trellis next branches. */
typedef struct {
    double cost;
    uint64_t settled, bits;
    int section, state;
    int parent, edge; /* how it came from the list before */
    coordinate *model;
} beginning;

typedef struct {
    beginning *entry; /* the best first */
    double *known;    /* [entry][coordinate] */
    int count;
} generation;

struct word_list {
    const link_receiver *receiver;
    index_model *indices;
    double *const *log_words;
    coordinate *models; /* [kept index][coordinate] */
    generation list, next;
    cplx *shown;       /* [n][entry][t] */
    double *distances; /* [n][entry] */
    /* During a call, and by a bit's place in the word, from the least significant: */
    bool is_soft, has_priors;
    double chance[MAX_WORD_BITS][2]; /* of each value, by the priors */
    double toll[MAX_WORD_BITS][2];   /* -ln of twice that */
    double mass[MAX_WORD_BITS][2];
    bit_odds faint[MAX_WORD_BITS]; /* the rest of that mass */
};

word_list *word_list_open(const link_receiver *receiver, arena *memory) {
    const trellis *t = &receiver->modem->by_value;
    const int list = receiver->list, count = coordinate_count(receiver);
    word_list *s = TAKE(memory, word_list, 1);
    word_list made = {
        .receiver = receiver,
        .indices = index_model_open(receiver, memory),
        .models = TAKE(memory, coordinate, MIN(list, t->section->edges) * count),
        .list = {TAKE(memory, beginning, list), TAKE(memory, double, list *count)},
        .next = {TAKE(memory, beginning, list), TAKE(memory, double, list *count)},
        .shown = TAKE(memory, cplx, list * t->cells),
        .distances = TAKE(memory, double, list * receiver->n),
    };
    if (memory->failed)
        return NULL;
    made.log_words = index_model_log_words(made.indices);
    *s = made;
    return s;
}

static void set_priors(word_list *s, const double *prior) {
    const int p = s->receiver->modem->p;
    s->has_priors = priors_say_anything(prior, p);
    for (int i = 0; i < 2 * p; i++) {
        const double against = s->has_priors ? (i % 2 ? 1 : -1) * prior[p - 1 - i / 2] : 0;
        s->toll[i / 2][i % 2] =
            against == 0 ? 0 : MAX(against, 0) + log1p(exp(-fabs(against))) - M_LN2;
        s->chance[i / 2][i % 2] = against == 0 ? 0.5 : exp(-s->toll[i / 2][i % 2]) / 2;
    }
}

static void take_edge(const word_list *s, beginning *b, int number, double *known) {
    const trellis_section *section = &s->receiver->modem->by_value.section[b->section];
    const trellis_edge *e = &section->edge[number];
    if (b->section > 0) {
        const int at = coordinate_of(s->receiver, b->section - 1);
        const double *own = known + at - at % (2 * s->receiver->tx);
        known[at] = creal(section->symbol[e->symbol]);
        known[at + 1] = cimag(section->symbol[e->symbol]);
        for (int i = at; i < at + 2; i++)
            if (b->model[i].weight > 0)
                b->cost += coordinate_cost(&b->model[i], own, known[i]);
    }
    for (uint64_t left = s->has_priors ? e->settled : 0; left;) {
        const int bit = pattern_pop(&left);
        b->cost += s->toll[bit][(e->bits >> bit) & 1];
    }
    b->cost += s->log_words[b->section][b->state] - s->log_words[b->section + 1][e->to];
    b->settled |= e->settled;
    b->bits |= e->bits;
    b->section++;
    b->state = e->to;
}

static bool is_whole(const word_list *s, const beginning *b) {
    return b->section > s->receiver->modem->by_value.cells;
}

/* The edges from first[0] up to first[1] lead on. A whole word has one, which leads to itself. */
static const int *edges_after(const word_list *s, const beginning *b) {
    static const int stays[] = {0, 1};
    const trellis *t = &s->receiver->modem->by_value;
    return is_whole(s, b) ? stays : t->section[b->section].first_edge + b->state;
}

/* An entry's child by one edge. It writes the new coordinates behind the parent's in `known`, and
 * the model of a new index to models[slot]. */
static beginning child_of(const word_list *s, int parent, int edge, int slot, double *known) {
    beginning b = s->list.entry[parent];
    b.parent = parent;
    b.edge = edge;
    if (b.section == 0) {
        b.model = s->models + slot * coordinate_count(s->receiver);
        b.cost = index_model_factor(s->indices, edge, b.model);
    }
    while (!is_whole(s, &b)) {
        take_edge(s, &b, edge, known);
        const int *first = edges_after(s, &b);
        if (first[1] > first[0] + 1)
            break;
        edge = first[0];
    }
    return b;
}

static void add_faint_mass(word_list *s, const beginning *b) {
    for (int bit = 0; bit < s->receiver->modem->p; bit++) {
        logsum *value = s->faint[bit].value;
        if ((b->settled >> bit) & 1)
            logsum_add(&value[(b->bits >> bit) & 1], -b->cost);
        else
            for (int i = 0; i < 2; i++)
                logsum_add(&value[i], -b->cost - s->toll[bit][i] - M_LN2);
    }
}

static void add_mass(word_list *s, const beginning *b) {
    if (b->cost > FAINT_COST) {
        add_faint_mass(s, b);
        return;
    }
    const double mass = exp(-b->cost);
    for (int bit = 0; bit < s->receiver->modem->p; bit++)
        if ((b->settled >> bit) & 1)
            s->mass[bit][(b->bits >> bit) & 1] += mass;
        else
            for (int i = 0; i < 2; i++)
                s->mass[bit][i] += mass * s->chance[bit][i];
}

static void write_llrs(word_list *s, const double *prior, double *llr) {
    const int p = s->receiver->modem->p;
    for (int i = 0; i < s->list.count; i++)
        add_mass(s, &s->list.entry[i]);
    for (int bit = p - 1, at = 0; bit >= 0; bit--, at++) {
        for (int i = 0; i < 2; i++)
            if (s->mass[bit][i] > 0)
                logsum_add(&s->faint[bit].value[i], log(s->mass[bit][i]));
        llr[at] = odds_llr(s->faint[bit]) - (s->has_priors ? prior[at] : 0);
    }
}

static void offer_child(word_list *s, const beginning *child) {
    const int capacity = s->receiver->list;
    const beginning *last = &s->next.entry[capacity - 1];
    if (s->is_soft && s->next.count == capacity)
        add_mass(s, child->cost < last->cost ? last : child);
    shortlist_offer(s->next.entry, &s->next.count, capacity, sizeof *child, child);
}

/* Replaces the list by its best children, and returns whether those are all whole words. */
static bool grow(word_list *s, cancel_flag cancel) {
    const int count = coordinate_count(s->receiver);
    s->next.count = 0;
    for (int parent = 0; parent < s->list.count; parent++) {
        const int *first = edges_after(s, &s->list.entry[parent]);
        for (int edge = first[0]; edge < first[1] && !cancelled(cancel); edge++) {
            const beginning child = child_of(s, parent, edge, 0, s->list.known + parent * count);
            offer_child(s, &child);
        }
    }
    bool are_whole = true;
    for (int i = 0; i < s->next.count; i++) { /* the children wrote over each other's coordinates */
        beginning *b = &s->next.entry[i];
        COPY(s->next.known + i * count, s->list.known + b->parent * count, count);
        *b = child_of(s, b->parent, b->edge, i, s->next.known + i * count);
        are_whole &= is_whole(s, b);
    }
    const generation spare = s->list;
    s->list = s->next;
    s->next = spare;
    return are_whole;
}

static void expose_list(const word_list *s, const imlab_subblock *in, const imlab_decision *out) {
    const int tx = in->tx, entries = s->list.count;
    for (int i = 0; i < in->n * entries; i++) {
        const int n = i / entries;
        const double *known = s->list.known + 2 * (i % entries * in->n + n) * tx;
        cplx *x = s->shown + i * tx;
        for (int t = 0; t < tx; t++)
            x[t] = complex_of(known[2 * t], known[2 * t + 1]);
        s->distances[i] = 0;
        for (int r = n * in->rx; r < (n + 1) * in->rx; r++) {
            cplx residual = in->y[r];
            for (int t = 0; t < tx; t++)
                residual -= in->h[r * tx + t] * x[t];
            s->distances[i] += energy(residual);
        }
    }
    expose_complexes(out, "list", s->shown, in->n, entries, tx);
    expose_reals(out, "list_metrics", s->distances, in->n, entries, 0);
}

bool word_list_detect(word_list *s, const imlab_subblock *in, cancel_flag cancel,
                      imlab_decision *out, imlab_error *error) {
    const int p = s->receiver->modem->p;
    index_model_observe(s->indices, in);
    set_priors(s, in->prior);
    s->is_soft = out->bit_llr != NULL;
    ZERO(s->mass, p);
    ZERO(s->faint, p);
    s->list.entry[0] = (beginning){0};
    s->list.count = 1;
    while (!grow(s, cancel))
        continue;
    if (cancelled(cancel))
        return FAIL_CANCELLED(error);
    bits_write(out->bits, p, s->list.entry[0].bits);
    if (out->bit_llr)
        write_llrs(s, in->prior, out->bit_llr);
    if (out->expose)
        expose_list(s, in, out);
    return true;
}
