/* One antenna's subblock as bits and as symbols. */
#ifndef SCHEME_PARTS_SUBBLOCK_H
#define SCHEME_PARTS_SUBBLOCK_H

#include "link/link.h"

/* Fields are most significant bit first. */
uint64_t bits_read(const uint8_t *bits, int width);
void bits_write(uint8_t *bits, int width, uint64_t value);

/* bits[p] to x[n] */
void subblock_map(const imlab_link *link, const uint8_t *bits, cplx *x);

/* Writes bits[p]: the index, then label[n] of each subcarrier in the pattern. */
void subblock_write(const imlab_link *link, uint64_t index, uint64_t pattern, const int *label,
                    uint8_t *bits);

/* x[n] to the bits[p] of the nearest legal subblock. */
void subblock_demap(const imlab_link *link, const cplx *x, uint8_t *bits);

/* Two Alamouti slots as one V-BLAST subcarrier: [y1; y2*] = [h1 h2; h2* -h1*] [s1; s2].
 * Turns the second slot's h[rx][2] into the lower half of that matrix, in place. */
void alamouti_fold(cplx *h, int rx);

#endif
