/* The vector detectors: bit by bit and LLR by LLR, with no second try in the scalar code. */
#include "chain/stage.h"
#include "check.h"
#include "kernels/detect/detection.h"

enum { RANDOM_LINKS = 1500, SUBBLOCKS = 16 };

/* Subblocks as they reach the detector, what the reference makes of them, and room for the lanes.
 */
typedef struct {
    const imlab_link *link;
    double n0;
    int cells, width;
    cplx *y, *h;
    uint8_t *bits;
    double *bit_llr;
    double *prior; /* on a link with several rounds, or NULL */
    lane_decisions found;
    arena memory;
} trial;

typedef struct {
    long lanes, imprecise, ties, llrs;
} coverage;

static void copy_as_floats(cplx *to, const cplx *from, int count) {
    for (int i = 0; i < 2 * count; i++)
        ((double *)to)[i] = (float)((const double *)from)[i];
}

/* For the bits that were sent, from all but useless to sure, and some sure and wrong. */
static void draw_priors(const frame *f, int g, double *prior) {
    uint8_t sent[MAX_BLOCK_BITS];
    double deviation = PICK(0.5, 2, 5, 9);
    block_read(frame_input(f, &bits_signal), g, sent);
    for (int bit = 0; bit < f->link->modem.block_bits; bit++) {
        double support = deviation * (deviation / 2 + M_SQRT2 * creal(random_normal()));
        prior[bit] = (float)saturate_prior(sent[bit] == (pick(50) > 0) ? -support : support);
    }
}

static bool detect_exactly(const trial *t, detector *d, int subblock, const cplx *y, const cplx *h,
                           imlab_decision *out) {
    imlab_error error;
    return detector_run_informed(d, y, h, t->n0, t->prior ? t->prior + subblock * t->width : NULL,
                                 out, &error);
}

/* Leaves the last receive antenna only 3e-6 of what is its own, and else a copy of the first. The
 * subblock's y[r] and h[r][t] then no longer fit in floats. */
static void make_all_but_singular(const imlab_link *link, cplx *y, cplx *h) {
    const int last = link->receiver.h_rows - 1;
    y[last] = y[0] + 3e-6 * y[last];
    for (int t = 0; t < link->tx; t++)
        h[last * link->tx + t] = h[t] + 3e-6 * h[last * link->tx + t];
}

static void fill_subblocks(trial *t, double snr, int singular) {
    imlab_error error;
    int entries = t->cells * t->link->tx;
    frame *f = frame_open(t->link, KEEP_DECISIONS, NULL, &error);
    for (int i = 0; i < SUBBLOCKS; i++) {
        int g = i % t->link->grid.subblocks;
        if (g == 0)
            frame_start(f, (frame_id){(uint64_t)pick(1000), 1}, imlab_link_n0(t->link, snr));
        assert_true(frame_run_to(f, stage_number(&deinterleave_stage), &error));
        copy_as_floats(t->y + i * t->cells, frame_input(f, &y_signal)->values + g * t->cells,
                       t->cells);
        copy_as_floats(t->h + i * entries, frame_input(f, &h_signal)->values + g * entries,
                       entries);
        for (int fade = 0, first = singular ? pick(t->link->modem.n) : 0; fade < singular; fade++) {
            int cell = i * t->cells + (first + fade) % t->link->modem.n * t->link->receiver.h_rows;
            make_all_but_singular(t->link, t->y + cell, t->h + cell * t->link->tx);
        }
        if (t->prior)
            draw_priors(f, g, t->prior + i * t->width);
    }
    t->n0 = (float)f->belief.n0;
    for (int i = 0; i < SUBBLOCKS; i++) {
        imlab_decision out = {.bits = t->bits + i * t->width, .bit_llr = t->bit_llr + i * t->width};
        assert_true(
            detect_exactly(t, f->detector, i, t->y + i * t->cells, t->h + i * entries, &out));
    }
    frame_close(f);
}

