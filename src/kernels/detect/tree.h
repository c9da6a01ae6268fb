/* All the vectors of one subcarrier as a tree, in lanes.
 *
 * With H = QR and z = Q^H y, |y - Hx|^2 is |z - Rx|^2 plus a constant, and grows one antenna at a
 * time from the last to the first. Unlike the expansion in H^H H it cancels nothing, so it holds at
 * any SNR and for any rank. A state is the set of silent antennas, as in detect/parts/joint.h. */
#ifndef KERNELS_DETECT_TREE_H
#define KERNELS_DETECT_TREE_H

#include "detect/parts/joint.h"
#include "kernels/detect/kernel.h"

typedef struct tree tree;

/* NULL if memory fails. */
tree *tree_open(const detector_setup *setup, arena *memory) PER_ISA(tree_open);

/* Turns to subcarrier n of a batch. */
void tree_factor(tree *w, const batch *b, int n) PER_ISA(tree_factor);

/* Fills best[state] with the least distance, and unless it is NULL labels[state] with its vector,
 * which has antenna t's label in field t. */
void tree_minimise(tree *w, vf *best, vu *labels) PER_ISA(tree_minimise);

/* Each vector has the weight exp((reference[state] - distance) / N0F). This sums them into
 * weights[state][t][choice], or without `by_state` into weights[t][choice]. A state whose reference
 * is minus infinity in all lanes gets none, and its place holds no meaning.
 *
 * As in a sphere decoder, branches past a radius are left out. Say that N0F = 0.1 and the largest
 * reference is 0.5. A vector further than 0.5 + CUTOFF N0F = 2.9 then has no weight. So if the last
 * antenna's choice alone costs 3 in every lane, none of the vectors below it is visited. */
void tree_weigh(tree *w, const vf *reference, vf *weights, bool by_state) PER_ISA(tree_weigh);

#endif
