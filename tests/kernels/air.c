/* The draws, the mapper and the channel. */
#include "chain/stage.h"
#include "check.h"
#include "kernels/air/draws.h"
#include "kernels/air/mapper.h"
#include "kernels/lanes/functions.h"

enum { RANDOM_LINKS = 200 };

static void functions_agree(void **unused) {
    (void)unused;
    for (int i = -20000; i < 20000; i++) {
        vf x = to_float(i * LANES + lane_numbers()) * (80.0F / 20000 / LANES);
        vf power = exponential(x), back = logarithm(power);
        vc turn = half_turns(x);
        for (int lane = 0; lane < LANES; lane++) {
            double size = fabs((double)x[lane]);
            assert_near(power[lane] / exp((double)x[lane]), 1, 3e-6 + 1e-7 * size, "exp");
            assert_near(back[lane], log((double)power[lane]), 4e-7 * size, "ln");
            assert_near(lane_get(&turn, lane), phasor(0.5 * x[lane]), 4e-7, "half turns");
        }
    }
}

static void draws_agree(void **unused) {
    (void)unused;
    enum { NORMALS = 38 };
    for (int i = 0; i < 500; i++) {
        frame_id id = {UINT64_C(0x9e3779b97f4a7c15) * (uint64_t)i, (uint64_t)i << 27};
        draw_purpose purpose = (draw_purpose)pick(DRAW_THEORY);
        vi position = 3 * lane_numbers() + pick(1 << 22);
        vu words[4];
        vc normals[NORMALS];
        draw_words(id, purpose, position, i, words);
        draw_normals(id, purpose, position, normals, NORMALS);
        for (int lane = 0; lane < LANES; lane++) {
            cplx exact[NORMALS];
            random_normals(id, purpose, position[lane], exact, NORMALS);
            for (int j = 0; j < 4; j++)
                assert_int_equal(words[j][lane],
                                 random_words(id, purpose, position[lane], i).word[j]);
            for (int j = 0; j < NORMALS; j++)
                assert_near(lane_get(&normals[j], lane), exact[j], 2e-5 * cabs(exact[j]), "normal");
        }
    }
}

static void mapper_agrees(void **unused) {
    (void)unused;
    for (int i = 0; i < RANDOM_LINKS; i++) {
        imlab_link *link = random_link();
        alphabet points = alphabet_prepare(&link->modem.constellation, &link->memory);
        vu *words = TAKE(&link->memory, vu, block_words(&link->modem));
        vc *x = TAKE(&link->memory, vc, link->modem.n * link->tx);
        for (int word = 0; word < block_words(&link->modem); word++)
            for (int lane = 0; lane < LANES; lane++)
                words[word][lane] = (uint32_t)pick(1 << 16) << 16 | (uint32_t)pick(1 << 16);
        map_batch(&link->modem, &points, words, x);
        for (int lane = 0; lane < LANES; lane++) {
            uint8_t bits[MAX_BLOCK_BITS];
            cplx exact[MAX_TX * MAX_N];
            for (int bit = 0; bit < link->modem.block_bits; bit++)
                bits[bit] = (words[bit / 32][lane] >> (31 - bit % 32)) & 1;
            link->modem.scheme->map(&link->modem, bits, exact);
            for (int j = 0; j < link->tx * link->modem.n; j++)
                assert_near(lane_get(&x[j % link->modem.n * link->tx + j / link->modem.n], lane),
                            exact[j], 1e-6, link->label);
        }
        imlab_link_close(link);
    }
}

static bool is_sent_by_batch(const imlab_link *link) {
    return kernels_air(link) == AIR_BY_BATCH;
}

static bool is_sent_by_symbol(const imlab_link *link) {
    return kernels_air(link) == AIR_BY_SYMBOL;
}

extern const kernel_set kernels PER_ISA(kernels);

/* An approximate equalizer is judged over the frame: its estimates z = y / h against their own
 * deviation, and its gains, which go as one over that deviation. */
static void compare_equalized(const frame *f, frame_inputs got, int cells) {
    const cplx *y = frame_input(f, &y_signal)->values, *h = frame_input(f, &h_signal)->values;
    const int tx = f->link->tx;
    double apart = 0, gains = 0;
    for (int i = 0; i < cells; i++) {
        const double exact = creal(h[i * tx + i % tx]), fast = creal(got.h[i * tx + i % tx]);
        apart += energy(got.y[i] * exact / fast - y[i]) / f->belief.n0 / cells;
        gains += pow(fast / exact - 1, 2) / cells;
    }
    /* On a few subcarriers the band that gives the variances is hardly wider than a diagonal. */
    const double allowed = f->link->grid.nfft < 8 ? 0.25 : 0.1;
    if (!(sqrt(apart) < allowed && sqrt(gains) < allowed))
        fail_msg("%s: the estimates are %g deviations apart, and the gains by %g", f->link->label,
                 sqrt(apart), sqrt(gains));
}