/* H is all but singular on that many subcarriers of each subblock. */
static trial open_trial(const imlab_link *link, double snr, int singular) {
    trial t = {.link = link,
               .cells = link->modem.n * link->receiver.h_rows,
               .width = link->modem.block_bits};
    t.y = TAKE(&t.memory, cplx, SUBBLOCKS * t.cells);
    t.h = TAKE(&t.memory, cplx, SUBBLOCKS * t.cells * link->tx);
    t.bits = TAKE(&t.memory, uint8_t, SUBBLOCKS * t.width);
    t.bit_llr = TAKE(&t.memory, double, SUBBLOCKS *t.width);
    t.found.bits = TAKE(&t.memory, uint8_t, SUBBLOCKS * t.width);
    t.found.bit_llr = TAKE(&t.memory, double, SUBBLOCKS *t.width);
    t.found.imprecise = TAKE(&t.memory, bool, SUBBLOCKS);
    t.prior = link->receiver.iterations > 1 ? TAKE(&t.memory, double, SUBBLOCKS *t.width) : NULL;
    fill_subblocks(&t, snr, singular);
    return t;
}

/* By as much as the vector filter allows itself to err: a thousandth of the symbols' distance. */
static void shake(const imlab_link *link, const cplx *from, cplx *to, int count) {
    for (int i = 0; i < count; i++)
        to[i] = from[i] * (1 + 1e-3 * link->modem.constellation.min_distance * random_normal());
}

/* Sparse pilots or an equalizer can leave an H of 0, and all labels on that subcarrier then tie. */
static bool has_dead_column(const trial *t, int subblock) {
    const int tx = t->link->tx, rows = t->link->receiver.h_rows;
    const cplx *h = t->h + subblock * t->cells * tx;
    const bool may_have = t->link->grid.pilot_spacing || t->link->receiver.equalizer;
    for (int column = 0; may_have && column < t->link->modem.n * tx; column++) {
        double power = 0;
        for (int r = 0; r < rows; r++)
            power += energy(h[(column / tx * rows + r) * tx + column % tx]);
        if (power < 1e-20 * t->n0)
            return true;
    }
    return false;
}

/* Whether these bits differ only where the reference leaves them open: its LLR is within the
 * tolerance of 0, or it changes its mind once y and H are shaken. A tie between patterns also
 * moves the labels to other subcarriers. */
static bool is_a_tie(trial *t, int subblock, const uint8_t *bits) {
    imlab_error error;
    detector *d = detector_open(&t->link->receiver, NULL, &error);
    int entries = t->cells * t->link->tx, first = subblock * t->width;
    cplx *y = TAKE(&t->memory, cplx, t->cells), *h = TAKE(&t->memory, cplx, entries);
    imlab_decision out = {.bits = TAKE(&t->memory, uint8_t, t->width)};
    bool *is_open = TAKE(&t->memory, bool, t->width), tie = true;
    for (int attempt = 0; attempt < 20; attempt++) {
        shake(t->link, t->y + subblock * t->cells, y, t->cells);
        shake(t->link, t->h + subblock * entries, h, entries);
        assert_true(detect_exactly(t, d, subblock, y, h, &out));
        for (int bit = 0; bit < t->width; bit++)
            is_open[bit] |= out.bits[bit] != t->bits[first + bit];
    }
    detector_close(d);
    for (int bit = 0; bit < t->width; bit++) {
        int start = bit - bit % t->link->modem.p;
        bool is_moved =
            bit - start >= t->link->modem.p1 && has_patterns(t->link) &&
            memcmp(bits + start, t->bits + first + start, (size_t)t->link->modem.p1) != 0;
        tie &= bits[bit] == t->bits[first + bit] || is_open[bit] || is_moved ||
               fabs(t->bit_llr[first + bit]) < LLR_TOLERANCE;
    }
    return tie;
}

static bool llrs_agree(const trial *t, const double *some, const double *others) {
    for (int bit = 0; bit < t->width; bit++)
        if (!(fabs(trusted(some[bit]) - trusted(others[bit])) <= LLR_TOLERANCE))
            return false;
    return true;
}

/* The LLRs of k-best jump where two vectors tie for the last place in a list. There the reference's
 * own jump too, once y is shaken. */
static bool has_a_list_tie(trial *t, int subblock) {
    imlab_error error;
    detector *d = detector_open(&t->link->receiver, NULL, &error);
    cplx *y = TAKE(&t->memory, cplx, t->cells);
    imlab_decision out = {TAKE(&t->memory, uint8_t, t->width), TAKE(&t->memory, double, t->width)};
    bool jumps = false;
    for (int attempt = 0; attempt < 40 && !jumps; attempt++) {
        for (int i = 0; i < t->cells; i++)
            y[i] = t->y[subblock * t->cells + i] + 1e-3 * sqrt(t->n0) * random_normal();
        if (attempt >= 20)
            shake(t->link, t->y + subblock * t->cells, y, t->cells);
        assert_true(
            detect_exactly(t, d, subblock, y, t->h + subblock * t->cells * t->link->tx, &out));
        jumps = !llrs_agree(t, out.bit_llr, t->bit_llr + subblock * t->width);
    }
    detector_close(d);
    return jumps;
}

