/* A BER curve from C.
 *
 *     cc ber.c $(pkg-config --cflags --libs imlab) -o ber && ./ber
 */
#include <imlab/sweep.h>
#include <stdio.h>

enum { POINTS = 4 };

int main(void) {
    const char *settings[] = {"tx=4", "rx=4", "n=4", "k=3", "mod=qpsk", NULL};
    const double snr[POINTS] = {0, 10, 20, 30};
    const imlab_sweep_settings rule = {.precision = 0.05};
    imlab_point points[POINTS];
    imlab_error error;

    imlab_link *link = imlab_link_open(settings, &error);
    if (!link || !imlab_sweep(link, snr, POINTS, &rule, points, &error)) {
        fprintf(stderr, "%s\n", error.message);
        imlab_link_close(link);
        return 1;
    }

    printf("%s, %.2f bit/s/Hz\n", imlab_link_label(link), imlab_link_efficiency(link));
    for (int i = 0; i < POINTS; i++)
        printf("%4.0f dB  BER %.2e  (%.2e to %.2e)\n", snr[i], points[i].ber, points[i].ber_low,
               points[i].ber_high);
    imlab_link_close(link);
    return 0;
}
