/* Searching for good look-up tables. */
#ifndef LINK_DESIGN_H
#define LINK_DESIGN_H

#include "link/mapping.h"

enum { MAX_DESIGNED_ROWS = 4096 };

/* Fills rows[size] with patterns of k out of n. In this order it seeks a large minimum Hamming
 * distance, even use of the subcarriers, and labels that differ little between near patterns. */
bool design_table(int n, int k, int size, uint64_t seed, cancel_flag cancel, uint64_t *rows,
                  imlab_error *error);

#endif
