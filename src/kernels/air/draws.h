/* base/random.h, one position to each lane. */
#ifndef KERNELS_AIR_DRAWS_H
#define KERNELS_AIR_DRAWS_H

#include "base/random.h"
#include "kernels/lanes/lanes.h"
#include "kernels/shared.h"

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

/* As `normals` in kernel_set. */
void draw_in_bulk(frame_id frame, draw_purpose purpose, int group, float *out, int count)
    PER_ISA(draw_in_bulk);

/* Fills one chunk's rows[row][2] for a group. */
void draw_chunk(frame_id frame, draw_purpose purpose, int chunk, int group, vc *rows)
    PER_ISA(draw_chunk);

/* One group's two normals for the positions from `first` on, which is a multiple of LANES. */
INLINE const vc *shared_pair(shared_normals *s, frame_id frame, draw_purpose purpose,
                             unsigned first, int group) {
    const int kind = purpose != DRAW_NOISE, chunk = (int)(first / SHARED_CHUNK);
    vc *rows = (vc *)s->values[kind][chunk][group];
    if (s->frame_index[kind][chunk][group] != frame.index) {
        s->frame_index[kind][chunk][group] = frame.index;
        draw_chunk(frame, purpose, chunk, group, rows);
    }
    return rows + first % SHARED_CHUNK / LANES * 2;
}

/* A normals_source. */
void draw_in_order(frame_id frame, normals_request request) PER_ISA(draw_in_order);

#endif
