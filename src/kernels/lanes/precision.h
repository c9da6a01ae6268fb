/* Lets one source serve both precisions. It is written with the types below, and with the functions
 * of lanes.h. In a file that defines IN_DOUBLE, their names mean those of doubles.h from here on,
 * so it must include this after all that computes in single precision. */
#ifndef KERNELS_LANES_PRECISION_H
#define KERNELS_LANES_PRECISION_H

#include "kernels/lanes/doubles.h"

/* ROUNDING is about the relative error of one operation. A double has 29 bits more. */
#define SINGLE_ROUNDING 1e-7F

#ifndef IN_DOUBLE
typedef vf vreal;
typedef vc vcomplex;
typedef vi vmask;
#define ROUNDING SINGLE_ROUNDING
#else
typedef vd vreal;
typedef vz vcomplex;
typedef vl vmask;
#define ROUNDING (SINGLE_ROUNDING * 0x1p-29)
#define choose_c choose_z
#define splat splat_d
#define larger larger_d
#define choose choose_d
#define fused fused_d
#define sub sub_d
#define scale scale_d
#define conjugate conjugate_d
#define conj_mul conj_mul_d
#define sub_mul sub_mul_d
#define add_conj_mul add_conj_mul_d
#define sub_conj_mul sub_conj_mul_d
#define add_scaled add_scaled_d
#define squared squared_d
#define add_squared add_squared_d
#define sub_dot sub_dot_d
#endif

#endif
