/* The Wiener filter over all of a frame's pilots (Hoeher, Kaiser and Robertson, 1997).
 *
 * The covariance of H is one in time times one in frequency. Along the eigenvectors of both on the
 * pilots, here called modes and components, the filter is one gain for each pair of them. So it
 * takes time in proportion to the subcarriers, and another SNR changes only those gains. */
#ifndef ESTIMATE_WIENER_H
#define ESTIMATE_WIENER_H

#include "estimate/estimator.h"

/* One antenna's pilots see the covariance U l U^H as U[pilots] sqrt(l) = Q diag(singular) V^H. */
typedef struct {
    int count;        /* of components */
    cplx *pilots;     /* [pilot][component]: Q */
    double *singular; /* [component] */
    cplx *mixture;    /* [component][rank]: sqrt(l) V, which leads to U's columns */
    double *power;    /* [used][component]: of each on each subcarrier */
} wiener_components;

typedef struct {
    int modes;
    double mode_power[MAX_SYMBOLS];
    double mode[MAX_SYMBOLS][MAX_SYMBOLS];  /* [mode][pilot symbol] */
    double along[MAX_SYMBOLS][MAX_SYMBOLS]; /* [symbol][mode]: their correlation */
    double symbol_power;                    /* the share of H's that a symbol's mean keeps */
    wiener_components antenna[MAX_TX];
    cplx *direct;       /* [used]: the response of the line of sight */
    double *power;      /* [used]: of the fading */
    cplx *coefficients; /* [mode][rank]: working space */
} wiener_filter;

static inline const wiener_filter *wiener_of(const estimator *e) {
    return e->own;
}

double wiener_gain(const estimator *e, training_conditions given, int t, int mode, int component);

/* As estimator_kind has them. */
bool wiener_prepare(estimator *e, arena *memory, imlab_error *error);
void wiener_interpolate(const estimator *e, training_conditions given, antenna_pair pair, cplx *raw,
                        cplx *h);
void wiener_add_errors(const estimator *e, training_conditions given, int t, double weight,
                       double *errors);

#endif
