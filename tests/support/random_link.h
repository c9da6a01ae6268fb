/* Seeded random links for the C suites. */
#ifndef TESTS_RANDOM_LINK_H
#define TESTS_RANDOM_LINK_H

#include "equalize/equalizer.h"
#include "link/link.h"

/* From 0 to count - 1. */
int pick(int count);

/* CN(0,1) */
cplx random_normal(void);

#define PICK(...) (((const double[]){__VA_ARGS__})[pick(LENGTH(((const double[]){__VA_ARGS__})))])

/* Every row of the parameter table is drawn, and so are users' own constellations, tables and
 * channels. The link is small enough for the reference engine. */
imlab_link *random_link(void);

/* The fast filter's variances are approximate under motion, and ep's passes magnify rounding. */
static inline bool equalizer_is_approximate(const link_receiver *receiver) {
    return receiver->resolves_motion || equalizer_weighs_words(receiver);
}

#endif
