/* near-ml (Section III-B): each antenna's posterior on each subcarrier, then its likeliest legal
 * subblock. Everything is in the log domain. It follows Basar (2016). */
#include "detect/complexity.h"
#include "detect/parts/parts.h"

typedef struct {
    logsum *marginal;  /* [t][n][m + 1]: the last entry is the inactive subcarrier */
    double *posterior; /* the same, as probabilities */
    /* While one subcarrier is visited: */
    const imlab_subblock *in;
    int n;
    double active_prior; /* ln P(s)/P(0) */
} near_ml;

static void *prepare(const link_receiver *receiver, arena *memory) {
    near_ml *own = TAKE(memory, near_ml, 1);
    int count = receiver->tx * receiver->n * (receiver->modem->constellation.size + 1);
    if (own)
        *own = (near_ml){.marginal = TAKE(memory, logsum, count),
                         .posterior = TAKE(memory, double, count)};
    return own;
}

static void add_vector(void *context, const int *choice, double distance) {
    near_ml *own = context;
    const imlab_subblock *in = own->in;
    double term = -distance / in->n0;
    for (int t = 0; t < in->tx; t++)
        term += choice[t] < in->m ? own->active_prior : 0;
    for (int t = 0; t < in->tx; t++)
        logsum_add(&own->marginal[(t * in->n + own->n) * (in->m + 1) + choice[t]], term);
}

/* Turns a subcarrier's marginals into posteriors, and into likelihoods against an empty one. */
static void normalise(const near_ml *own, int t, int n, double *likelihood) {
    const imlab_subblock *in = own->in;
    int first = (t * in->n + n) * (in->m + 1), choices = in->m + (in->k < in->n);
    const logsum *marginal = own->marginal + first;
    logsum total = {0};
    for (int s = 0; s < choices; s++)
        logsum_add(&total, logsum_value(marginal[s]));
    for (int s = 0; s <= in->m; s++)
        own->posterior[first + s] = exp(logsum_value(marginal[s]) - total.peak) / total.sum;
    double reference = logsum_value(in->k < in->n ? marginal[in->m] : total);
    for (int s = 0; s < in->m; s++)
        likelihood[s] = logsum_value(marginal[s]) - reference;
}

static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    near_ml *own = d->own;
    own->in = in;
    own->active_prior = in->k < in->n ? log((double)in->k / (in->m * (in->n - in->k))) : 0;
    ZERO(own->marginal, in->tx * in->n * (in->m + 1));
    for (own->n = 0; own->n < in->n; own->n++)
        if (!visit_vectors(d, in, own->n, add_vector, own))
            return FAIL_CANCELLED(error);
    for (int t = 0; t < in->tx; t++) {
        for (int n = 0; n < in->n; n++)
            normalise(own, t, n, d->likelihood + n * in->m);
        decide_antenna(d, t, out, NULL);
    }
    expose_reals(out, "posterior", own->posterior, in->tx, in->n, in->m + 1);
    expose_reals(out, "llr", d->llr, in->tx, in->n, 0);
    return true;
}

static double multiplications(const detector_sizes *s) {
    return multiplications_of_search(s, s->vectors);
}

extern const detector_kind k_best_detector;

const detector_kind near_ml_detector = {
    .entry = {"near-ml", "each antenna's likeliest subblock, averaged over the others"},
    .serves = SCHEME_PATTERNS,
    .score = BEST_SYMBOL,
    .search_size = vector_count,
    .instead = &k_best_detector,
    .prepare = prepare,
    .multiplications = multiplications,
    .detect = detect,
};
