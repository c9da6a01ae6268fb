/* base/random.h, one position to each lane. */
#ifndef KERNELS_AIR_DRAWS_H
#define KERNELS_AIR_DRAWS_H

#include "base/random.h"
#include "kernels/lanes/lanes.h"

/* words[4]: as random_words. */
void draw_words(frame_id frame, draw_purpose purpose, vi position, int group, vu *words)
    PER_ISA(draw_words);

/* out[count], rounded up to even: as random_normals. */
void draw_normals(frame_id frame, draw_purpose purpose, vi position, vc *out, int count)
    PER_ISA(draw_normals);

/* pair[2]: as random_normal_pair. */
void draw_normal_pair(frame_id frame, draw_purpose purpose, vi position, int group, vc *pair)
    PER_ISA(draw_normal_pair);

/* draw_normals in two steps. The second is quicker on the words of many positions at once. */
void draw_for_normals(frame_id frame, draw_purpose purpose, vi position, vc *out, int count)
    PER_ISA(draw_for_normals);
void make_normals(vc *values, int count) PER_ISA(make_normals);

#endif
