/* Each instruction set against the others, and against the reference engine, frame by frame. */
#include "../support/random_link.h"
#include "estimate/estimator.h"
#include "setup/params.h"
#include "sweep/worker.h"
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum { RANDOM_LINKS = 1000, FRAMES = 4 };

static llr_histogram llrs; /* of the last soft run */

static counts simulate(const imlab_link *link, const kernel_set *kernels, double snr, int frames,
                       bool soft) {
    const sweep_curve curve = {link};
    const sweep_plan plan = {.curve = &curve,
                             .curves = 1,
                             .seed = UINT64_C(0x123456789),
                             .kernels = kernels,
                             .llrs = soft ? &llrs : NULL};
    llrs = (llr_histogram){0};
    worker w = {.plan = &plan};
    task t = {.from = INT64_C(1) << 33, .to = (INT64_C(1) << 33) + frames};
    imlab_error error;
    while (!task_is_done(&t))
        if (!worker_advance(&w, &t, imlab_link_n0(link, snr), &error))
            fail_msg("%s: %s", link->label, error.message);
    worker_release(&w);
    return t.counts;
}

/* Returns the counts of the widest set. All that fuse multiplications with additions have the same.
 */
static counts simulate_on_fusing_isas(const imlab_link *link, double snr, int frames, bool soft) {
    imlab_error error;
    counts widest = simulate(link, kernels_find(NULL, &error), snr, frames, soft);
    for (int level = 1; isa_names[level] && kernels_find(isa_names[level], &error); level++) {
        const kernel_set *kernels = kernels_find(isa_names[level], &error);
        counts c = kernels == kernels_find(NULL, &error)
                       ? widest
                       : simulate(link, kernels, snr, frames, soft);
        if (c.errors != widest.errors || c.index_errors != widest.index_errors ||
            c.word_errors != widest.word_errors || c.squares != widest.squares)
            fail_msg("%s on %s differs from the widest set", link->label, isa_names[level]);
    }
    return widest;
}

static counts simulate_on_baseline(const imlab_link *link, double snr, int frames, bool soft) {
    imlab_error error;
    return simulate(link, kernels_find("baseline", &error), snr, frames, soft);
}

static counts (*const fast_engines[])(const imlab_link *, double, int,
                                      bool) = {simulate_on_fusing_isas, simulate_on_baseline};

static int64_t raw_errors(counts c) {
    return c.index_errors + c.symbol_errors;
}

/* Links with an approximate equalizer have their own bounds: each one loosely, and their sum
 * closely. */
static void compare_roughly(const imlab_link *link, counts fast, counts exact, int64_t sums[2]) {
    if (llabs(raw_errors(fast) - raw_errors(exact)) > link->modem.p + raw_errors(exact) / 5)
        fail_msg("%s: %ld errors, where the reference has %ld", link->label, (long)raw_errors(fast),
                 (long)raw_errors(exact));
    sums[0] += raw_errors(fast);
    sums[1] += raw_errors(exact);
}

/* Rounding can tip a close decision, so a rare link may differ in one subblock. */
static void random_links_agree(void **unused) {
    (void)unused;
    int differing[LENGTH(fast_engines)] = {0}, with_errors = 0;
    int64_t sums[2] = {0};
    for (int i = 0; i < RANDOM_LINKS; i++) {
        imlab_link *link = random_link();
        double snr = PICK(0, 8, 16);
        bool soft = pick(4) == 0 && link->receiver.iterations == 1;
        counts exact = simulate(link, NULL, snr, FRAMES, soft);
        double exact_loss = histogram_least_loss(&llrs) * FRAMES * link->modem.channel_bits;
        for (int engine = 0; engine < LENGTH(fast_engines); engine++) {
            counts fast = fast_engines[engine](link, snr, FRAMES, soft);
            if (equalizer_is_approximate(&link->receiver)) {
                compare_roughly(link, fast, exact, sums);
                continue;
            }
            double fast_loss = histogram_least_loss(&llrs) * FRAMES * link->modem.channel_bits;
            if (llabs(raw_errors(fast) - raw_errors(exact)) > link->modem.p ||
                (soft && fabs(fast_loss - exact_loss) > 0.01 * exact_loss + 0.01))
                print_message(
                    "XX %s: %ld errors and a loss of %g, where the reference has %ld and %g",
                    link->label, (long)raw_errors(fast), fast_loss, (long)raw_errors(exact),
                    exact_loss);
            if (fabs(fast.mse - exact.mse) > 1e-4 * exact.mse + 1e-10)
                fail_msg("%s: the MSE is %g, where the reference has %g", link->label, fast.mse,
                         exact.mse);
            differing[engine] += raw_errors(fast) != raw_errors(exact) ||
                                 fast.word_errors != exact.word_errors ||
                                 (!link->modem.code && fast.squares != exact.squares);
        }
        with_errors += exact.errors > 0;
        imlab_link_close(link);
    }
    for (int engine = 0; engine < LENGTH(fast_engines); engine++)
        assert_in_range(differing[engine], 0, RANDOM_LINKS / 100);
    assert_in_range(llabs(sums[0] - sums[1]) + 1, 1, sums[1] / 100);
    assert_in_range(with_errors, RANDOM_LINKS / 2, RANDOM_LINKS);
}

