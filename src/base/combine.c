#include "base/combine.h"

/* Two complex values. */
typedef double two
    __attribute__((vector_size(2 * sizeof(cplx)), aligned(sizeof(double)), may_alias));

/* The sums of so many vectors stay in registers. */
enum { BLOCK = 8 };

static inline __attribute__((always_inline)) void
add_all(cplx *out, int length, const cplx *const *signals, const cplx *weights, int count) {
    int first = 0;
    for (; first + 2 * BLOCK <= length; first += 2 * BLOCK) {
        two sum[BLOCK], *to = (two *)(out + first);
#pragma GCC unroll 8
        for (int i = 0; i < BLOCK; i++)
            sum[i] = to[i];
        for (int j = 0; j < count; j++) {
            const double re = creal(weights[j]), im = cimag(weights[j]);
            const two across = im * (two){-1, 1, -1, 1}, *x = (const two *)(signals[j] + first);
#pragma GCC unroll 8
            for (int i = 0; i < BLOCK; i++)
                sum[i] += re * x[i] + across * (two){x[i][1], x[i][0], x[i][3], x[i][2]};
        }
#pragma GCC unroll 8
        for (int i = 0; i < BLOCK; i++)
            to[i] = sum[i];
    }
    for (int j = 0; j < count; j++)
        for (int i = first; i < length; i++)
            out[i] += weights[j] * signals[j][i];
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static void
add_all_avx2(cplx *out, int length, const cplx *const *signals, const cplx *weights, int count) {
    add_all(out, length, signals, weights, count);
}
#endif

void combine(cplx *out, int length, const cplx *const *signals, const cplx *weights, int count) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        add_all_avx2(out, length, signals, weights, count);
        return;
    }
#endif
    add_all(out, length, signals, weights, count);
}
