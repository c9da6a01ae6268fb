#include "kernels/equalize/banded.h"

void banded_factor(banded a) {
    for (int j = 0; j < a.size; j++) {
        vz *column = a.entry + j * a.width;
        const int below = MIN(a.width, a.size - j);
        const vd inverse = 1 / column[0].re;
        for (int d = 1; d < below; d++) {
            const vz factor = scale_d(column[d], inverse);
            vz *later = column + d * a.width - d;
            for (int e = d; e < below; e++)
                later[e] = sub_conj_mul_d(later[e], factor, column[e]);
            column[d] = factor;
        }
        column[0].re = inverse;
    }
}

/* The nearest terms come last, so that each sum need hardly wait for the one before. */
void banded_solve(banded a, const vz *b, vz *out) {
    for (int j = 0; j < a.size; j++) {
        vz sum = b[j];
        for (int d = MIN(a.width - 1, j); d > 0; d--)
            sum = sub_mul_d(sum, a.entry[(j - d) * a.width + d], out[j - d]);
        out[j] = sum;
    }
    for (int j = a.size - 1; j >= 0; j--) {
        const vz *column = a.entry + j * a.width;
        vz sum = scale_d(out[j], column[0].re);
        for (int d = MIN(a.width, a.size - j) - 1; d > 0; d--)
            sum = sub_conj_mul_d(sum, column[d], out[j + d]);
        out[j] = sum;
    }
}

/* The inverse Z within the band follows from its later columns alone (Takahashi, Fagan and Chin,
 * 1973). room[row][column] has the last square of it, with both numbers modulo the width. */
void banded_invert_diagonal(banded a, vz *room, vd *diagonal) {
    vz *factor = room + a.width * a.width;
    ZERO(room, a.width * a.width);
    for (int j = a.size - 1, own = 0; j >= 0; j--, own = (own ? own : a.width) - 1) {
        const vz *column = a.entry + j * a.width;
        for (int d = 0, at = own; d < a.width; d++, at = at + 1 < a.width ? at + 1 : 0)
            factor[at] = d && j + d < a.size ? column[d] : (vz){0};
        vd variance = column[0].re;
        for (int row = 0; row < a.width; row++) {
            if (row == own)
                continue;
            vz sum = {0};
            for (int at = 0; at < a.width; at++)
                sum = sub_mul_d(sum, room[row * a.width + at], factor[at]);
            room[row * a.width + own] = sum;
            room[own * a.width + row] = (vz){sum.re, -sum.im};
            variance -= dot_d(factor[row], sum);
        }
        room[own * a.width + own] = (vz){diagonal[j] = variance};
    }
}
