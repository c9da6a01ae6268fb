/* Vector types and their arithmetic. Only this file knows the instruction set. */
#ifndef KERNELS_LANES_LANES_H
#define KERNELS_LANES_LANES_H

#include "base/common.h"

/* <immintrin.h> takes longer to parse than a kernel does to compile, so only its users get it. */
#if defined(ISA_avx2) || defined(ISA_avx512)
#include <immintrin.h>
#elif defined(__x86_64__)
#include <xmmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#if defined(ISA_avx512)
#define LANES 16
#define X86(operation) _mm512_##operation
#define X86_INTEGERS __m512i
#define ZIP_FROM(i) ZIP_4(i), ZIP_4((i) + 2), ZIP_4((i) + 4), ZIP_4((i) + 6)
#define EVERY_OTHER(i) SKIP_4(i), SKIP_4((i) + 8), SKIP_4((i) + 16), SKIP_4((i) + 24)
#elif defined(ISA_avx2)
#define LANES 8
#define X86(operation) _mm256_##operation
#define X86_INTEGERS __m256i
#define ZIP_FROM(i) ZIP_4(i), ZIP_4((i) + 2)
#else
#define LANES 4
#define ZIP_FROM(i) ZIP_4(i)
#define EVERY_OTHER(i) SKIP_4(i)
#endif

/* The first and the second half of a0 b0 a1 b1 ... */
#define ZIP_4(i) (i), LANES + (i), (i) + 1, LANES + (i) + 1
#define ZIP_LOW(a, b) SHUFFLE(a, b, ZIP_FROM(0))
#define ZIP_HIGH(a, b) SHUFFLE(a, b, ZIP_FROM(LANES / 2))
/* And back: the even and the odd lanes of two vectors. */
#define SKIP_4(i) (i), (i) + 2, (i) + 4, (i) + 6
#ifdef ISA_avx2 /* GCC would permute each vector whole, which is slow on AMD's processors */
#define HALVES(a, b, which) _mm256_permute2f128_ps(a, b, which)
#define EVENS(a, b) _mm256_shuffle_ps(HALVES(a, b, 0x20), HALVES(a, b, 0x31), 0x88)
#define ODDS(a, b) _mm256_shuffle_ps(HALVES(a, b, 0x20), HALVES(a, b, 0x31), 0xdd)
#else
#define EVENS(a, b) SHUFFLE(a, b, EVERY_OTHER(0))
#define ODDS(a, b) SHUFFLE(a, b, EVERY_OTHER(1))
#endif
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else /* GCC has clang's form only from version 12 */
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vi){__VA_ARGS__})
#endif

/* Every source file of the engine is built once for each instruction set. This, after a name's
 * declaration, gives each build a symbol of its own. */
#define PER_ISA(name) __asm__(#name "_" ISA_NAME)

/* A function that is inlined with constant sizes, and its loops that should then disappear. */
#if defined(__OPTIMIZE__) && !defined(SANITIZED)
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static inline
#endif

/* GCC 11 warns of overruns in unrolled copies that are never reached. */
#if defined(__OPTIMIZE__) && !defined(SANITIZED) && (defined(__clang__) || __GNUC__ >= 12)
#define UNROLL _Pragma("GCC unroll 4")
#define UNROLL_LONG _Pragma("GCC unroll 16")
#else
#define UNROLL
#define UNROLL_LONG
#endif

typedef float vf __attribute__((vector_size(4 * LANES)));
typedef uint32_t vu __attribute__((vector_size(4 * LANES)));
/* Also the result of a comparison: all ones where it holds. */
typedef int32_t vi __attribute__((vector_size(4 * LANES)));

typedef struct {
    vf re, im;
} vc;

INLINE vf splat(float x) {
    return x - (vf){0};
}

INLINE vu splat_u(uint32_t x) {
    return x + (vu){0};
}

/* For reading or writing single lanes. */
INLINE float *lanes_of(vf *vectors) {
    return (float *)vectors;
}

INLINE vf load_unaligned(const float *from) {
    vf x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void store_unaligned(float *to, vf x) {
    memcpy(to, &x, sizeof x);
}

INLINE vi lane_numbers(void) {
    vi numbers = {0};
    for (int lane = 0; lane < LANES; lane++)
        numbers[lane] = lane;
    return numbers;
}

INLINE vf to_float(vi x) {
    return __builtin_convertvector(x, vf);
}

INLINE vu choose_u(vi mask, vu yes, vu no) {
#if defined(ISA_avx2)
    return (vu)_mm256_blendv_ps((vf)no, (vf)yes, (vf)mask);
#else
    return ((yes ^ no) & (vu)mask) ^ no;
#endif
}

/* choose_u(a < b, yes, no), without the detour from a mask register through a vector. */
INLINE vu if_below(vf a, vf b, vu yes, vu no) {
#if defined(ISA_avx512)
    return (vu)_mm512_mask_blend_epi32(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), (__m512i)no,
                                       (__m512i)yes);
#else
    return choose_u(a < b, yes, no);
#endif
}

