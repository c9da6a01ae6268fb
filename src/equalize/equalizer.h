/* An equalizer gives each cell and transmit antenna an unbiased estimate z and its variance v.
 *
 * The built-in ones are expectation propagation (Minka, 2001; Cespedes et al., 2014) between a
 * linear MMSE filter on the subcarriers and the scheme's words. Its first pass alone is that
 * filter. Both engines share this outer loop, and bring their own two steps. All arrays are
 * [t][symbol][k], as in observation.h. */
#ifndef EQUALIZE_EQUALIZER_H
#define EQUALIZE_EQUALIZER_H

#include "equalize/observation.h"
#include "waveform/waveform.h"

struct equalizer_kind {
    registry_entry entry;
    const char *title; /* in labels */
    bool sees_motion;  /* within a symbol; if not, that interference is noise */
    int passes;        /* with more than one it weighs the words, and takes priors */
};

extern const registry_entry *const equalizer_registry[];
extern const equalizer_kind one_tap_equalizer, mmse_equalizer;

static inline bool equalizer_weighs_words(const link_receiver *receiver) {
    return receiver->equalizer && receiver->equalizer->passes > 1;
}

static inline const char *equalizer_title(const link_receiver *receiver) {
    return receiver->own_equalizer.name ? receiver->own_equalizer.title
                                        : receiver->equalizer->title;
}

/* Independent Gaussians, one for each cell or subcarrier. */
typedef struct {
    cplx *mean;
    double *variance;
} gaussians;

typedef struct {
    /* With the priors m and p on the subcarriers, and S = (H^H H / n0 + 1 / p)^-1, this replaces m
     * by S H^H (y - H m) / n0, and fills `left` with diag(S) / p. Where p = 0, `left` is not read.
     */
    bool (*filter)(void *context, gaussians prior, double *left, imlab_error *error);
    /* The moments of each cell of data over the words, given the cells' estimates. */
    void (*weigh_words)(void *context, gaussians estimate, gaussians posterior);
    /* Gets the estimates after each pass. May be NULL. */
    void (*show)(void *context, int pass, gaussians estimate);
    void *context;
} equalizer_steps;

/* One thread's working space. */
typedef struct {
    const link_receiver *receiver;
    observation observation;
    waveform_map map;
    int cells;     /* of one antenna */
    int *cell_of;  /* [subblock][n] */
    cplx *pilots;  /* what is known to be sent on the cells without data */
    bool *is_data; /* [symbol][k] */
    gaussians prior, estimate, posterior;
    double *left;
    cancel_flag cancel;
} equalizer;

/* Close it after a failure too. */
bool equalizer_open(equalizer *e, const link_receiver *receiver, cancel_flag cancel, arena *memory,
                    imlab_error *error);

static inline void equalizer_close(const equalizer *e) {
    waveform_close(&e->map);
}

/* Fills e->estimate from e->observation. Cells without data get 0 for both. */
bool equalizer_run(const equalizer *e, const equalizer_steps *steps, imlab_error *error);

/* The variance of a cell of which nothing is known. */
static const double unknown_variance = 1e30;

/* The detector gets z times this as y, and this on the diagonal of H, so that the noise is its n0.
 */
static inline double equalizer_detector_gain(double n0, double variance) {
    return sqrt(n0 / fmax(variance, 1e-14 * n0));
}

#endif
