/* Blocks in which each antenna sends its own subblock: a pattern, and K labels on it. */
#ifndef SCHEME_PARTS_SUBBLOCK_H
#define SCHEME_PARTS_SUBBLOCK_H

#include "scheme/scheme.h"

/* The functions of such a scheme's descriptor. */
bool subblocks_resolve(link_modem *modem, imlab_error *error);
void subblocks_map(const link_modem *modem, const uint8_t *bits, cplx *x);
void subblocks_demap(const link_modem *modem, void *work, const cplx *x, uint8_t *bits);
void subblocks_decide(const link_modem *modem, void *work, const antenna_decision *d);
void *subblocks_prepare(const link_modem *modem, arena *memory);
void subblock_word(const link_modem *modem, uint64_t word, cplx *x);

/* Two steps of subblocks_resolve: modem->mapping from lut, and that no point passes for silence. */
bool subblocks_choose_table(link_modem *modem, imlab_error *error);
bool subblocks_check_points(const link_modem *modem, imlab_error *error);

/* One antenna's bits[p] to its x[n]. */
void subblock_map(const link_modem *modem, const uint8_t *bits, cplx *x);

/* Writes one antenna's bits[p]: the index, then label[n] of each subcarrier in the pattern. */
void subblock_write(const link_modem *modem, uint64_t index, uint64_t pattern, const int *label,
                    uint8_t *bits);

#endif