INLINE vf choose(vi mask, vf yes, vf no) {
    return (vf)choose_u(mask, (vu)yes, (vu)no);
}

/* x where the mask holds, else 0 */
INLINE vf where(vi mask, vf x) {
    return (vf)(mask & (vi)x);
}

INLINE bool any(vi mask) {
#if defined(ISA_avx512)
    return _mm512_test_epi32_mask((__m512i)mask, (__m512i)mask) != 0;
#elif defined(ISA_avx2)
    return !_mm256_testz_si256((__m256i)mask, (__m256i)mask);
#else
    return ((mask[0] | mask[1]) | (mask[2] | mask[3])) != 0;
#endif
}

/* any(a > b), without the detour from a mask register through a vector. */
INLINE bool any_above(vf a, vf b) {
#if defined(ISA_avx512)
    return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ) != 0;
#else
    return any(a > b);
#endif
}

/* Both give b when a is NaN. */
INLINE vf smaller(vf a, vf b) {
#ifdef X86
    return X86(min_ps)(a, b);
#else
    return choose(a < b, a, b);
#endif
}

INLINE vf larger(vf a, vf b) {
#ifdef X86
    return X86(max_ps)(a, b);
#else
    return choose(a > b, a, b);
#endif
}

/* smaller(a, b), or b where the mask holds. All ones are a NaN. */
INLINE vf smaller_unless(vi mask, vf a, vf b) {
    return smaller((vf)((vi)a | mask), b);
}

INLINE vf limited(vf x, vf limit) {
    return larger(smaller(x, limit), -limit);
}

INLINE vf magnitude(vf x) {
    return (vf)((vu)x & 0x7fffffffU);
}

INLINE vi least_of(vi a, vi b) {
#ifdef X86
    return (vi)X86(min_epi32)((X86_INTEGERS)a, (X86_INTEGERS)b);
#else
    return (vi)choose_u(a < b, (vu)a, (vu)b);
#endif
}

INLINE vi greatest_of(vi a, vi b) {
#ifdef X86
    return (vi)X86(max_epi32)((X86_INTEGERS)a, (X86_INTEGERS)b);
#else
    return (vi)choose_u(a < b, (vu)b, (vu)a);
#endif
}

/* table[index], in each lane with its own index. */
INLINE vf look_up(const float *table, vu index) {
#if defined(ISA_avx512)
    return _mm512_i32gather_ps((__m512i)index, table, sizeof *table);
#elif defined(ISA_avx2)
    return _mm256_i32gather_ps(table, (__m256i)index, sizeof *table);
#else
    vf found = {0};
    for (int lane = 0; lane < LANES; lane++)
        memcpy((float *)&found + lane, table + index[lane], sizeof *table);
    return found;
#endif
}

