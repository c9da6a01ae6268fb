/* One subblock's H as a function of independent normals.
 *
 * An antenna pair's response on the subblock's N subcarriers is S u, with a normal in u for each
 * path. With S = L Q, where Q has orthonormal rows, it is also L z with at most N normals z = Q u.
 */
#ifndef SPLITTING_COLOURING_H
#define SPLITTING_COLOURING_H

#include "link/link.h"

typedef struct {
    const link_propagation *propagation;
    int subblock; /* among those of an OFDM symbol */
    int rank;
    cplx *root;  /* L: [rank][n] */
    cplx *basis; /* Q: [rank][path], with room for one more row */
} colouring;

colouring colouring_prepare(const link_propagation *propagation, arena *memory);

/* Works out L and Q for a subblock. */
void colouring_place(colouring *c, int subblock);

/* h[n][r][t] for z = 0: the line of sight. */
void colouring_mean(const colouring *c, cplx *h);

/* Adds to h[n][r][t] what change[r][t] in row j of z makes. */
void colouring_add(const colouring *c, int j, const cplx *change, cplx *h);

/* Turns a frame's taps[r][t][path] into a draw on the condition that Q u is z[rank][r][t]. */
void colouring_impose(const colouring *c, const cplx *z, cplx *taps);

#endif
