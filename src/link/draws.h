/* A channel that is not drawn from a model, but taken in turn from a user's own set. */
#ifndef LINK_DRAWS_H
#define LINK_DRAWS_H

#include "base/array.h"
#include "base/error.h"
#include "link/profile.h"

/* What a set of responses shows of the paths behind it. */
typedef struct {
    delay_profile profile;   /* blurred, and with delays of either sign; empty for a white set */
    const double *coherence; /* [distance]: the squared correlation of two subcarriers */
    bool outlasts_prefix;
} response_statistics;

typedef enum { SCALE_NONE, SCALE_SET, SCALE_EACH } draws_scaling;

typedef struct {
    int count, rx, tx; /* a count of 0 for any other channel */
    int length;        /* taps, or subcarriers */
    bool of_responses;
    uint64_t fingerprint;
    draws_scaling scaling;
    bool has_own_delays;     /* each draw has; the link then turns its paths into responses */
    bool has_delays_by_pair; /* so has each antenna pair */
    bool delays_are_in_ns;
    bool has_late_paths; /* some of those delays outlast the prefix */
    /* Whoever sets the next three keeps them alive as long as the link. A link from a saved result
     * may lack them, and then cannot run. */
    const cplx *values; /* [draw][r][t][tap], or [draw][k][r][t] */
    const cplx *powers; /* [tap] or [k]: the mean over the rest, as real numbers */
    const cplx *delays; /* [draw][tap] or [draw][r][t][tap], in samples or ns, as real numbers */
    /* The values are scaled over their whole band, and a link may use less of it. */
    const double *gain; /* [draw]: what scales them on the used subcarriers, or NULL for 1 */
    double power;       /* the mean of |H|^2 there */
    bool is_fitted;     /* it was given as responses, and the link has found their taps */
    const response_statistics *statistics; /* of responses that have none; else NULL */
} channel_draws;

/* The draw of a frame, from 0. */
static inline int draws_place(const channel_draws *d, uint64_t frame_index) {
    return (int)((frame_index - 1) % (uint64_t)d->count);
}

static inline int draws_size(const channel_draws *d) {
    return d->rx * d->tx * d->length;
}

static inline double draws_gain(const channel_draws *d, int draw) {
    return d->gain ? d->gain[draw] : 1;
}

/* Copies `count` of a draw's values from number `first` on, with its gain. */
void draws_read(const channel_draws *d, int draw, int first, int count, cplx *out);

/* How a user's array becomes `values`: axis i of those is the array's axis order[i]. */
typedef struct {
    int order[ARRAY_MAX_RANK];
    bool of_responses;
    bool in_fft_order; /* the responses begin at 0 Hz */
    draws_scaling scaling;
} draws_layout;

/* `given` has four axes. */
shape draws_shape(const array *given, const draws_layout *layout);

/* How many of the arranged draws are 0 throughout. */
int draws_count_empty(const array *values);

/* Fills `values`, which has that shape, and powers[tap or k]. */
bool draws_arrange(const array *given, const draws_layout *layout, array *values, cplx *powers,
                   imlab_error *error);

#endif
