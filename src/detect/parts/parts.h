/* What the built-in detectors share. */
#ifndef DETECT_PARTS_PARTS_H
#define DETECT_PARTS_PARTS_H

#include "base/logsum.h"
#include "base/shortlist.h"
#include "detect/detect.h"
#include "scheme/parts/paths.h"
#include <float.h>

struct detector {
    const link_receiver *receiver;
    cancel_flag cancel;
    /* [n][m]: for one antenna, ln of how much likelier each symbol is than an empty subcarrier */
    double *likelihood;
    /* What a detector exposes, each [t][n] */
    cplx *estimate;
    double *gain, *variance, *llr;
    cplx *filters;          /* [n][t][h_rows] */
    const double *no_prior; /* zeros, on a link with several rounds */
    path_search *words;     /* of one stream, on a link that has a trellis */
    void *schemes;          /* whatever the scheme's prepare function made */
    void *own;              /* whatever the detector's prepare function made */
    arena memory;
};

/* Has the scheme decide antenna t from d->likelihood, by the detector's score rule. That writes its
 * bits, bit LLRs, d->llr, and its symbols x[n]. */
void decide_antenna(detector *d, int t, imlab_decision *out, cplx *x);

/* Both decide a stream from its filtered values, the second by the trellis and with any
 * prior[stream][p]. */
void decide_filtered(detector *d, int stream, imlab_decision *out, cplx *x);
void decide_word(detector *d, int stream, const double *prior, imlab_decision *out, cplx *x);

/* The same from the costs that are already in d->words. Returns the word. */
uint64_t choose_word(detector *d, int stream, const double *prior, imlab_decision *out);

/* The ml detector by the trellis. The search is one of modem->by_subcarrier, for all streams. */
bool ml_words_detect(detector *d, path_search *search, const imlab_subblock *in,
                     imlab_decision *out, imlab_error *error);

/* Filters each subcarrier for all antennas. */
bool filter_subblock(detector *d, const imlab_subblock *in, imlab_error *error);

/* A whole detector: filters each subcarrier, then decides each stream alone. */
bool detect_linearly(detector *d, const imlab_subblock *in, imlab_decision *out,
                     imlab_error *error);

/* Whether any of prior[count], which may be NULL, is not 0. */
bool priors_say_anything(const double *prior, int count);

/* Has a user's detector that takes batches decide one. */
bool users_detect_batch(detector *d, subblock_batch *batch, imlab_error *error);

/* The linear filter of one subcarrier. Of an antenna's estimate, the mean is gain times its symbol,
 * and the variance is the paper's C_n. */
typedef struct {
    cplx *w; /* [t][h_rows] */
    double gain[MAX_TX], variance[MAX_TX];
    double mse[MAX_TX]; /* in units of N0F: A_tt of A = (H^H H + I/rho)^-1 */
} filter;

bool filter_design(const link_receiver *receiver, const cplx *h, double n0, filter *f,
                   imlab_error *error);

/* Filters y[h_rows] for antenna t on subcarrier n, and stores what d exposes of it. */
void filter_apply(detector *d, const filter *f, const cplx *y, int t, int n);

/* ln of how much likelier a value s is than 0 in a cell [t][n]. That is (|x|^2 - |x - Q s|^2) / C,
 * expanded so that a zero channel gives 0 and not 0/0. */
static inline double filter_likelihood(const detector *d, int cell, cplx s) {
    double gain = d->gain[cell];
    double precision = d->variance[cell] > DBL_MIN ? gain / d->variance[cell] : 0;
    return precision * (2 * creal(d->estimate[cell] * conj(s)) - gain * energy(s));
}

/* Fills d->likelihood from antenna t's filtered values. */
void filter_likelihoods(detector *d, int t);

void filter_expose(const detector *d, const imlab_decision *out);

/* The vectors on all subcarriers of a subblock. */
static inline double vector_count(const link_receiver *receiver) {
    return receiver->n * pow(choice_count(receiver->modem), receiver->tx);
}

/* Visits every vector that one subcarrier can carry, with |y - H x|^2. choice[t] is a label, or the
 * constellation's size for an inactive antenna. Returns false when cancelled. */
typedef void vector_visitor(void *context, const int *choice, double distance);
bool visit_vectors(const detector *d, const imlab_subblock *in, int n, vector_visitor *visit,
                   void *context);

/* ML detectors expose this many of their best candidates. */
enum { SHOWN_CANDIDATES = 5 };

#endif