static void compare_lane(trial *t, int subblock, int lane, bool soft, coverage *seen) {
    const uint8_t *bits = t->found.bits + lane * t->width;
    seen->lanes++;
    seen->imprecise += t->found.imprecise[lane];
    if (t->found.imprecise[lane])
        return;
    const bool has_bits = !t->prior; /* under priors a kernel owes only its LLRs */
    if (has_bits && memcmp(bits, t->bits + subblock * t->width, (size_t)t->width) != 0) {
        if (!has_dead_column(t, subblock) && !is_a_tie(t, subblock, bits))
            fail_msg("%s: the bits differ in lane %d", t->link->label, lane);
        seen->ties++;
        return;
    }
    if (soft && t->link->receiver.detector->has_list &&
        !llrs_agree(t, t->found.bit_llr + lane * t->width, t->bit_llr + subblock * t->width) &&
        has_a_list_tie(t, subblock)) {
        seen->ties++;
        return;
    }
    for (int bit = 0; soft && bit < t->width; bit++) {
        double exact = t->bit_llr[subblock * t->width + bit];
        assert_llr(t->found.bit_llr[lane * t->width + bit], exact, t->link->label);
        seen->llrs += fabs(exact) < TRUSTED_LLR;
    }
}

static void compare_lanes(trial *t, bool soft, coverage *seen) {
    imlab_error error;
    detection_lanes r;
    assert_true(detection_open(&r, &t->link->receiver, soft ? OUTPUT_LLRS : OUTPUT_BITS, NULL,
                               &t->memory, &error));
    vf *prior = TAKE(&t->memory, vf, t->width);
    r.batch.prior = t->prior ? prior : NULL;
    for (int first = 0; first < SUBBLOCKS; first += LANES) {
        for (int i = 0; t->prior && i < LANES * t->width; i++)
            prior[i % t->width][i / t->width] = (float)t->prior[first * t->width + i];
        detection_run_lanes(&r, t->y + first * t->cells, t->h + first * t->cells * t->link->tx,
                            LANES, t->n0, t->found);
        for (int lane = 0; lane < LANES; lane++)
            compare_lane(t, first + lane, lane, soft, seen);
    }
    detection_close(&r);
}

static void compare_in_fades(const imlab_link *link, double snr, int singular, coverage *seen) {
    trial t = open_trial(link, snr, singular);
    for (int soft = 0; soft < 2; soft++)
        if (detector_kernel_for(&link->receiver, soft || link->modem.code))
            compare_lanes(&t, soft, seen);
    arena_free(&t.memory);
}

static void compare_link(const imlab_link *link, double snr, coverage *seen) {
    compare_in_fades(link, snr, 0, seen);
}

static bool has_kernel(const imlab_link *link) {
    return detector_kernel_for(&link->receiver, false) != NULL;
}

static void detectors_agree(void **unused) {
    (void)unused;
    coverage seen[64] = {{0}}; /* by the detector's place in its registry */
    int links_with_ties = 0;
    for (int i = 0; i < RANDOM_LINKS; i++) {
        imlab_link *link = random_link_where(has_kernel);
        int place = 0;
        while (detector_registry[place] != &link->receiver.detector->entry)
            place++;
        long ties = seen[place].ties;
        compare_link(link, PICK(-5, 3, 10, 18, 25), &seen[place]);
        links_with_ties += seen[place].ties > ties;
        imlab_link_close(link);
    }
    assert_in_range(links_with_ties, 0, RANDOM_LINKS / 100);
    for (int i = 0; detector_registry[i]; i++) {
        coverage c = seen[i];
        print_message("# %s: %ld lanes, %ld imprecise, %ld ties, %ld LLRs in the trusted range\n",
                      detector_registry[i]->name, c.lanes, c.imprecise, c.ties, c.llrs);
        assert_true(!c.lanes || (c.llrs > 10000 && c.imprecise < c.lanes / 5));
    }
}

