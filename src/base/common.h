/* Types and one-line helpers that every module uses. */
#ifndef BASE_COMMON_H
#define BASE_COMMON_H

#include <complex.h>
#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef double complex cplx;

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define COPY(to, from, count) memcpy(to, from, (size_t)(count) * sizeof *(to))
#define ZERO(to, count) memset(to, 0, (size_t)(count) * sizeof *(to))

/* Long computations poll this flag and give up once it is positive. It may be NULL.
 * A host that sets it to CANCEL_PAUSE gets a call of cancel_pause, and the work then goes on. */
typedef const atomic_int *cancel_flag;
enum { CANCEL_PAUSE = -1 };
extern void (*cancel_pause)(void);

static inline bool cancelled(cancel_flag flag) {
    int state = flag ? atomic_load_explicit(flag, memory_order_relaxed) : 0;
    if (__builtin_expect(state == CANCEL_PAUSE, 0)) {
        cancel_pause();
        state = atomic_load(flag);
    }
    return state > 0;
}

static inline cplx complex_of(double re, double im) {
    return __builtin_complex(re, im);
}

/* |z|^2 */
static inline double energy(cplx z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* exp(2 pi j turns) */
static inline cplx phasor(double turns) {
    double angle = 2 * M_PI * (turns - floor(turns));
    return complex_of(cos(angle), sin(angle));
}

#endif
