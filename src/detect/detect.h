/* Detection of one subblock in double precision, by the link's detector. */
#ifndef DETECT_DETECT_H
#define DETECT_DETECT_H

#include "link/link.h"
#include "scheme/scheme.h"

enum { NO_SUBBLOCK = -1 };

typedef struct detector_sizes detector_sizes;

/* Subblocks that are detected in one call. Each array has them in front. */
struct subblock_batch {
    int count;
    const cplx *y, *h;
    double n0;
    uint8_t *bits;
    double *bit_llr;                                                        /* or NULL */
    void (*expose)(void *observer, int subblock, const imlab_value *value); /* or NULL */
    void *observer;
    const double *prior; /* or NULL */
    int failed;          /* after a failure: the subblock at fault, or NO_SUBBLOCK */
};

struct detector_kind {
    registry_entry entry;
    unsigned serves;     /* the schemes with any of these traits, or with 0 all schemes */
    score_rule score;    /* for decide_antenna */
    bool zero_forcing;   /* its filter removes the other antennas, whatever the noise */
    bool is_noncoherent; /* it weighs the received energy, which whitening by H would blur */
    bool has_list;       /* it takes the parameter `list` */
    /* The distances that it computes for one subblock. NULL for a detector that does not search. */
    double (*search_size)(const link_receiver *receiver);
    /* Its complex multiplications for a subcarrier, as complexity.h counts them, or a bound. */
    double (*multiplications)(const detector_sizes *sizes);
    bool count_is_bound;
    /* Whether it suits the link in other ways. If not, it appends what it needs. May be NULL. */
    bool (*suits)(const link_receiver *receiver, imlab_error *need);
    const detector_kind *instead; /* what to recommend where it does not fit a link */

    /* Its working space, which `detect` finds in d->own. May be NULL. */
    void *(*prepare)(const link_receiver *receiver, arena *memory);
    bool (*detect)(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error);
    /* The same where in->prior says anything, for a link that has its trellises. NULL if it takes
     * no priors. */
    bool (*detect_informed)(detector *d, const imlab_subblock *in, imlab_decision *out,
                            imlab_error *error);
    bool searches_jointly; /* that one walks the trellis of all streams at once */
};

extern const registry_entry *const detector_registry[];

/* The kind of every detector from outside, which calls receiver->user. It has no name. */
extern const detector_kind users_detector;

static inline const link_receiver *receiver_of(const imlab_subblock *in) {
    return &in->link->receiver;
}

/* Whether a detector can serve a link. If not, the error says why. */
bool detector_fits(const detector_kind *kind, const link_receiver *receiver, imlab_error *error);

/* Whether the link's own detector can serve it. If not, the error recommends one. */
bool detector_check(const link_receiver *receiver, imlab_error *error);

/* Whether the link's detector can take priors, with `cause` as the reason to want them. If so, the
 * link gets the trellises that this needs. */
bool detector_admit_priors(imlab_link *link, const char *cause, imlab_error *error);

/* For a link that names none. */
const detector_kind *detector_default(const link_receiver *receiver);

static inline double detector_search_size(const detector_kind *kind,
                                          const link_receiver *receiver) {
    return kind->search_size ? kind->search_size(receiver) : 0;
}

/* One thread's working space for one link. */
detector *detector_open(const link_receiver *receiver, cancel_flag cancel, imlab_error *error);
void detector_close(detector *d);
const link_receiver *detector_receiver(const detector *d);

/* y[n][h_rows], h[n][h_rows][tx]. n0 may be 0. Fills decision->bit_llr whenever it is not NULL. */
bool detector_run(detector *d, const cplx *y, const cplx *h, double n0, imlab_decision *decision,
                  imlab_error *error);

/* The same with prior[stream][p], or NULL, after detector_admit_priors. The decisions then follow
 * the priors too, and the LLRs are extrinsic. */
bool detector_run_informed(detector *d, const cplx *y, const cplx *h, double n0,
                           const double *prior, imlab_decision *decision, imlab_error *error);

/* The same for many subblocks. A user's detector that takes batches gets them all at once. */
bool detector_run_batch(detector *d, subblock_batch *batch, imlab_error *error);

/* The scheme's demap, in the detector's working space. */
void detector_demap(const detector *d, const cplx *x, uint8_t *bits);

/* Adds to the error which subblock, from 0 or NO_SUBBLOCK, of which frame failed. */
void detector_blame(const link_receiver *receiver, uint64_t frame, int subblock,
                    imlab_error *error);

/* Shows an array of up to three dimensions, with the sizes that are not 0. */
void expose_reals(const imlab_decision *out, const char *name, const double *values, int a, int b,
                  int c);
void expose_complexes(const imlab_decision *out, const char *name, const cplx *values, int a, int b,
                      int c);

#endif
