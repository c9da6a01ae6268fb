#include "base/fft.h"

#include <fftw3.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

struct fft {
    cplx *buffer;
    fftw_plan forward, backward;
};

/* FFTW's planner is not thread-safe. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

pid_t fft_safe_fork(void) {
    pthread_mutex_lock(&planner);
    const pid_t pid = fork();
    pthread_mutex_unlock(&planner);
    return pid;
}

fft *fft_open(int size, imlab_error *error) {
    fft *plan = malloc(sizeof *plan);
    cplx *buffer = fftw_alloc_complex((size_t)size);
    if (!plan || !buffer) {
        free(plan);
        fftw_free(buffer);
        error_write(error, "not enough memory for an FFT of %d points", size);
        return NULL;
    }
    plan->buffer = buffer;
    /* FFTW_ESTIMATE times nothing, so the plan and its rounding are the same on every run. */
    pthread_mutex_lock(&planner);
    plan->forward = fftw_plan_dft_1d(size, buffer, buffer, FFTW_FORWARD, FFTW_ESTIMATE);
    plan->backward = fftw_plan_dft_1d(size, buffer, buffer, FFTW_BACKWARD, FFTW_ESTIMATE);
    pthread_mutex_unlock(&planner);
    return plan;
}

void fft_close(fft *plan) {
    if (!plan)
        return;
    pthread_mutex_lock(&planner);
    fftw_destroy_plan(plan->forward);
    fftw_destroy_plan(plan->backward);
    pthread_mutex_unlock(&planner);
    fftw_free(plan->buffer);
    free(plan);
}

int fft_quick_size(int least) {
    int power = 1;
    while (6 * power < least)
        power *= 2;
    return MAX(4, (least + power - 1) / power) * power;
}

cplx *fft_buffer(fft *plan) {
    return plan->buffer;
}

void fft_forward(fft *plan) {
    fftw_execute(plan->forward);
}

void fft_backward(fft *plan) {
    fftw_execute(plan->backward);
}

struct single_fft {
    fftwf_plan by_direction[2];
};

single_fft *single_fft_open(int size, float *in, float *out, imlab_error *error) {
    single_fft *plan = malloc(sizeof *plan);
    if (!plan) {
        error_write(error, "not enough memory for an FFT of %d points", size);
        return NULL;
    }
    pthread_mutex_lock(&planner);
    for (int direction = 0; direction < 2; direction++)
        plan->by_direction[direction] =
            fftwf_plan_dft_1d(size, (fftwf_complex *)in, (fftwf_complex *)out,
                              direction == TO_TIME ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
    pthread_mutex_unlock(&planner);
    return plan;
}

void single_fft_close(single_fft *plan) {
    pthread_mutex_lock(&planner);
    for (int direction = 0; plan && direction < 2; direction++)
        fftwf_destroy_plan(plan->by_direction[direction]);
    pthread_mutex_unlock(&planner);
    free(plan);
}

void single_fft_run(single_fft *plan, fft_direction direction) {
    fftwf_execute(plan->by_direction[direction]);
}

/* FFTW transforms split arrays one way, and with the two parts exchanged the other. */
struct parallel_fft {
    fftw_plan by_direction[2];
    int count;
};

parallel_fft *parallel_fft_open(int size, int count, double *values, imlab_error *error) {
    parallel_fft *plan = malloc(sizeof *plan);
    if (!plan) {
        error_write(error, "not enough memory for an FFT of %d points", size);
        return NULL;
    }
    const fftw_iodim along = {size, 2 * count, 2 * count}, across = {count, 1, 1};
    plan->count = count;
    pthread_mutex_lock(&planner);
    for (int direction = 0; direction < 2; direction++) {
        double *re = values + (direction == TO_TIME) * count,
               *im = values + (direction != TO_TIME) * count;
        plan->by_direction[direction] =
            fftw_plan_guru_split_dft(1, &along, 1, &across, re, im, re, im, FFTW_ESTIMATE);
    }
    pthread_mutex_unlock(&planner);
    return plan;
}

void parallel_fft_close(parallel_fft *plan) {
    pthread_mutex_lock(&planner);
    for (int direction = 0; plan && direction < 2; direction++)
        fftw_destroy_plan(plan->by_direction[direction]);
    pthread_mutex_unlock(&planner);
    free(plan);
}

void parallel_fft_run(const parallel_fft *plan, fft_direction direction, double *values) {
    double *re = values + (direction == TO_TIME) * plan->count,
           *im = values + (direction != TO_TIME) * plan->count;
    fftw_execute_split_dft(plan->by_direction[direction], re, im, re, im);
}
