/* The 95 % interval: against tables, and how often it covers a known BER. */
#include "sweep/counts.h"
#include <imlab/sweep.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

enum { RUNS = 1000 };

/* BPSK on one Rayleigh branch has BER (1 - sqrt(g / (1 + g))) / 2, however many taps it has. */
static void assert_coverage(const char *taps, double snr, imlab_sweep_settings settings) {
    imlab_error error;
    imlab_link *link = imlab_link_open(
        (const char *[]){"scheme=vblast", "tx=1", "rx=1", "nfft=64", taps, NULL}, &error);
    assert_non_null(link);
    double g = 1 / imlab_link_n0(link, snr), ber = (1 - sqrt(g / (1 + g))) / 2;
    int covered = 0;
    settings.threads = 1;
    for (settings.seed = 1; settings.seed <= RUNS; settings.seed++) {
        imlab_point point;
        assert_true(imlab_sweep(link, &snr, 1, &settings, &point, &error));
        covered += point.ber_low <= ber && ber <= point.ber_high;
    }
    imlab_link_close(link);
    print_message("# %s at %g dB: %d of %d covered\n", taps, snr, covered, RUNS);
    /* 950, within four standard deviations of a binomial count */
    assert_in_range(covered, 922, 978);
}

static void ten_taps(void **unused) {
    (void)unused;
    assert_coverage("taps=10", 10, (imlab_sweep_settings){.frames = 200});
}

static void one_tap_where_errors_come_in_bursts(void **unused) {
    (void)unused;
    assert_coverage("taps=1", 10, (imlab_sweep_settings){.frames = 200});
    assert_coverage("taps=1", 20, (imlab_sweep_settings){.frames = 1000});
}

static void under_a_stop_rule(void **unused) {
    (void)unused;
    assert_coverage("taps=1", 15, (imlab_sweep_settings){.frame_errors = 100});
    assert_coverage("taps=10", 15, (imlab_sweep_settings){.precision = 0.1});
}

static void assert_within(double actual, double expected, double share) {
    if (!(fabs(actual / expected - 1) < share))
        fail_msg("%g is not within %g of %g", actual, share, expected);
}

/* Lone errors are a Poisson count. Its exact limits are the quantiles of chi-squared over 2. */
static void lone_errors_get_the_poisson_limits(void **unused) {
    (void)unused;
    const double limits[][3] = {
        {5, 1.6235, 11.6683}, {20, 12.2165, 30.8884}, {100, 81.364, 121.627}};
    for (int i = 0; i < LENGTH(limits); i++) {
        counts c = {0};
        while (c.frames < 100000)
            counts_add_frame(&c, c.frames + 1,
                             (frame_tally){.errors = (double)c.frames < limits[i][0]});
        interval ber = counts_ber(&c, 1000);
        assert_within(ber.low * 1e8, limits[i][1], 0.01);
        assert_within(ber.high * 1e8, limits[i][2], 0.01);
    }
}

/* With many errors in every frame the interval is Student's, from the frames' own variance. */
static void few_frames_get_students_interval(void **unused) {
    (void)unused;
    const double quantiles[][2] = {{6, 2.5706}, {10, 2.2622}, {30, 2.0452}};
    for (int i = 0; i < LENGTH(quantiles); i++) {
        counts c = {0};
        double frames = quantiles[i][0], standard_error = 1000 / sqrt(frames - 1);
        while ((double)c.frames < frames)
            counts_add_frame(&c, c.frames + 1,
                             (frame_tally){.errors = c.frames % 2 ? 101000 : 99000});
        interval ber = counts_ber(&c, 1000000);
        assert_within((ber.high - ber.low) / 2 * 1e6, quantiles[i][1] * standard_error, 0.01);
    }
}

static void bad_settings_give_their_reason(void **unused) {
    (void)unused;
    imlab_error error;
    imlab_point point;
    assert_null(imlab_link_open((const char *[]){"tx=many", NULL}, &error));
    assert_non_null(strstr(error.message, "tx = \"many\""));
    imlab_link *link = imlab_link_open(NULL, &error);
    assert_false(imlab_sweep(link, (double[]){NAN}, 1, &(imlab_sweep_settings){0}, &point, &error));
    assert_non_null(strstr(error.message, "snr = nan"));
    imlab_link_close(link);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ten_taps),
        cmocka_unit_test(one_tap_where_errors_come_in_bursts),
        cmocka_unit_test(under_a_stop_rule),
        cmocka_unit_test(lone_errors_get_the_poisson_limits),
        cmocka_unit_test(few_frames_get_students_interval),
        cmocka_unit_test(bad_settings_give_their_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
