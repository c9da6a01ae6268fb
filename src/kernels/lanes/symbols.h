/* Constellation points and slicing, in lanes. */
#ifndef KERNELS_LANES_SYMBOLS_H
#define KERNELS_LANES_SYMBOLS_H

#include "kernels/lanes/lanes.h"
#include "link/link.h"

/* The constellation, in the forms that have their own code. */
typedef enum { BINARY_AXES, RECTANGLE, ANY_POINTS } symbol_form;

typedef struct {
    symbol_form form;
    int bits, size, axis_bits[2];
    float unit[2];      /* of each axis; 0 for BPSK's absent one */
    float (*points)[2]; /* [size + 1]: the last is the inactive subcarrier's 0 */
} alphabet;

static inline alphabet alphabet_prepare(const constellation *c, arena *memory) {
    alphabet a = {
        .form = !c->rectangular ? ANY_POINTS
                : c->bits <= 2  ? BINARY_AXES
                                : RECTANGLE,
        .bits = c->bits,
        .size = c->size,
        .axis_bits = {c->axis_bits[0], c->axis_bits[1]},
        .unit = {(float)c->unit, c->bits > 1 ? (float)c->unit : 0},
        .points = arena_take(memory, (size_t)c->size + 1, sizeof(float[2])),
    };
    for (int s = 0; a.points && s < c->size; s++) {
        a.points[s][0] = (float)creal(c->points[s]);
        a.points[s][1] = (float)cimag(c->points[s]);
    }
    return a;
}

INLINE vc point_numbered(const alphabet *a, int label) {
    return splat_c(a->points[label][0], a->points[label][1]);
}

/* Level i of L has amplitude L - 1 - 2i. */
INLINE vf level_amplitude(const alphabet *a, int axis, vi level) {
    int32_t last = (1 << a->axis_bits[axis]) - 1;
    return to_float(last - 2 * level) * a->unit[axis];
}

INLINE vi level_of_label(vu label, int bits) {
    for (int shift = 1; shift < bits; shift *= 2)
        label ^= label >> shift;
    return (vi)label;
}

INLINE vc point_of(const alphabet *a, vu label) {
    if (a->form == ANY_POINTS) {
        vf re = {0}, im = {0};
        for (int lane = 0; lane < LANES; lane++) {
            re[lane] = a->points[label[lane]][0];
            im[lane] = a->points[label[lane]][1];
        }
        return (vc){re, im};
    }
    int low = a->axis_bits[1];
    if (a->form == BINARY_AXES)
        return (vc){(vf)((vu)splat(a->unit[0]) ^ label >> low << 31),
                    (vf)((vu)splat(a->unit[1]) ^ label << 31)};
    return (vc){level_amplitude(a, 0, level_of_label(label >> low, a->axis_bits[0])),
                level_amplitude(a, 1, level_of_label(label & ((1U << low) - 1), low))};
}

INLINE vi nearest_level(const alphabet *a, int axis, vf x) {
    float levels = (float)(1 << a->axis_bits[axis]);
    vf level = 0.5F * levels - x * (0.5F / a->unit[axis]);
    return __builtin_convertvector(smaller(larger(level, splat(0)), splat(levels - 1)), vi);
}

INLINE vu label_of_levels(const alphabet *a, vi i, vi q) {
    return (vu)((i ^ i >> 1) << a->axis_bits[1] | (q ^ q >> 1));
}

INLINE vu label_of_signs(const alphabet *a, vc z) {
    vu i = (vu)z.re >> 31, q = (vu)z.im >> 31;
    if (a->bits == 1)
        return i;
    return i + i + q;
}

typedef struct {
    vf distance;
    vu label;
} slice;

/* The symbol s with the least |z - gain s|^2, for a real gain >= 0. */
INLINE slice slice_symbol(const alphabet *a, symbol_form form, vc z, vf gain, vf inverse_gain) {
    if (form == BINARY_AXES) {
        vc miss = {magnitude(z.re) - gain * a->unit[0], magnitude(z.im) - gain * a->unit[1]};
        return (slice){squared(miss), label_of_signs(a, z)};
    }
    if (form == RECTANGLE) {
        vi i = nearest_level(a, 0, z.re * inverse_gain),
           q = nearest_level(a, 1, z.im * inverse_gain);
        vc point = {level_amplitude(a, 0, i), level_amplitude(a, 1, q)};
        return (slice){squared(sub(z, scale(point, gain))), label_of_levels(a, i, q)};
    }
    slice best = {splat(INFINITY), {0}};
    for (int s = 0; s < a->size; s++) {
        vf distance = squared(sub(z, scale(point_numbered(a, s), gain)));
        best.label = choose_u(distance < best.distance, splat_u((uint32_t)s), best.label);
        best.distance = smaller(distance, best.distance);
    }
    return best;
}

#endif
