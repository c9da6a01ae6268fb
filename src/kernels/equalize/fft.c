/* Decimation in frequency on the way to time, and its adjoint on the way back (Gentleman and Sande,
 * 1966). */
#include "kernels/equalize/fft.h"

enum { LARGEST_RADIX = 13 };

/* The least odd prime factor up to that, or 1. */
static int odd_radix(int length) {
    for (int radix = 3; radix <= LARGEST_RADIX; radix += 2)
        if (length % radix == 0)
            return radix;
    return 1;
}

bool fft_lanes_open(fft_lanes *f, int size, arena *memory, imlab_error *error) {
    *f = (fft_lanes){size, TAKE(memory, cplx, size)};
    vz *example = TAKE(memory, vz, size);
    if (!arena_check(memory, error))
        return false;
    for (int i = 0; i < size; i++)
        f->twiddle[i] = phasor((double)i / size);
    int rest = size;
    while (odd_radix(rest) > 1)
        rest /= odd_radix(rest);
    if ((rest & (rest - 1)) == 0)
        return true;
    f->plan = parallel_fft_open(size, DOUBLES, (double *)example, error);
    return f->plan != NULL;
}

int fft_lanes_sample(const fft_lanes *f, int place) {
    int sample = 0;
    for (int length = f->size; !f->plan && length > 1;) {
        const int radix = MAX(2, odd_radix(length)), weight = f->size / length;
        length /= radix;
        sample += place / length % radix * weight;
    }
    return f->plan ? place : sample;
}

INLINE vz times_j(vz a) {
    return (vz){-a.im, a.re};
}

static void add_and_subtract_pairs(vz *x, int size) {
    for (int i = 0; i < size; i += 2) {
        const vz a = x[i], b = x[i + 1];
        x[i] = add_d(a, b);
        x[i + 1] = sub_d(a, b);
    }
}

/* w[3] are the twiddles of x[quarter], x[2 quarter] and x[3 quarter], or NULL where they are 1. */
INLINE void butterfly_to_time(vz *x, int quarter, const vz *w) {
    const vz a = x[0], b = x[quarter], c = x[2 * quarter], d = x[3 * quarter];
    const vz even = add_d(a, c), odd = add_d(b, d), near = sub_d(a, c), far = times_j(sub_d(b, d));
    x[0] = add_d(even, odd);
    x[quarter] = w ? mul_d(w[0], sub_d(even, odd)) : sub_d(even, odd);
    x[2 * quarter] = w ? mul_d(w[1], add_d(near, far)) : add_d(near, far);
    x[3 * quarter] = w ? mul_d(w[2], sub_d(near, far)) : sub_d(near, far);
}

INLINE void butterfly_to_frequency(vz *x, int quarter, const vz *w) {
    const vz a = x[0], b = w ? conj_mul_d(w[0], x[quarter]) : x[quarter];
    const vz c = w ? conj_mul_d(w[1], x[2 * quarter]) : x[2 * quarter];
    const vz d = w ? conj_mul_d(w[2], x[3 * quarter]) : x[3 * quarter];
    const vz even = add_d(a, b), odd = sub_d(a, b), near = add_d(c, d), far = times_j(sub_d(d, c));
    x[0] = add_d(even, near);
    x[quarter] = add_d(odd, far);
    x[2 * quarter] = sub_d(even, near);
    x[3 * quarter] = sub_d(odd, far);
}

/* On one block of this length. Its quarters follow one by one, so that they stay in the cache. */
static void block_to_time(const fft_lanes *f, vz *x, int length) {
    const int quarter = length / 4, step = f->size / length;
    butterfly_to_time(x, quarter, NULL);
    for (int i = 1; i < quarter; i++) {
        const vz w[3] = {splat_z(f->twiddle[2 * i * step]), splat_z(f->twiddle[i * step]),
                         splat_z(f->twiddle[3 * i * step])};
        butterfly_to_time(x + i, quarter, w);
    }
    for (int part = 0; quarter >= 4 && part < 4; part++)
        if (quarter == 4)
            butterfly_to_time(x + 4 * part, 1, NULL);
        else
            block_to_time(f, x + part * quarter, quarter);
    if (quarter == 2)
        add_and_subtract_pairs(x, length);
}

