/* Straight lines between pilots, in frequency and in time, which go on past the outermost ones. */
#ifndef ESTIMATE_LINES_H
#define ESTIMATE_LINES_H

#include "estimate/estimator.h"

/* (1 - share) times the pilot of the first number, plus `share` times that of the second. They are
 * the same one where there is no other. */
typedef struct {
    int first, second;
    double share;
} line_segment;

/* Among antenna t's pilots, for used subcarrier k. */
line_segment lines_in_frequency(const link_grid *grid, int t, int k);

/* Among the symbols that have pilots. */
line_segment lines_in_time(const link_grid *grid, int symbol);

/* The estimator's missed_turn, for straight lines and this oscillator. */
double lines_missed_turn(const estimator *e, link_radio radio);

/* As estimator_kind has them. */
bool lines_prepare(estimator *e, arena *memory, imlab_error *error);
void lines_interpolate(const estimator *e, training_conditions given, antenna_pair pair, cplx *raw,
                       cplx *h);
void lines_add_errors(const estimator *e, training_conditions given, int t, double weight,
                      double *errors);

#endif
