/* What the schemes share whose index chooses antennas. Their patterns are sets of antennas. */
#ifndef SCHEME_PARTS_ANTENNAS_H
#define SCHEME_PARTS_ANTENNAS_H

#include "scheme/parts/words.h"

/* Makes the link send one word from all antennas: an index, and a point on each of the K chosen. */
bool antennas_choose(link_modem *modem, imlab_error *error);

/* The functions of a scheme that sends just that. */
bool antennas_resolve(link_modem *modem, imlab_error *error);
void antennas_word(const link_modem *modem, uint64_t word, cplx *x);
void antennas_describe(const link_modem *modem, uint64_t word, imlab_error *text);

#endif