static void block_to_frequency(const fft_lanes *f, vz *x, int length) {
    const int quarter = length / 4, step = f->size / length;
    if (quarter == 2)
        add_and_subtract_pairs(x, length);
    for (int part = 0; quarter >= 4 && part < 4; part++)
        if (quarter == 4)
            butterfly_to_frequency(x + 4 * part, 1, NULL);
        else
            block_to_frequency(f, x + part * quarter, quarter);
    butterfly_to_frequency(x, quarter, NULL);
    for (int i = 1; i < quarter; i++) {
        const vz w[3] = {splat_z(f->twiddle[2 * i * step]), splat_z(f->twiddle[i * step]),
                         splat_z(f->twiddle[3 * i * step])};
        butterfly_to_frequency(x + i, quarter, w);
    }
}

/* A transform of `radix` values that lie `apart`, by the symmetry of its sines and cosines. */
INLINE void odd_butterfly(const fft_lanes *f, int radix, double sign, vz *x, int apart) {
    const vz first = x[0];
    vz sum[LARGEST_RADIX], difference[LARGEST_RADIX];
    for (int j = 1; 2 * j < radix; j++) {
        sum[j] = add_d(x[j * apart], x[(radix - j) * apart]);
        difference[j] = times_j(sub_d(x[j * apart], x[(radix - j) * apart]));
        x[0] = add_d(x[0], sum[j]);
    }
    for (int s = 1; 2 * s < radix; s++) {
        vz even = first, odd = {0};
        for (int j = 1; 2 * j < radix; j++) {
            const cplx w = f->twiddle[j * s % radix * (f->size / radix)];
            even = add_scaled_d(even, sum[j], splat_d(creal(w)));
            odd = add_scaled_d(odd, difference[j], splat_d(sign * cimag(w)));
        }
        x[s * apart] = add_d(even, odd);
        x[(radix - s) * apart] = sub_d(even, odd);
    }
}

INLINE void odd_step(const fft_lanes *f, int radix, fft_direction direction, vz *x, int length) {
    const int apart = length / radix, step = f->size / length;
    for (int i = 0; i < apart; i++) {
        for (int s = 1; direction == TO_FREQUENCY && s < radix; s++)
            x[i + s * apart] = conj_mul_d(splat_z(f->twiddle[i * s * step]), x[i + s * apart]);
        odd_butterfly(f, radix, direction == TO_TIME ? 1 : -1, x + i, apart);
        for (int s = 1; direction == TO_TIME && s < radix; s++)
            x[i + s * apart] = mul_d(splat_z(f->twiddle[i * s * step]), x[i + s * apart]);
    }
}

static void run_block(const fft_lanes *f, fft_direction direction, vz *x, int length) {
    const int radix = odd_radix(length);
    if (radix == 1) {
        if (length == 2)
            add_and_subtract_pairs(x, 2);
        else if (length > 2)
            (direction == TO_TIME ? block_to_time : block_to_frequency)(f, x, length);
        return;
    }
    for (int s = 0; direction == TO_FREQUENCY && s < radix; s++)
        run_block(f, direction, x + s * length / radix, length / radix);
    if (radix == 3) /* the common ones are unrolled */
        odd_step(f, 3, direction, x, length);
    else if (radix == 5)
        odd_step(f, 5, direction, x, length);
    else
        odd_step(f, radix, direction, x, length);
    for (int s = 0; direction == TO_TIME && s < radix; s++)
        run_block(f, direction, x + s * length / radix, length / radix);
}

static void run(const fft_lanes *f, fft_direction direction, vz *x) {
    if (f->plan)
        parallel_fft_run(f->plan, direction, (double *)x);
    else
        run_block(f, direction, x, f->size);
}

void fft_lanes_to_time(const fft_lanes *f, vz *x) {
    run(f, TO_TIME, x);
}

void fft_lanes_to_frequency(const fft_lanes *f, vz *x) {
    run(f, TO_FREQUENCY, x);
}
