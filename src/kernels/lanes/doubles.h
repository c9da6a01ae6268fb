/* Complex arithmetic in lanes of double precision. Each function is that of lanes.h, with _d. */
#ifndef KERNELS_LANES_DOUBLES_H
#define KERNELS_LANES_DOUBLES_H

#include "kernels/lanes/lanes.h"

typedef struct {
    vd re, im;
} vz;

/* The result of a comparison. */
typedef int64_t vl __attribute__((vector_size(sizeof(vd))));

INLINE vd splat_d(double x) {
    return x - (vd){0};
}

INLINE vz splat_z(cplx z) {
    return (vz){splat_d(creal(z)), splat_d(cimag(z))};
}

INLINE vd where_d(vl mask, vd x) {
    return (vd)(mask & (vl)x);
}

INLINE vd choose_d(vl mask, vd yes, vd no) {
    return (vd)((((vl)yes ^ (vl)no) & mask) ^ (vl)no);
}

INLINE vz choose_z(vl mask, vz yes, vz no) {
    return (vz){choose_d(mask, yes.re, no.re), choose_d(mask, yes.im, no.im)};
}

INLINE vd larger_d(vd a, vd b) {
    return choose_d(a > b, a, b);
}

INLINE bool any_d(vl mask) {
    return any((vi)mask);
}

INLINE vz add_d(vz a, vz b) {
    return (vz){a.re + b.re, a.im + b.im};
}

INLINE vz sub_d(vz a, vz b) {
    return (vz){a.re - b.re, a.im - b.im};
}

INLINE vz conjugate_d(vz a) {
    return (vz){a.re, -a.im};
}

INLINE vz scale_d(vz a, vd factor) {
    return (vz){a.re * factor, a.im * factor};
}

INLINE vz add_scaled_d(vz sum, vz a, vd factor) {
    return (vz){fused_d(a.re, factor, sum.re), fused_d(a.im, factor, sum.im)};
}

INLINE vz mul_d(vz a, vz b) {
    return (vz){fused_off_d(a.im, b.im, a.re * b.re), fused_d(a.im, b.re, a.re * b.im)};
}

INLINE vz conj_mul_d(vz a, vz b) {
    return (vz){fused_d(a.im, b.im, a.re * b.re), fused_off_d(a.im, b.re, a.re * b.im)};
}

INLINE vz add_mul_d(vz sum, vz a, vz b) {
    return (vz){fused_off_d(a.im, b.im, fused_d(a.re, b.re, sum.re)),
                fused_d(a.im, b.re, fused_d(a.re, b.im, sum.im))};
}

INLINE vz sub_mul_d(vz sum, vz a, vz b) {
    return (vz){fused_d(a.im, b.im, fused_off_d(a.re, b.re, sum.re)),
                fused_off_d(a.im, b.re, fused_off_d(a.re, b.im, sum.im))};
}

INLINE vz add_conj_mul_d(vz sum, vz a, vz b) {
    return (vz){fused_d(a.im, b.im, fused_d(a.re, b.re, sum.re)),
                fused_off_d(a.im, b.re, fused_d(a.re, b.im, sum.im))};
}

INLINE vz sub_conj_mul_d(vz sum, vz a, vz b) {
    return (vz){fused_off_d(a.im, b.im, fused_off_d(a.re, b.re, sum.re)),
                fused_d(a.im, b.re, fused_off_d(a.re, b.im, sum.im))};
}

INLINE vd squared_d(vz a) {
    return fused_d(a.im, a.im, a.re * a.re);
}

INLINE vd add_squared_d(vd sum, vz a) {
    return fused_d(a.im, a.im, fused_d(a.re, a.re, sum));
}

INLINE vd sub_dot_d(vd sum, vz a, vz b) {
    return fused_off_d(a.im, b.im, fused_off_d(a.re, b.re, sum));
}

/* Re(a* b) */
INLINE vd dot_d(vz a, vz b) {
    return fused_d(a.im, b.im, a.re * b.re);
}

INLINE cplx lane_get_d(const vz *z, int lane) {
    return complex_of(((const double *)&z->re)[lane], ((const double *)&z->im)[lane]);
}

INLINE void lane_set_d(vz *z, int lane, cplx value) {
    ((double *)&z->re)[lane] = creal(value);
    ((double *)&z->im)[lane] = cimag(value);
}

/* The doubles hold one half, 0 or 1, of a vector of single precision. */
typedef float half_vf __attribute__((vector_size(sizeof(vf) / 2), may_alias));
typedef int32_t half_vi __attribute__((vector_size(sizeof(vi) / 2), may_alias));

INLINE vl widen_mask(const vi *mask, int half) {
    return __builtin_convertvector(((const half_vi *)mask)[half], vl);
}

INLINE vd widen(const vf *x, int half) {
    return __builtin_convertvector(((const half_vf *)x)[half], vd);
}

INLINE vz widen_c(const vc *z, int half) {
    return (vz){widen(&z->re, half), widen(&z->im, half)};
}

/* Rounds x into one half of `to`, in the lanes of the mask. */
INLINE void narrow_where(const vi *mask, int half, vd x, vf *to) {
    const half_vi rounded = (half_vi) __builtin_convertvector(x, half_vf);
    half_vi *place = (half_vi *)to + half;
    *place ^= (*place ^ rounded) & ((const half_vi *)mask)[half];
}

#endif
