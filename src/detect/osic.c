/* mmse-llr-osic (Section IV-C): detect the safest antenna, cancel it, and start again. This is the
 * ordering of V-BLAST (Wolniansky et al., 1998), as Basar (2016) adapts it.
 *
 * An antenna's LLRs after cancelling hold only if the antennas before it were decided right. With
 * the probability e that they were not, a bit's value has at least (1 - e) times its probability by
 * those LLRs, and at most e more. Within that range it gets the probability that mmse-llr gives it.
 *
 * With priors it cancels softly. For an antenna's LLRs, those before it are cancelled by their
 * posteriors, and those after it by their priors. The posteriors and the order are found without
 * the priors of any antenna that is still open. Otherwise an antenna's own priors would come back
 * to it through them, and its LLRs would not be extrinsic. */
#include "detect/complexity.h"
#include "detect/parts/canceller.h"

typedef struct {
    cplx *h;         /* [n][r][t], with the columns of cancelled antennas zeroed */
    cplx *residual;  /* [round][n][r]: y before each round, and after the last */
    filter *filters; /* [n] */
    double *linear;  /* [t][p]: the bit LLRs without cancelling */
    /* With priors: */
    canceller *canceller;
    moments *found; /* [t][n]: the posteriors of the antennas so far */
    double *cost;   /* [n][symbol], of one antenna */
} osic;

static void *prepare(const link_receiver *receiver, arena *memory) {
    osic *o = TAKE(memory, osic, 1);
    int cells = receiver->n * receiver->h_rows;
    osic made = {TAKE(memory, cplx, cells * receiver->tx),
                 TAKE(memory, cplx, cells * (receiver->tx + 1)), TAKE(memory, filter, receiver->n),
                 TAKE(memory, double, receiver->modem->block_bits)};
    cplx *rows = TAKE(memory, cplx, cells * receiver->tx);
    if (memory->failed)
        return NULL;
    for (int n = 0; n < receiver->n; n++)
        made.filters[n].w = rows + n * receiver->tx * receiver->h_rows;
    *o = made;
    o->canceller = canceller_open(receiver, memory);
    if (o->canceller) {
        o->found = TAKE(memory, moments, receiver->tx * receiver->n);
        o->cost = TAKE(memory, double, receiver->n * o->canceller->width);
    }
    return o;
}

/* The antenna with the least gamma_t = max over n of |row t of G^+|^2, which is A_tt. */
static int safest_antenna(const filter *filters, const imlab_subblock *in, const bool *done) {
    int best = -1;
    double least = INFINITY;
    for (int t = 0; t < in->tx; t++) {
        double gamma = 0;
        for (int n = 0; n < in->n; n++)
            gamma = fmax(gamma, filters[n].mse[t]);
        if (!done[t] && (best < 0 || gamma < least)) {
            best = t;
            least = gamma;
        }
    }
    return best;
}

static void cancel_antenna(osic *o, const imlab_subblock *in, int t, const cplx *x, cplx *y) {
    int cells = in->n * in->rx;
    for (int cell = 0; cell < cells; cell++) {
        y[cells + cell] = y[cell] - o->h[cell * in->tx + t] * x[cell / in->rx];
        o->h[cell * in->tx + t] = 0;
    }
}

/* ln P(0) */
static double log_chance(double llr) {
    return fmin(llr, 0) - log1p(exp(-fabs(llr)));
}

static double log_chance_in_doubt(double cancelled, double linear, double doubt) {
    logsum most = {0};
    const double least = log1p(-doubt) + log_chance(cancelled);
    logsum_add(&most, log(doubt));
    logsum_add(&most, least);
    return fmax(least, fmin(log_chance(linear), logsum_value(most)));
}

/* Corrects one antenna's llr[p], and returns the doubt with that antenna's added. */
static double allow_for_errors(double *llr, const double *linear, int p, double doubt) {
    double after = doubt;
    for (int bit = 0; bit < p; bit++) {
        after += (1 - after) * exp(log_chance(-fabs(llr[bit])));
        if (doubt > 0)
            llr[bit] = log_chance_in_doubt(llr[bit], linear[bit], doubt) -
                       log_chance_in_doubt(-llr[bit], -linear[bit], doubt);
    }
    return after;
}

static void expose_rounds(const osic *o, const imlab_subblock *in, const double *order,
                          const imlab_decision *out) {
    expose_reals(out, "order", order, in->tx, 0, 0);
    expose_complexes(out, "residual", o->residual + in->n * in->rx, in->tx, in->n, in->rx);
}

