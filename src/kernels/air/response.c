#include "kernels/air/response.h"

#include "kernels/lanes/functions.h"

/* The pairs that are summed side by side, so that none waits for its last addition. */
enum { BLOCK = 4 };

bool response_has_quadruples(const link_propagation *propagation) {
    for (int path = 0; path < propagation->profile.count; path++)
        if (fmod(propagation->profile.delay[path], 4) != path % 4)
            return false;
    return true;
}

void response_steer(const link_propagation *propagation, vi subcarrier, vc *steering) {
    for (int path = 0; path < propagation->profile.count; path++) {
        vf angle = {0};
        for (int lane = 0; lane < LANES; lane++) {
            double turns = -propagation->profile.delay[path] *
                           grid_frequency(propagation->grid, subcarrier[lane]) /
                           propagation->grid->nfft;
            angle[lane] = (float)(2 * (turns - floor(turns + 0.5)));
        }
        steering[path] = half_turns(angle);
    }
}

/* sum[i] for `block` pairs, over every `step`-th path from `first` on. */
INLINE void sum_paths(pair_gains g, int block, const vc *steering, int first, int step, vc *sum) {
    UNROLL
    for (int i = 0; i < block; i++)
        sum[i] = (vc){0};
    for (ptrdiff_t path = first; path < g.paths; path += step) {
        UNROLL
        for (ptrdiff_t i = 0; i < block; i++)
            sum[i] = add_mul(sum[i], splat_c(g.re[i * g.stride + path], g.im[i * g.stride + path]),
                             steering[path]);
    }
}

INLINE void sum_block(pair_gains g, int block, const vc *steering, vc *h) {
    vc sum[BLOCK];
    sum_paths(g, block, steering, 0, 1, sum);
    UNROLL
    for (int i = 0; i < block; i++)
        h[i] = sum[i];
}

INLINE void sum_quadruples(pair_gains g, int block, const vc *steering, vc *h, int quarter) {
    vc part[4][BLOCK];
    UNROLL
    for (int first = 0; first < 4; first++)
        sum_paths(g, block, steering, first, 4, part[first]);
    UNROLL
    for (int i = 0; i < block; i++) {
        vc even = add(part[0][i], part[2][i]), odd = add(part[1][i], part[3][i]);
        vc a = sub(part[0][i], part[2][i]), b = sub(part[1][i], part[3][i]);
        h[i] = add(even, odd);
        h[i + quarter] = (vc){a.re + b.im, a.im - b.re};
        h[i + 2 * quarter] = sub(even, odd);
        h[i + 3 * quarter] = (vc){a.re - b.im, a.im + b.re};
    }
}

/* Takes whole blocks off the gains, and returns where the next pair's H belongs. */
INLINE vc *sum_blocks(pair_gains *g, int block, const vc *steering, vc *h, int quarter) {
    for (; g->count >= block; g->count -= block, h += block) {
        if (quarter)
            sum_quadruples(*g, block, steering, h, quarter);
        else
            sum_block(*g, block, steering, h);
        g->re += block * g->stride;
        g->im += block * g->stride;
    }
    return h;
}

void response_sum(const pair_gains *g, const vc *steering, vc *h, int quarter) {
    pair_gains left = *g;
    h = quarter ? sum_blocks(&left, BLOCK / 2, steering, h, quarter)
                : sum_blocks(&left, BLOCK, steering, h, 0);
    sum_blocks(&left, 1, steering, h, quarter);
}