/* Every y and H of a frame, and the noise that the detector is told. It is the engine's second
 * frame, so that whatever the first leaves behind shows. */
static void compare_air(imlab_link *link, uint64_t seed) {
    imlab_error error;
    int cells = link->grid.subblocks * receiver_y_size(&link->receiver);
    frame_inputs got = {TAKE(&link->memory, cplx, cells),
                        TAKE(&link->memory, cplx, cells * link->tx)};
    fast_frame job = {.id = {seed, 7}, .n0 = 0.3};
    fast_engine *e = kernels.open(link, OUTPUT_BITS, NULL, &error);
    frame *f = frame_open(link, KEEP_DECISIONS, NULL, &error);
    kernels.transmit(e, &(fast_frame){.id = {seed, 6}, .n0 = 2}, got);
    kernels.transmit(e, &job, got);
    frame_start(f, job.id, job.n0);
    assert_true(frame_run_to(f, stage_number(&deinterleave_stage), &error));
    assert_near(job.detector_n0, f->belief.n0, 1e-12, link->label);
    const bool is_exact = !equalizer_is_approximate(&link->receiver);
    /* Told too little noise, ep is sure of wrong words, and rounding decides which. */
    const bool is_erratic =
        equalizer_weighs_words(&link->receiver) &&
        (link->receiver.csi_q > 0 || link->receiver.receiver_noise != NOISE_TOTAL);
    if (!is_exact && !is_erratic)
        compare_equalized(f, got, cells);
    for (int i = 0; is_exact && i < cells; i++)
        assert_near(got.y[i], frame_input(f, &y_signal)->values[i], 3e-5, link->label);
    for (int i = 0; is_exact && i < cells * link->tx; i++)
        assert_near(got.h[i], frame_input(f, &h_signal)->values[i], 3e-5, link->label);
    kernels.close(e);
    frame_close(f);
    imlab_link_close(link);
}

static void channel_agrees(void **unused) {
    (void)unused;
    for (uint64_t i = 0; i < RANDOM_LINKS; i++)
        compare_air(random_link_where(is_sent_by_batch), i);
}

static void ofdm_lanes_agrees(void **unused) {
    (void)unused;
    for (uint64_t i = 0; i < 2 * RANDOM_LINKS; i++)
        compare_air(random_link_where(is_sent_by_symbol), i);
}

/* Sizes that random links seldom have: whole rows, quadruples, and the limits of each effect. */
static void the_air_agrees_at_its_edges(void **unused) {
    (void)unused;
    static const char *const settings[][8] = {
        {"scheme=vblast", "tx=4", "rx=4"},
        {"n=3", "used=300", "dc_null=true", "csi_q=2"},
        {"tx=4", "rx=4", "doppler=300", "cp=4"},
        {"doppler=7500", "nfft=64", "cp=3", "estimator=lmmse", "rician_k=1"},
        {"doppler=3000", "nfft=16", "cp=60", "channel=etu", "symbols=9"},
        {"doppler=0.001", "nfft=64", "scheme=alamouti"},
        {"doppler=900", "nfft=1", "scheme=vblast", "cp=0", "taps=2"},
        {"cfo=3e6", "phase_noise=1e5", "doppler=5000", "symbols=40", "nfft=448"},
        {"channel=tdl-d", "delay_spread=5e-7", "doppler=4000", "estimator=lmmse", "cfo=90"},
        {"backoff=0", "used=300", "cfo=900", "cp=3", "estimator=ls", "scheme=alamouti"},
        {"channel=eva", "doppler=300", "estimator=ls", "used=300", "tx=3"},
        {"nfft=21", "n=3", "cp=2", "taps=24", "estimator=ls"},
        {"channel=eva", "cp=1", "doppler=300", "estimator=lmmse", "used=300", "tx=3"},
    };
    for (int i = 0; i < LENGTH(settings); i++) {
        imlab_error error;
        imlab_link *link = imlab_link_open(settings[i], &error);
        if (!link) {
            fail_msg("%s", error.message);
            return;
        }
        assert_int_not_equal(kernels_air(link), AIR_OF_CHAIN);
        compare_air(link, 1);
    }
}

int check_air(void) {
    const struct CMUnitTest tests[] = {
        KERNEL_TEST(functions_agree),   KERNEL_TEST(draws_agree),
        KERNEL_TEST(mapper_agrees),     KERNEL_TEST(channel_agrees),
        KERNEL_TEST(ofdm_lanes_agrees), KERNEL_TEST(the_air_agrees_at_its_edges)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
