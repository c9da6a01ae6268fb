/* Each vector kernel alone, against the scalar code, value by value and in every lane.
 * Like the kernels, these files are built once for each instruction set. */
#ifndef TESTS_KERNELS_CHECK_H
#define TESTS_KERNELS_CHECK_H

#include "../support/random_link.h"
#include "kernels/registry.h"
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* Each runs one file's tests, and returns how many failed. */
int check_air(void) PER_ISA(check_air);
int check_parts(void) PER_ISA(check_parts);
int check_detectors(void) PER_ISA(check_detectors);
int check_codes(void) PER_ISA(check_codes);

#define KERNEL_TEST(function) \
    { #function " on " ISA_NAME, function }

static inline void assert_near(cplx fast, cplx exact, double tolerance, const char *context) {
    if (!(cabs(fast - exact) <= tolerance))
        fail_msg("%s: %g%+gj should be %g%+gj", context, creal(fast), cimag(fast), creal(exact),
                 cimag(exact));
}

#define LLR_TOLERANCE 0.05

/* LLRs need to be right only up to TRUSTED_LLR. */
static inline double trusted(double llr) {
    return fmax(-TRUSTED_LLR, fmin(TRUSTED_LLR, llr));
}

static inline void assert_llr(double fast, double exact, const char *context) {
    assert_near(trusted(fast), trusted(exact), LLR_TOLERANCE, context);
}

/* Another CN(0,1) value in each lane. */
static inline vc random_lanes(void) {
    vc z = {0};
    for (int lane = 0; lane < LANES; lane++)
        lane_set(&z, lane, random_normal());
    return z;
}

static inline imlab_link *random_link_where(bool (*fits)(const imlab_link *link)) {
    imlab_link *link = random_link();
    for (; !fits(link); link = random_link())
        imlab_link_close(link);
    return link;
}

static inline bool has_patterns(const imlab_link *link) {
    return scheme_is(&link->modem, SCHEME_PATTERNS);
}

#endif
