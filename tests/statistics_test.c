/* How often the 95 % interval covers a known BER, through the public interface. */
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
        cmocka_unit_test(bad_settings_give_their_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
