/* Runs the checks in tests/kernels for each instruction set that this processor has. */
#include "kernels/kernels.h"

int check_all_baseline(void), check_all_avx2(void), check_all_avx512(void);

int main(void) {
    int failed = check_all_baseline();
#ifdef __x86_64__
    imlab_error error;
    failed += kernels_find("avx2", &error) ? check_all_avx2() : 0;
    failed += kernels_find("avx512", &error) ? check_all_avx512() : 0;
#endif
    return failed > 0;
}
