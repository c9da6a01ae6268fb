/* scheme/parts/letters.h, in lanes. */
#ifndef KERNELS_DETECT_LETTERS_H
#define KERNELS_DETECT_LETTERS_H

#include "kernels/detect/paths.h"

typedef struct letter_lanes letter_lanes;

letter_lanes *letter_lanes_open(const imlab_link *link, arena *memory) PER_ISA(letter_lanes_open);

void letter_lanes_advise(const letter_lanes *s, const vf *prior, const vf *cost, vf *advice)
    PER_ISA(letter_lanes_advise);

void letter_lanes_chances(const letter_lanes *s, const vf *prior, vf *chance)
    PER_ISA(letter_lanes_chances);

#endif
