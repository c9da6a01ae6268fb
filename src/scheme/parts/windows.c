#include "scheme/parts/windows.h"

/* A window that starts in one half is the rest of that half and the start of the other. */
static void sum_from_half(const double *own, const double *other, int length, double *sums) {
    double sum = 0;
    for (int i = length - 1; i >= 0; i--)
        sums[i] = sum += own[i];
    sum = 0;
    for (int i = 1; i < length; i++)
        sums[i] += sum += other[i - 1];
}

void windows_sum(windows *w, double *weight) {
    for (int length = w->size; length >= 1; length /= 2) {
        sum_from_half(weight, weight + length, length, w->sums + 2 * length);
        sum_from_half(weight + length, weight, length, w->sums + 3 * length);
        for (int i = 0; i < length; i++)
            weight[i] += weight[length + i];
    }
}
