/* Prints how many Gflop/s one core does on fused vector multiplications and additions. */
#include "base/clock.h"
#include "kernels/lanes/lanes.h"
#include <stdio.h>

enum { CHAINS = 12, ROUNDS = 20000000 };

int main(int argc, char **argv) {
    (void)argv;
    vf sum[CHAINS], one = splat((float)argc), total = {0};
    for (int i = 0; i < CHAINS; i++)
        sum[i] = one + (float)i;
    double start = clock_seconds();
    for (int round = 0; round < ROUNDS; round++) {
        _Pragma("GCC unroll 12") for (int i = 0; i < CHAINS; i++) sum[i] = fused(sum[i], one, one);
    }
    double seconds = clock_seconds() - start;
    for (int i = 0; i < CHAINS; i++)
        total += sum[i];
    printf("%g %g\n", 2e-9 * CHAINS * LANES * ROUNDS / seconds, (double)total[0]);
    return 0;
}