static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    osic *o = d->own;
    const int p = d->receiver->modem->p;
    double doubt = 0;
    if (out->bit_llr && !detect_linearly(d, in, &(imlab_decision){out->bits, o->linear}, error))
        return false;
    int cells = in->n * in->rx;
    bool done[MAX_TX] = {0};
    double order[MAX_TX];
    COPY(o->h, in->h, cells * in->tx);
    COPY(o->residual, in->y, cells);
    for (int round = 0; round < in->tx; round++) {
        cplx *y = o->residual + round * cells, x[MAX_N];
        for (int n = 0; n < in->n; n++)
            if (!filter_design(d->receiver, o->h + n * in->rx * in->tx, in->n0, &o->filters[n],
                               error))
                return false;
        int t = safest_antenna(o->filters, in, done);
        for (int n = 0; n < in->n; n++)
            filter_apply(d, &o->filters[n], y + n * in->rx, t, n);
        decide_filtered(d, t, out, x);
        if (out->bit_llr)
            doubt = allow_for_errors(out->bit_llr + t * p, o->linear + t * p, p, doubt);
        cancel_antenna(o, in, t, x, y);
        done[t] = true;
        order[round] = t + 1;
    }
    filter_expose(d, out);
    expose_rounds(o, in, order, out);
    return true;
}

static void expect_nothing(const link_modem *modem, moments *m, int count) {
    for (int i = 0; i < count; i++)
        m[i] = (moments){0, modem->activity};
}

/* Fills antenna t's `found` from its filtered values. A symbol counts as its likeliest word. */
static void find_posteriors(const osic *o, const detector *d, const imlab_subblock *in, int t) {
    const link_modem *modem = d->receiver->modem;
    const trellis_section *section = modem->by_value.section + 1;
    const canceller *c = o->canceller;
    for (int n = 0; n < in->n; n++)
        for (int i = 0; i < section[n].symbols; i++)
            o->cost[n * c->width + i] = -filter_likelihood(d, t * in->n + n, section[n].symbol[i]);
    posteriors_extrinsic(c->symbols, in->prior + t * modem->p, o->cost, c->chance);
    for (int n = 0; n < in->n; n++) {
        double *chance = c->chance + n * c->width, least = INFINITY, total = 0;
        for (int i = 0; i < section[n].symbols; i++)
            least = fmin(least, chance[i] += o->cost[n * c->width + i]);
        for (int i = 0; i < section[n].symbols; i++)
            total += chance[i] = exp(least - chance[i]);
        for (int i = 0; i < section[n].symbols; i++)
            chance[i] /= total;
    }
    canceller_moments(c, o->found + t * in->n);
}

/* Decides antenna t, with all others cancelled as far as they are known. */
static bool decide_informed(detector *d, const imlab_subblock *in, int t, imlab_decision *out,
                            imlab_error *error) {
    const osic *o = d->own;
    const canceller *c = o->canceller;
    expect_nothing(d->receiver->modem, c->expected + t * in->n, in->n);
    if (!canceller_design(c, in, c->expected, error))
        return false;
    canceller_apply(c, d, t);
    decide_word(d, t, in->prior, out, NULL);
    COPY(c->expected + t * in->n, o->found + t * in->n, in->n);
    return true;
}

static bool detect_informed(detector *d, const imlab_subblock *in, imlab_decision *out,
                            imlab_error *error) {
    osic *o = d->own;
    const canceller *c = o->canceller;
    const int cells = in->n * in->rx;
    bool done[MAX_TX] = {0};
    double order[MAX_TX];
    canceller_expect(c, in);
    expect_nothing(d->receiver->modem, o->found, in->tx * in->n);
    COPY(o->h, in->h, cells * in->tx);
    COPY(o->residual, in->y, cells);
    for (int round = 0; round < in->tx; round++) {
        cplx mean[MAX_N];
        if (!canceller_design(c, in, o->found, error))
            return false;
        const int t = safest_antenna(c->filters, in, done);
        canceller_apply(c, d, t);
        find_posteriors(o, d, in, t);
        if (!decide_informed(d, in, t, out, error))
            return false;
        for (int n = 0; n < in->n; n++)
            mean[n] = o->found[t * in->n + n].mean;
        cancel_antenna(o, in, t, mean, o->residual + round * cells);
        done[t] = true;
        order[round] = t + 1;
    }
    canceller_expose(d, out);
    expose_rounds(o, in, order, out);
    return true;
}

static bool suits(const link_receiver *receiver, imlab_error *need) {
    const link_modem *modem = receiver->modem;
    if (modem_is_joint(modem))
        error_append(need, "decides one antenna at a time, but scheme \"%s\" has one word for all",
                     scheme_name(modem));
    return !modem_is_joint(modem);
}

static double multiplications(const detector_sizes *s) {
    const double t = s->t, r = s->r;
    return pow(t, 4) + t * t * t * (2 * r + 3) + t * t * (4 * r + 3) + t * (3 * r + s->symbols);
}

const detector_kind osic_detector = {
    .entry = {"mmse-llr-osic", "mmse-llr on the safest antenna, cancel it, and repeat"},
    .serves = SCHEME_PATTERNS | SCHEME_TRELLIS,
    .score = ALL_SYMBOLS,
    .suits = suits,
    .prepare = prepare,
    .multiplications = multiplications,
    .count_is_bound = true,
    .detect = detect,
    .detect_informed = detect_informed,
};
