/* exp, ln and exp(j pi x) in lanes. The last two are right to a few parts in ten million.
 *
 * A library's vector functions cannot be inlined, and they guard against arguments that never come
 * here. In the inner loops that took more time than all the other work. The coefficients are
 * minimax fits over the reduced ranges. */
#ifndef KERNELS_LANES_FUNCTIONS_H
#define KERNELS_LANES_FUNCTIONS_H

#include "kernels/lanes/lanes.h"

/* Adding this rounds a float to a whole number, which the sum's last bits then hold. */
#define ROUNDER 0x1.8p23F

INLINE vf polynomial(vf x, const float *coefficient, int count) {
    vf sum = splat(coefficient[count - 1]);
    _Pragma("GCC unroll 8") for (int i = count - 2; i >= 0; i--) {
        sum = fused(sum, x, splat(coefficient[i]));
    }
    return sum;
}

/* For |x| < 87, and right to 3e-6, which is about what rounding leaves of the log-likelihoods that
 * it is for. exp(x) = 2^n 2^f, with a whole n and |f| <= 1/2. */
INLINE vf exponential(vf x) {
    static const float two_to_the[] = {1, 0.693124175F, 0.240240991F, 0.0559064262F,
                                       0.00958285294F};
    vf octaves = splat((float)M_LOG2E), n = fused(x, octaves, splat(ROUNDER));
    vf power = polynomial(fused(x, octaves, ROUNDER - n), two_to_the, LENGTH(two_to_the));
    return (vf)((vu)power + ((vu)n << 23));
}

/* x = 2^octaves (1 + excess), where 1 + excess lies between the roots of 1/2 and 2. */
typedef struct {
    vf octaves, excess;
} octave_form;

INLINE octave_form in_octaves(vf x) {
    vi octaves = (vi)((vu)x - (vu)splat((float)M_SQRT1_2)) >> 23;
    return (octave_form){to_float(octaves), (vf)((vu)x - ((vu)octaves << 23)) - 1};
}

INLINE vf logarithm_of(octave_form x) {
    static const float ratio[] = {1,
                                  -0.500003219F,
                                  0.333347142F,
                                  -0.249712288F,
                                  0.199068829F,
                                  -0.172432244F,
                                  0.161805004F,
                                  -0.100823775F};
    return fused(x.excess, polynomial(x.excess, ratio, LENGTH(ratio)), x.octaves * (float)M_LN2);
}

/* For a finite x > 0. For 0 it gives -88. */
INLINE vf logarithm(vf x) {
    return logarithm_of(in_octaves(x));
}

/* exp(j pi x), for |x| < 2^22. Each whole half turn only flips the sign. */
INLINE vc half_turns(vf x) {
    static const float sine[] = {3.1415925F, -5.16770697F, 2.55003142F, -0.59804517F, 0.077220127F};
    static const float cosine[] = {1, -4.93479538F, 4.05845118F, -1.33209383F, 0.220080659F};
    vf whole = x + ROUNDER, rest = x - (whole - ROUNDER), square = rest * rest;
    vu sign = (vu)whole << 31;
    return (vc){(vf)((vu)polynomial(square, cosine, LENGTH(cosine)) ^ sign),
                (vf)((vu)(rest * polynomial(square, sine, LENGTH(sine))) ^ sign)};
}

#endif