/* A wrong H makes the subcarriers contradict the table, so that no pattern is likely. */
static void near_ml_agrees_where_it_is_misled(void **unused) {
    (void)unused;
    imlab_error error;
    coverage seen = {0};
    const char *settings[][6] = {
        {"detector=near-ml", "csi_q=0.3", "mod=qpsk", NULL},
        {"detector=near-ml", "csi_q=0.3", "tx=1", "lut=combinatorial", "illegal=truncate", NULL}};
    for (int i = 0; i < 600; i++) {
        imlab_link *link = imlab_link_open(settings[i % 2], &error);
        compare_link(link, i % 15, &seen);
        imlab_link_close(link);
    }
    assert_true(seen.llrs > 10000);
}

/* With more streams than receive antennas, cancelling one takes most of A's digits with it. */
static void osic_llrs_agree_where_it_is_overloaded(void **unused) {
    (void)unused;
    imlab_error error;
    coverage seen = {0};
    imlab_link *link =
        imlab_link_open((const char *[]){"detector=mmse-llr-osic", "tx=6", "rx=3", "n=12", "k=8",
                                         "mod=16psk", "nfft=192", "code=conv-1/2", NULL},
                        &error);
    for (int i = 0; i < 150; i++)
        compare_link(link, 8 + i % 22, &seen);
    imlab_link_close(link);
    assert_true(seen.llrs > 10000 && seen.ties < seen.lanes / 100);
}

/* Shaking so sensitive an H would pass any wrong bit as a tie, so none is allowed. */
static coverage compare_past_single_precision(const char *const *settings, double snr,
                                              int singular) {
    imlab_error error;
    coverage seen = {0};
    imlab_link *link = imlab_link_open(settings, &error);
    assert_non_null(link);
    for (int repeat = 0; repeat < 10; repeat++)
        compare_in_fades(link, snr + repeat, singular, &seen);
    print_message("# %s: %ld lanes, %ld imprecise, %ld ties, %ld LLRs\n", link->label, seen.lanes,
                  seen.imprecise, seen.ties, seen.llrs);
    assert_int_equal(seen.ties, 0);
    imlab_link_close(link);
    return seen;
}

static void filters_go_on_in_double_precision(void **unused) {
    (void)unused;
    const char *const settings[][8] = {
        {"nfft=64", "tx=4", "rx=4", "k=3", "mod=qpsk", NULL},
        {"nfft=64", "tx=4", "rx=4", "k=3", "mod=qpsk", "detector=mmse-llr-osic", NULL},
        {"nfft=64", "tx=2", "rx=2", "scheme=vblast", "mod=16qam", "detector=zf", NULL},
        {"nfft=64", "tx=3", "rx=3", "scheme=iq", "mod=qpsk", "detector=mmse-llr-osic", NULL},
        {"nfft=64", "tx=4", "rx=2", "k=3", "mod=qpsk", "detector=mmse", NULL},
        {"nfft=64", "tx=5", "rx=3", "k=3", "mod=qpsk", "detector=mmse-llr-osic", NULL}};
    for (int i = 0; i < LENGTH(settings); i++) {
        const bool is_square = i < 4;
        coverage seen = compare_past_single_precision(settings[i], is_square ? 105 : 60, is_square);
        assert_true(seen.imprecise < seen.lanes / 5);
    }
}

/* Two such subcarriers beside two good ones, or less noise than even a double can tell. */
static void filters_know_where_double_precision_ends(void **unused) {
    (void)unused;
    const char *const square[] = {"nfft=64", "tx=4", "rx=4", "k=3", "mod=qpsk", NULL};
    const char *const overloaded[] = {"nfft=64", "tx=4", "rx=2", "k=3", "mod=qpsk", NULL};
    compare_past_single_precision(square, 105, 2);
    compare_past_single_precision(overloaded, 145, 0);
}

static void compare_each(const char *const settings[][9], const double *snr, int count,
                         int repeats) {
    for (int i = 0; i < count; i++) {
        imlab_error error;
        coverage seen = {0};
        imlab_link *link = imlab_link_open(settings[i], &error);
        assert_non_null(link);
        for (int repeat = 0; repeat < repeats; repeat++)
            compare_link(link, snr[i] + repeat % 4, &seen);
        print_message("# %s: %ld lanes, %ld imprecise, %ld ties, %ld LLRs\n", link->label,
                      seen.lanes, seen.imprecise, seen.ties, seen.llrs);
        assert_true(seen.llrs > seen.lanes && seen.imprecise + seen.ties < seen.lanes / 5);
        imlab_link_close(link);
    }
}

