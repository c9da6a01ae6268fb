/* A positive definite band matrix in each lane. Column j is stored as entry[j][d], for row j + d.
 */
#ifndef KERNELS_EQUALIZE_BANDED_H
#define KERNELS_EQUALIZE_BANDED_H

#include "kernels/lanes/doubles.h"

typedef struct {
    int size, width; /* d is below `width` */
    vz *entry;
} banded;

/* Replaces it by L of L D L^H, with 1 / D on the diagonal. */
void banded_factor(banded a) PER_ISA(banded_factor);

/* After that: out = a^-1 b, ... */
void banded_solve(banded a, const vz *b, vz *out) PER_ISA(banded_solve);

/* ... and the diagonal of a^-1. `room` is for width + 1 rows of width. */
void banded_invert_diagonal(banded a, vz *room, vd *diagonal) PER_ISA(banded_invert_diagonal);

#endif