static void assert_engines_agree(const char *const *settings, double snr, int frames) {
    imlab_error error;
    imlab_link *link = imlab_link_open(settings, &error);
    assert_non_null(link);
    counts exact = simulate(link, NULL, snr, frames, false);
    assert_true(exact.errors > 100);
    for (int engine = 0; engine < LENGTH(fast_engines); engine++)
        assert_in_range(llabs(fast_engines[engine](link, snr, frames, false).errors - exact.errors),
                        0, exact.errors / 100);
    imlab_link_close(link);
}

static void decoders_agree(void **unused) {
    (void)unused;
    assert_engines_agree((const char *[]){"code=conv-1/2", "k=3", "mod=qpsk", NULL}, 4, 40);
    assert_engines_agree((const char *[]){"code=conv-2/3", "detector=ml", "nfft=100", NULL}, 1, 80);
    assert_engines_agree((const char *[]){"code=conv-3/4", "mod=64qam", "symbols=3", NULL}, 11, 10);
}

static void the_largest_sizes_agree(void **unused) {
    (void)unused;
    assert_engines_agree(
        (const char *[]){"tx=16", "rx=64", "n=64", "k=32", "mod=1024qam", "nfft=128", NULL}, 0, 1);
    /* Too many steering values to keep in a table. */
    assert_engines_agree(
        (const char *[]){"tx=1", "rx=1", "nfft=4000", "n=5", "taps=300", "cp=300", NULL}, 0, 1);
}

/* With more streams than receive antennas and so little noise, single precision is not enough. */
static void overloaded_filters_agree(void **unused) {
    (void)unused;
    assert_engines_agree((const char *[]){"tx=4", "rx=2", "k=3", "mod=qpsk", "nfft=100", NULL}, 80,
                         10);
    assert_engines_agree(
        (const char *[]){"tx=3", "rx=2", "k=3", "mod=16qam", "detector=mmse-llr-osic", NULL}, 80,
        4);
}

/* The fast filter's variances are approximate, which tips a few decisions either way. */
static void equalizers_agree_and_leave_no_floor(void **unused) {
    (void)unused;
    static const char *const cases[][5] = {
        {"nfft=32", "doppler=4500", "equalizer=mmse", "mod=64qam"},
        {"nfft=60", "doppler=4500", "waveform=otfs", "equalizer=ep"},
        {"nfft=68", "doppler=60000", "doppler_model=shifts", "waveform=afdm"},
        {"nfft=28", "used=24", "cfo=9000", "waveform=dft-s"},
        {"nfft=32", "doppler=900", "equalizer=mmse", "estimator=ls", "pilot_spacing=4"},
        {"nfft=32", "waveform=otfs", "equalizer=ep", "code=conv-1/2", "iterations=2"},
    };
    for (int i = 0; i < 2 * LENGTH(cases); i++) {
        imlab_error error;
        const char *const *own = cases[i / 2];
        imlab_link *link = imlab_link_open(
            (const char *[]){i % 2 ? "tx=2" : "tx=1", i % 2 ? "rx=2" : "rx=1", "k=3", "taps=4",
                             "cp=4", "symbols=5", own[0], own[1], own[2], own[3], own[4], NULL},
            &error);
        assert_non_null(link);
        for (int snr = 0; snr <= 50; snr += 25) {
            const int64_t exact = raw_errors(simulate(link, NULL, snr, 30, false));
            assert_true(snr > 0 || exact > 100);
            for (int engine = 0; engine < LENGTH(fast_engines); engine++) {
                const int64_t fast = raw_errors(fast_engines[engine](link, snr, 30, false));
                if (llabs(fast - exact) > 3 * exact / 100 + link->modem.p)
                    fail_msg("%s at %d dB: %ld errors, where the reference has %ld", link->label,
                             snr, (long)fast, (long)exact);
            }
        }
        imlab_link_close(link);
    }
}