/* Paths of several words, symbols in several groups, and lists of other sizes. */
static void k_best_agrees_at_its_edges(void **unused) {
    (void)unused;
    const char *const settings[][9] = {
        {"detector=k-best", "tx=16", "rx=16", "mod=256qam", "nfft=64", "k=3", NULL},
        {"detector=k-best", "tx=12", "rx=12", "mod=qpsk", "nfft=64", "list=100", NULL},
        {"detector=k-best", "tx=3", "rx=3", "mod=64qam", "nfft=64", "list=256", NULL},
        {"detector=k-best", "tx=4", "rx=4", "mod=8qam", "nfft=256", "n=16", "k=13", NULL},
        {"detector=k-best", "tx=4", "rx=4", "mod=qpsk", "nfft=64", "scheme=iq", NULL}};
    compare_each(settings, (double[]){12, -3, 10, 3, 0}, LENGTH(settings), 2);
}

/* The fast engine walks outwards from the nearest point, and the reference tries all points. */
static void k_best_agrees_on_large_grids(void **unused) {
    (void)unused;
    const char *const settings[][9] = {
        {"detector=k-best", "tx=4", "rx=4", "mod=64qam", "nfft=64", "k=3", NULL},
        {"detector=k-best", "tx=3", "rx=3", "mod=512qam", "nfft=64", "list=3", NULL},
        {"detector=k-best", "tx=2", "rx=2", "mod=1024qam", "nfft=64", "list=40", "k=4", NULL}};
    compare_each(settings, (double[]){8, 15, 15}, LENGTH(settings), 2);
}

static void detectors_agree_with_priors(void **unused) {
    (void)unused;
    const char *const settings[][9] = {
        {"iterations=2", "code=conv-1/2", "tx=4", "rx=4", "k=3", "mod=16qam", "nfft=64", NULL},
        {"iterations=2", "code=conv-1/2", "tx=4", "rx=4", "scheme=sm", "detector=mmse-llr",
         "nfft=16", NULL},
        {"iterations=2", "code=conv-1/2", "tx=4", "rx=4", "k=3", "detector=k-best", "nfft=64",
         NULL},
        {"iterations=2", "code=conv-1/2", "k=3", "mod=qpsk", "detector=ml", "nfft=64", NULL},
        {"iterations=2", "code=conv-1/2", "tx=4", "rx=4", "k=3", "detector=mmse-llr-osic",
         "nfft=64", NULL},
        {"iterations=2", "code=conv-1/2", "scheme=ci", "detector=mmse-llr-osic", "nfft=64", NULL},
        {"iterations=2", "code=conv-1/2", "scheme=dual-mode", "detector=mmse", "nfft=64", NULL}};
    compare_each(settings, (double[]){3, 0, 0, 2, 0, 3, 3}, LENGTH(settings), 20);
}

/* A receiver that underrates its noise finds all words too light for a float, and must search. */
static void ml_agrees_with_priors_where_it_is_misled(void **unused) {
    (void)unused;
    imlab_error error;
    coverage seen = {0};
    imlab_link *link = imlab_link_open(
        (const char *[]){"iterations=2", "code=conv-1/2", "tx=3", "rx=3", "csi_error=0.3",
                         "receiver_noise=thermal", "detector=ml", "nfft=64", NULL},
        &error);
    for (int snr = 0; snr < 25; snr += 2)
        compare_link(link, snr, &seen);
    assert_true(seen.llrs > 300 && seen.imprecise < seen.lanes / 5);
    imlab_link_close(link);
}

int check_detectors(void) {
    const struct CMUnitTest tests[] = {KERNEL_TEST(detectors_agree),
                                       KERNEL_TEST(k_best_agrees_at_its_edges),
                                       KERNEL_TEST(k_best_agrees_on_large_grids),
                                       KERNEL_TEST(detectors_agree_with_priors),
                                       KERNEL_TEST(ml_agrees_with_priors_where_it_is_misled),
                                       KERNEL_TEST(near_ml_agrees_where_it_is_misled),
                                       KERNEL_TEST(osic_llrs_agree_where_it_is_overloaded),
                                       KERNEL_TEST(filters_go_on_in_double_precision),
                                       KERNEL_TEST(filters_know_where_double_precision_ends)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
