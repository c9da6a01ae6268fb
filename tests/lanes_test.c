/* The vector detectors against the reference ones: bit by bit and LLR by LLR, in every lane of
 * every instruction set, and with no second try in double precision. */
#include "chain/stage.h"
#include "kernels/kernels.h"
#include "random_link.h"
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { RANDOM_LINKS = 1500, SUBBLOCKS = 16 };

static const double llr_tolerance = 0.05;

/* Subblocks as they reach the detector, what the reference makes of them, and room for the lanes.
 */
typedef struct {
    const imlab_link *link;
    double n0;
    int cells, width;
    cplx *y, *h;
    uint8_t *bits;
    double *bit_llr;
    lane_decisions found;
    arena memory;
} trial;

typedef struct {
    long lanes, imprecise, llrs;
} coverage;

static void copy_as_floats(cplx *to, const cplx *from, int count) {
    for (int i = 0; i < 2 * count; i++)
        ((double *)to)[i] = (float)((const double *)from)[i];
}

static void fill_subblocks(trial *t, double snr) {
    imlab_error error;
    int entries = t->cells * t->link->tx;
    frame *f = frame_open(t->link, KEEP_DECISIONS, NULL, &error);
    for (int i = 0; i < SUBBLOCKS; i++) {
        int g = i % t->link->subblocks;
        if (g == 0)
            frame_start(f, (frame_id){(uint64_t)pick(1000), 1}, imlab_link_n0(t->link, snr));
        assert_true(frame_run_to(f, stage_number(&deinterleave_stage), &error));
        copy_as_floats(t->y + i * t->cells, frame_input(f, &y_signal)->values + g * t->cells,
                       t->cells);
        copy_as_floats(t->h + i * entries, frame_input(f, &h_signal)->values + g * entries,
                       entries);
    }
    t->n0 = (float)f->detector_n0;
    for (int i = 0; i < SUBBLOCKS; i++) {
        imlab_decision out = {.bits = t->bits + i * t->width, .bit_llr = t->bit_llr + i * t->width};
        assert_true(detector_run(f->detector, t->y + i * t->cells, t->h + i * entries, t->n0, &out,
                                 &error));
    }
    frame_close(f);
}

static trial open_trial(const imlab_link *link, double snr) {
    trial t = {.link = link, .cells = link->n * link->h_rows, .width = link->block_bits};
    t.y = TAKE(&t.memory, cplx, SUBBLOCKS * t.cells);
    t.h = TAKE(&t.memory, cplx, SUBBLOCKS * t.cells * link->tx);
    t.bits = TAKE(&t.memory, uint8_t, SUBBLOCKS * t.width);
    t.bit_llr = TAKE(&t.memory, double, SUBBLOCKS *t.width);
    t.found.bits = TAKE(&t.memory, uint8_t, SUBBLOCKS * t.width);
    t.found.bit_llr = TAKE(&t.memory, double, SUBBLOCKS *t.width);
    t.found.imprecise = TAKE(&t.memory, bool, SUBBLOCKS);
    fill_subblocks(&t, snr);
    return t;
}

static double trusted_part(double llr) {
    return fabs(llr) > TRUSTED_LLR ? copysign(TRUSTED_LLR, llr) : llr;
}

static void compare_lane(const trial *t, int subblock, int lane, bool soft, coverage *seen) {
    seen->lanes++;
    seen->imprecise += t->found.imprecise[lane];
    for (int bit = 0; !t->found.imprecise[lane] && bit < t->width; bit++) {
        int at = lane * t->width + bit;
        double exact = t->bit_llr[subblock * t->width + bit], fast = t->found.bit_llr[at];
        if (t->found.bits[at] != t->bits[subblock * t->width + bit])
            fail_msg("%s: bit %d differs in lane %d; its LLR is %g", t->link->label, bit, lane,
                     exact);
        if (soft && !(fabs(trusted_part(fast) - trusted_part(exact)) < llr_tolerance))
            fail_msg("%s: bit %d has LLR %g in lane %d, not %g", t->link->label, bit, fast, lane,
                     exact);
        seen->llrs += soft && fabs(exact) < TRUSTED_LLR;
    }
}

static void compare_lanes(const trial *t, const kernel_set *set, bool soft, coverage *seen) {
    imlab_error error;
    fast_engine *e = set->open(t->link, soft ? OUTPUT_LLRS : OUTPUT_BITS, NULL, &error);
    assert_non_null(e);
    for (int first = 0; first < SUBBLOCKS; first += set->lanes) {
        set->detect_lanes(e, t->y + first * t->cells, t->h + first * t->cells * t->link->tx,
                          set->lanes, t->n0, t->found);
        for (int lane = 0; lane < set->lanes; lane++)
            compare_lane(t, first + lane, lane, soft, seen);
    }
    set->close(e);
}

static void compare_link(const imlab_link *link, double snr, coverage *seen) {
    imlab_error error;
    trial t = open_trial(link, snr);
    for (int level = 0; isa_names[level] && kernels_find(isa_names[level], &error); level++)
        for (int soft = 0; soft < 2; soft++)
            if (kernels_have_detector(link, soft || link->code))
                compare_lanes(&t, kernels_find(isa_names[level], &error), soft, seen);
    arena_free(&t.memory);
}

static void random_links_agree(void **unused) {
    (void)unused;
    coverage seen[64] = {{0}}; /* by the detector's place in its registry */
    for (int i = 0; i < RANDOM_LINKS; i++) {
        imlab_link *link = random_link();
        int place = 0;
        while (detector_registry[place] != &link->detector->entry)
            place++;
        compare_link(link, PICK(-5, 3, 10, 18, 25), &seen[place]);
        imlab_link_close(link);
    }
    for (int i = 0; detector_registry[i]; i++) {
        coverage c = seen[i];
        print_message("# %s: %ld lanes, %ld imprecise, %ld LLRs in the trusted range\n",
                      detector_registry[i]->name, c.lanes, c.imprecise, c.llrs);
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_links_agree),
        cmocka_unit_test(near_ml_agrees_where_it_is_misled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