/* The same for a table that fits in one vector. */
INLINE vf look_up_in(vf table, vu index) {
#if defined(ISA_avx512)
    return _mm512_permutexvar_ps((__m512i)index, table);
#elif defined(ISA_avx2)
    return _mm256_permutevar8x32_ps(table, (__m256i)index);
#else
    return (vf){table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
#endif
}

/* Each lane's own value of vectors[index]. */
INLINE vf gather(const vf *vectors, vu index) {
    return look_up((const float *)vectors, index * LANES + (vu)lane_numbers());
}

INLINE vf root(vf x) {
#ifdef X86
    return X86(sqrt_ps)(x);
#else
    for (int lane = 0; lane < LANES; lane++)
        x[lane] = sqrtf(x[lane]);
    return x;
#endif
}

/* Half as many lanes in double precision, as doubles.h computes with them. */
enum { DOUBLES = LANES / 2 };
typedef double vd __attribute__((vector_size(8 * DOUBLES)));

INLINE vd fused_d(vd a, vd b, vd c) {
#if defined(X86)
    return X86(fmadd_pd)(a, b, c);
#elif defined(__aarch64__)
    return vfmaq_f64(c, a, b);
#else
    return a * b + c;
#endif
}

INLINE vd fused_off_d(vd a, vd b, vd c) {
#if defined(X86)
    return X86(fnmadd_pd)(a, b, c);
#else
    return fused_d(-a, b, c);
#endif
}

INLINE vd root_d(vd x) {
#ifdef X86
    return X86(sqrt_pd)(x);
#else
    return (vd){sqrt(x[0]), sqrt(x[1])};
#endif
}

/* a b + c, rounded once. Baseline x86 has no such instruction, and rounds twice. */
INLINE vf fused(vf a, vf b, vf c) {
#if defined(X86)
    return X86(fmadd_ps)(a, b, c);
#elif defined(__aarch64__)
    return vfmaq_f32(c, a, b);
#else
    return a * b + c;
#endif
}

/* c - a b, likewise. Given -a, GCC would spend an instruction on the sign. */
INLINE vf fused_off(vf a, vf b, vf c) {
#if defined(X86)
    return X86(fnmadd_ps)(a, b, c);
#else
    return fused(-a, b, c);
#endif
}

INLINE vu count_ones(vu x) {
    x -= (x >> 1) & 0x55555555U;
    x = (x & 0x33333333U) + ((x >> 2) & 0x33333333U);
    return (((x + (x >> 4)) & 0x0f0f0f0fU) * 0x01010101U) >> 24;
}

INLINE int sum_lanes(vu x) {
    uint32_t sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += x[lane];
    return (int)sum;
}

INLINE double add_up(vf x) {
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += x[lane];
    return sum;
}

/* Subnormal numbers are a hundred times slower on some processors, and mean nothing here. */
static inline unsigned flush_subnormals(void) {
#ifdef __x86_64__
    unsigned before = _mm_getcsr();
    _mm_setcsr(before | _MM_FLUSH_ZERO_ON);
    return before;
#else
    return 0;
#endif
}

static inline void restore_subnormals(unsigned before) {
#ifdef __x86_64__
    _mm_setcsr(before);
#else
    (void)before;
#endif
}

INLINE vc splat_c(float re, float im) {
    return (vc){splat(re), splat(im)};
}

INLINE vc splat_complex(cplx z) {
    return splat_c((float)creal(z), (float)cimag(z));
}

INLINE vc add(vc a, vc b) {
    return (vc){a.re + b.re, a.im + b.im};
}

INLINE vc sub(vc a, vc b) {
    return (vc){a.re - b.re, a.im - b.im};
}

INLINE vc mul(vc a, vc b) {
    return (vc){fused_off(a.im, b.im, a.re * b.re), fused(a.im, b.re, a.re * b.im)};
}

/* a* b */
INLINE vc conj_mul(vc a, vc b) {
    return (vc){fused(a.im, b.im, a.re * b.re), fused_off(a.im, b.re, a.re * b.im)};
}

/* sum + a b */
INLINE vc add_mul(vc sum, vc a, vc b) {
    return (vc){fused_off(a.im, b.im, fused(a.re, b.re, sum.re)),
                fused(a.im, b.re, fused(a.re, b.im, sum.im))};
}

INLINE vc sub_mul(vc sum, vc a, vc b) {
    return (vc){fused(a.im, b.im, fused_off(a.re, b.re, sum.re)),
                fused_off(a.im, b.re, fused_off(a.re, b.im, sum.im))};
}

/* sum + a* b */
INLINE vc add_conj_mul(vc sum, vc a, vc b) {
    return (vc){fused(a.im, b.im, fused(a.re, b.re, sum.re)),
                fused_off(a.im, b.re, fused(a.re, b.im, sum.im))};
}

INLINE vc sub_conj_mul(vc sum, vc a, vc b) {
    return (vc){fused_off(a.im, b.im, fused_off(a.re, b.re, sum.re)),
                fused(a.im, b.re, fused_off(a.re, b.im, sum.im))};
}

INLINE vc conjugate(vc a) {
    return (vc){a.re, -a.im};
}

INLINE vc scale(vc a, vf factor) {
    return (vc){a.re * factor, a.im * factor};
}

INLINE vc add_scaled(vc sum, vc a, vf factor) {
    return (vc){fused(a.re, factor, sum.re), fused(a.im, factor, sum.im)};
}

INLINE vf squared(vc a) {
    return fused(a.im, a.im, a.re * a.re);
}

INLINE vf add_squared(vf sum, vc a) {
    return fused(a.im, a.im, fused(a.re, a.re, sum));
}

/* sum - Re(a* b) */
INLINE vf sub_dot(vf sum, vc a, vc b) {
    return fused_off(a.im, b.im, fused_off(a.re, b.re, sum));
}

INLINE vc choose_c(vi mask, vc yes, vc no) {
    return (vc){choose(mask, yes.re, no.re), choose(mask, yes.im, no.im)};
}

INLINE vc where_c(vi mask, vc x) {
    return (vc){where(mask, x.re), where(mask, x.im)};
}

INLINE cplx lane_get(const vc *z, int lane) {
    return complex_of(z->re[lane], z->im[lane]);
}

/* One lane's value in all lanes. */
INLINE vc lane_splat(const vc *z, unsigned lane) {
    return splat_c(((const float *)&z->re)[lane], ((const float *)&z->im)[lane]);
}

INLINE void lane_set(vc *z, int lane, cplx value) {
    z->re[lane] = (float)creal(value);
    z->im[lane] = (float)cimag(value);
}

#endif
