/* Detection of one subblock in double precision, by the link's detector. */
#ifndef DETECT_DETECT_H
#define DETECT_DETECT_H

#include "link/link.h"

/* One thread's working space for one link. */
typedef struct detector detector;

detector *detector_open(const imlab_link *link, cancel_flag cancel, imlab_error *error);
void detector_close(detector *d);

/* y[n][h_rows], h[n][h_rows][tx]. n0 may be 0. Fills decision->bit_llr whenever it is not NULL. */
bool detector_run(detector *d, const cplx *y, const cplx *h, double n0, imlab_decision *decision,
                  imlab_error *error);

/* Adds to the error which subblock, from 0, of which frame failed. */
void detector_blame(const imlab_link *link, uint64_t frame, int subblock, imlab_error *error);

/* Shows an array of up to three dimensions, with the sizes that are not 0. */
void expose_reals(const imlab_decision *out, const char *name, const double *values, int a, int b,
                  int c);
void expose_complexes(const imlab_decision *out, const char *name, const cplx *values, int a, int b,
                      int c);

#endif
