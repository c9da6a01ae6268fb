#include "base/random.h"

#include <Random123/threefry.h>

random_block random_words(frame_id frame, draw_purpose purpose, int position, int group) {
    threefry4x32_ctr_t counter = {{(uint32_t)position, (uint32_t)group, (uint32_t)frame.index,
                                   (uint32_t)(frame.index >> 32)}};
    threefry4x32_key_t key = {{(uint32_t)frame.seed, (uint32_t)(frame.seed >> 32), purpose, 0}};
    threefry4x32_ctr_t out = threefry4x32_R(THREEFRY_ROUNDS, counter, key);
    return (random_block){{out.v[0], out.v[1], out.v[2], out.v[3]}};
}

void random_normal_pair(random_block block, cplx pair[2]) {
    for (int i = 0; i < 2; i++)
        pair[i] =
            sqrt(-log(random_uniform(block.word[2 * i]))) * phasor(block.word[2 * i + 1] * 0x1p-32);
}

void random_normals(frame_id frame, draw_purpose purpose, int position, cplx *out, int count) {
    for (int i = 0; i < count; i += 2) {
        cplx pair[2];
        random_normal_pair(random_words(frame, purpose, position, i / 2), pair);
        COPY(out + i, pair, MIN(2, count - i));
    }
}

void random_bits(frame_id frame, draw_purpose purpose, int position, uint8_t *out, int count) {
    for (int first = 0; first < count; first += 128) {
        random_block block = random_words(frame, purpose, position, first / 128);
        for (int i = 0; i < MIN(128, count - first); i++)
            out[first + i] = (block.word[i / 32] >> (31 - i % 32)) & 1;
    }
}
