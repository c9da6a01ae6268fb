/* Unscaled discrete Fourier transforms of one size, on FFTW. */
#ifndef BASE_FFT_H
#define BASE_FFT_H

#include "base/common.h"
#include "base/error.h"
#include <sys/types.h>

typedef struct fft fft;

fft *fft_open(int size, imlab_error *error);
void fft_close(fft *plan);

/* As fork, at a moment when no other thread is making a plan. */
pid_t fft_safe_fork(void);

/* The least size from this one up that is 4, 5 or 6 times a power of two. */
int fft_quick_size(int least);

/* Both work in place on the plan's own buffer. */
cplx *fft_buffer(fft *plan);
void fft_forward(fft *plan);
void fft_backward(fft *plan);

/* In single precision, from `in` to `out`, which hold real and imaginary parts in turn. */
typedef struct single_fft single_fft;

single_fft *single_fft_open(int size, float *in, float *out, imlab_error *error);
void single_fft_close(single_fft *plan);

typedef enum { TO_FREQUENCY, TO_TIME } fft_direction;

void single_fft_run(single_fft *plan, fft_direction direction);

/* In place, on `count` signals side by side: values[size][real or imaginary][count]. */
typedef struct parallel_fft parallel_fft;

parallel_fft *parallel_fft_open(int size, int count, double *values, imlab_error *error);
void parallel_fft_close(parallel_fft *plan);

/* On any values that are aligned as those were. */
void parallel_fft_run(const parallel_fft *plan, fft_direction direction, double *values);

#endif
