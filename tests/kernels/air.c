/* The draws, the mapper and the channel. */
#include "chain/stage.h"
#include "check.h"
#include "kernels/air/channel.h"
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
        alphabet points = alphabet_prepare(&link->constellation, &link->memory);
        vu *words = TAKE(&link->memory, vu, block_words(link));
        vc *x = TAKE(&link->memory, vc, link->n * link->tx);
        for (int word = 0; word < block_words(link); word++)
            for (int lane = 0; lane < LANES; lane++)
                words[word][lane] = (uint32_t)pick(1 << 16) << 16 | (uint32_t)pick(1 << 16);
        map_batch(link, &points, words, x);
        for (int lane = 0; lane < LANES; lane++) {
            uint8_t bits[MAX_BLOCK_BITS];
            cplx exact[MAX_TX * MAX_N];
            for (int bit = 0; bit < link->block_bits; bit++)
                bits[bit] = (words[bit / 32][lane] >> (31 - bit % 32)) & 1;
            link->scheme->map(link, bits, exact);
            for (int j = 0; j < link->tx * link->n; j++)
                assert_near(lane_get(&x[j % link->n * link->tx + j / link->n], lane), exact[j],
                            1e-6, link->label);
        }
        imlab_link_close(link);
    }
}

/* Sends the frame's last batch again, from the subblocks that the chain sent. */
static void compare_last_batch(const frame *f, arena *memory) {
    const imlab_link *link = f->link;
    int cells = link->n * link->h_rows, number = symbol_batches(link) - 1;
    int first = link->subblocks - link->groups + number * LANES;
    vc *x = TAKE(memory, vc, link->n * link->tx), *y = TAKE(memory, vc, cells + 1);
    vc *h = TAKE(memory, vc, cells * link->tx);
    for (int g = first; g < link->subblocks; g++) {
        cplx block[MAX_TX * MAX_N];
        block_read(frame_input(f, &x_signal), g, block);
        for (int j = 0; j < link->tx * link->n; j++)
            lane_set(&x[j % link->n * link->tx + j / link->n], g - first, block[j]);
    }
    channel_lanes *c = channel_open(link, x, y, h, memory);
    channel_start_frame(c, f->id, f->n0);
    channel_cross(c, link->symbols - link->slots, number);
    const cplx *exact_y = frame_input(f, &y_signal)->values,
               *exact_h = frame_input(f, &h_signal)->values;
    for (int g = first; g < link->subblocks; g++) {
        for (int j = 0; j < cells; j++)
            assert_near(lane_get(&y[j], g - first), exact_y[g * cells + j], 1e-4, link->label);
        for (int j = 0; j < cells * link->tx; j++)
            assert_near(lane_get(&h[j], g - first), exact_h[g * cells * link->tx + j], 1e-4,
                        link->label);
    }
}

static void channel_agrees(void **unused) {
    (void)unused;
    for (int i = 0; i < RANDOM_LINKS; i++) {
        imlab_error error;
        imlab_link *link = random_link_where(kernels_draw_channel);
        frame *f = frame_open(link, KEEP_DECISIONS, NULL, &error);
        frame_start(f, (frame_id){(uint64_t)i, 7}, 0.3);
        assert_true(frame_run_to(f, stage_number(&deinterleave_stage), &error));
        compare_last_batch(f, &link->memory);
        frame_close(f);
        imlab_link_close(link);
    }
}

int check_air(void) {
    const struct CMUnitTest tests[] = {KERNEL_TEST(functions_agree), KERNEL_TEST(draws_agree),
                                       KERNEL_TEST(mapper_agrees), KERNEL_TEST(channel_agrees)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