/* Of 100 subcarriers, the symbols 0 and 4 keep 66, and the other six all. */
static imlab_link *open_uneven(const char *const (*settings)[2]) {
    imlab_error error;
    imlab_link *link = link_begin(&error);
    link->grid = (link_grid){
        128, 100, 16, 8, true, false, .spacing = 15e3, .pilot_spacing = 6, .pilot_period = 4};
    for (; (*settings)[0]; settings++)
        assert_true(param_parse(link, param_find((*settings)[0], &error), (*settings)[1], &error));
    if (!link_finish(link, &error))
        fail_msg("%s", error.message);
    return link;
}

static void symbols_with_different_numbers_of_subblocks_agree(void **unused) {
    (void)unused;
    static const char *const cases[][4][2] = {
        {{"k", "3"}},
        {{"interleave", "false"}, {"csi_q", "1"}},
        {{"code", "conv-1/2"}, {"iterations", "2"}},
        {{"scheme", "alamouti"}, {"estimator", "ls"}, {"taps", "1"}},
        {{"estimator", "lmmse"}, {"doppler", "5"}},
        {{"backoff", "5"}, {"dc_null", "true"}, {"cp", "8"}},
    };
    for (int i = 0; i < LENGTH(cases); i++) {
        imlab_link *link = open_uneven(cases[i]);
        assert_int_equal(link->grid.subblocks,
                         2 * (66 / link->grid.n) +
                             (8 / link->grid.slots - 2) * (100 / link->grid.n));
        const counts exact = simulate(link, NULL, -2, 20, false);
        assert_true(exact.errors > 100);
        for (int engine = 0; engine < LENGTH(fast_engines); engine++) {
            assert_in_range(llabs(fast_engines[engine](link, -2, 20, false).errors - exact.errors),
                            0, exact.errors / 100);
            if (!link->radio.has_amplifier)
                assert_int_equal(fast_engines[engine](link, 60, 5, false).errors, 0);
        }
        imlab_link_close(link);
    }
}

/* Turns the estimates of the second transmit antenna around, on the lower half of the band. */
static void turn_around(const estimator *e, training_conditions given, antenna_pair pair, cplx *h) {
    (void)given;
    for (int k = 0; pair.t == 1 && k < e->receiver->grid->used / 2; k++)
        h[k] = -h[k];
}

static void an_estimator_needs_no_vector_form(void **unused) {
    (void)unused;
    imlab_error error;
    imlab_link *link = imlab_link_open(
        (const char *[]){"scheme=vblast", "estimator=ls", "used=100", "dc_null=true", NULL},
        &error);
    estimator_kind turning = *link->receiver.estimator;
    turning.refine = turn_around;
    link->receiver.estimator = &turning;
    const int wrong = link->modem.channel_bits / 4; /* with BPSK, each turned estimate's bit */
    assert_int_equal(simulate(link, NULL, 80, 1, false).errors, wrong);
    for (int engine = 0; engine < LENGTH(fast_engines); engine++)
        assert_int_equal(fast_engines[engine](link, 80, 1, false).errors, wrong);
    imlab_link_close(link);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_links_agree),
        cmocka_unit_test(decoders_agree),
        cmocka_unit_test(equalizers_agree_and_leave_no_floor),
        cmocka_unit_test(an_estimator_needs_no_vector_form),
        cmocka_unit_test(symbols_with_different_numbers_of_subblocks_agree),
        cmocka_unit_test(the_largest_sizes_agree),
        cmocka_unit_test(overloaded_filters_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
