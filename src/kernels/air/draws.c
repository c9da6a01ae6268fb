#include "kernels/air/draws.h"

#include "kernels/kernels.h"
#include "kernels/lanes/functions.h"
#include <Random123/threefry.h>

typedef struct {
    vu word[4];
} lane_block;

INLINE void mix(vu *a, vu *b, int rotation) {
    *a += *b;
    *b = (*b << rotation | *b >> (32 - rotation)) ^ *a;
}

/* Threefry-4x32 with Random123's constants. The library has no vector form of it. */
INLINE lane_block threefry(frame_id frame, draw_purpose purpose, vi position, int group) {
    static const int rotations[8][2] = {{R_32x4_0_0, R_32x4_0_1}, {R_32x4_1_0, R_32x4_1_1},
                                        {R_32x4_2_0, R_32x4_2_1}, {R_32x4_3_0, R_32x4_3_1},
                                        {R_32x4_4_0, R_32x4_4_1}, {R_32x4_5_0, R_32x4_5_1},
                                        {R_32x4_6_0, R_32x4_6_1}, {R_32x4_7_0, R_32x4_7_1}};
    uint32_t key[5] = {(uint32_t)frame.seed, (uint32_t)(frame.seed >> 32), purpose, 0};
    key[4] = SKEIN_KS_PARITY32 ^ key[0] ^ key[1] ^ key[2];
    vu a = (vu)position + key[0], b = splat_u((uint32_t)group + key[1]);
    vu c = splat_u((uint32_t)frame.index + key[2]), d = splat_u((uint32_t)(frame.index >> 32));
    UNROLL
    for (int cycle = 1; cycle <= THREEFRY_ROUNDS / 4; cycle++) {
        UNROLL
        for (int round = 0; round < 4; round++) {
            const int *rotation = rotations[(4 * (cycle - 1) + round) % 8];
            mix(&a, round % 2 ? &d : &b, rotation[0]);
            mix(&c, round % 2 ? &b : &d, rotation[1]);
        }
        a += key[cycle % 5];
        b += key[(cycle + 1) % 5];
        c += key[(cycle + 2) % 5];
        d += key[(cycle + 3) % 5] + (uint32_t)cycle;
    }
    return (lane_block){{a, b, c, d}};
}

void draw_words(frame_id frame, draw_purpose purpose, vi position, int group, vu *words) {
    COPY(words, threefry(frame, purpose, position, group).word, 4);
}

INLINE vf uniform(vu word) {
    return fused(to_float((vi)(word >> 1)), splat(0x1p-31F), splat(0x1p-32F));
}

/* Box-Muller. Close to 1, u has too few digits left for ln u, and the deepest fades would round to
 * nothing. There 1 - u comes straight from the word. */
INLINE vc normal_of(vu size, vu phase) {
    octave_form u = in_octaves(uniform(size));
    u.excess = choose(u.octaves == 0, -uniform(~size), u.excess);
    return scale(half_turns(to_float((vi)phase) * 0x1p-31F), root(-logarithm_of(u)));
}

void draw_normal_pair(frame_id frame, draw_purpose purpose, vi position, int group, vc *pair) {
    lane_block block = threefry(frame, purpose, position, group);
    pair[0] = normal_of(block.word[0], block.word[1]);
    pair[1] = normal_of(block.word[2], block.word[3]);
}

INLINE void store_words(lane_block block, vc *out) {
    out[0] = (vc){(vf)block.word[0], (vf)block.word[1]};
    out[1] = (vc){(vf)block.word[2], (vf)block.word[3]};
}

void draw_for_normals(frame_id frame, draw_purpose purpose, vi position, vc *out, int count) {
    int i = 0;
    for (; i + 2 < count; i += 4) { /* two blocks at a time hide each other's waits */
        lane_block a = threefry(frame, purpose, position, i / 2),
                   b = threefry(frame, purpose, position, i / 2 + 1);
        store_words(a, out + i);
        store_words(b, out + i + 2);
    }
    if (i < count)
        store_words(threefry(frame, purpose, position, i / 2), out + i);
}

void make_normals(vc *values, int count) {
    for (int i = 0; i < count; i++)
        values[i] = normal_of((vu)values[i].re, (vu)values[i].im);
}

void draw_normals(frame_id frame, draw_purpose purpose, vi position, vc *out, int count) {
    draw_for_normals(frame, purpose, position, out, count);
    make_normals(out, count);
}

void draw_chunk(frame_id frame, draw_purpose purpose, int chunk, int group, vc *rows) {
    for (int row = 0; row < SHARED_CHUNK / LANES; row += 2) {
        vi position = chunk * SHARED_CHUNK + row * LANES + lane_numbers();
        lane_block a = threefry(frame, purpose, position, group),
                   b = threefry(frame, purpose, position + LANES, group);
        store_words(a, rows + 2 * row);
        store_words(b, rows + 2 * row + 2);
    }
    make_normals(rows, 2 * SHARED_CHUNK / LANES);
}

/* Any order of independent parts will do, so it is the quickest that all vector widths share. */
void draw_in_bulk(frame_id frame, draw_purpose purpose, int group, float *out, int count) {
    enum { POSITIONS = NORMALS_AT_A_TIME / 2 };
    for (int first = 0; 2 * first < count; first += POSITIONS, out += 4 * POSITIONS) {
        vc values[2 * POSITIONS / LANES];
        for (int row = 0; row < POSITIONS / LANES; row++)
            store_words(threefry(frame, purpose, first + row * LANES + lane_numbers(), group),
                        values + 2 * row);
        make_normals(values, LENGTH(values));
        for (int i = 0; i < LENGTH(values); i++) {
            float *to = out + i % 2 * 2 * POSITIONS + i / 2 * LANES;
            store_unaligned(to, values[i].re);
            store_unaligned(to + POSITIONS, values[i].im);
        }
    }
}

void draw_in_order(frame_id frame, normals_request request) {
    for (int first = 0; first < request.count; first += LANES) {
        vc values[MAX_RX + 1];
        draw_normals(frame, request.purpose, request.first + first + lane_numbers(), values,
                     request.each);
        for (int i = 0; i < request.each; i++) {
            cplx *out = request.out + i * request.stride + first;
            for (int lane = 0; lane < MIN(LANES, request.count - first); lane++)
                out[lane] = request.deviation * complex_of(values[i].re[lane], values[i].im[lane]);
        }
    }
}
