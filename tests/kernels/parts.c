/* What the vector detectors are made of: the filter, patterns, likelihoods and the tree. */
#include "detect/parts/parts.h"
#include "check.h"
#include "kernels/detect/filter.h"
#include "kernels/detect/tree.h"

enum { RANDOM_LINKS = 150 };

static const float n0 = 0.5F;

/* Random y and H for a link. They need not fit together. */
typedef struct {
    detector_setup setup;
    batch batch;
    arena *memory;
} trial;

static trial open_trial(imlab_link *link) {
    arena *memory = &link->memory;
    int cells = link->modem.n * link->receiver.h_rows;
    vc *values = TAKE(memory, vc, cells * (link->tx + 1));
    for (int i = 0; i < cells * (link->tx + 1); i++)
        values[i] = random_lanes();
    return (trial){
        {&link->receiver, alphabet_prepare(&link->modem.constellation, memory), .soft = true},
        {values, values + cells, .n0 = n0, .bits = TAKE(memory, vu, block_words(&link->modem)),
         .bit_llr = TAKE(memory, vf, link->modem.block_bits)},
        memory,
    };
}

static void on_random_links(bool (*fits)(const imlab_link *link), void (*compare)(trial *t)) {
    for (int i = 0; i < RANDOM_LINKS; i++) {
        imlab_link *link = random_link_where(fits);
        trial t = open_trial(link);
        compare(&t);
        imlab_link_close(link);
    }
}

/* One lane of the last subcarrier. */
typedef struct {
    cplx y[MAX_H_ROWS], h[MAX_H_ROWS * MAX_TX];
} subcarrier;

static void read_subcarrier(const trial *t, int lane, subcarrier *out) {
    const imlab_link *link = t->setup.receiver->handle;
    int first = (link->modem.n - 1) * link->receiver.h_rows;
    for (int i = 0; i < link->receiver.h_rows; i++)
        out->y[i] = lane_get(&t->batch.y[first + i], lane);
    for (int i = 0; i < link->receiver.h_rows * link->tx; i++)
        out->h[i] = lane_get(&t->batch.h[first * link->tx + i], lane);
}

static bool is_regularised(const imlab_link *link) {
    return !link->receiver.detector->zero_forcing;
}

static void compare_filter(trial *t) {
    const imlab_link *link = t->setup.receiver->handle;
    filter_lanes *fast = filter_open(&t->setup, false, t->memory);
    filter exact = {.w = TAKE(t->memory, cplx, link->tx * link->receiver.h_rows)};
    filter_batch(fast, &t->batch);
    assert_false(any(t->batch.imprecise));
    for (int lane = 0; lane < LANES; lane++) {
        imlab_error error;
        subcarrier in;
        read_subcarrier(t, lane, &in);
        assert_true(filter_design(&link->receiver, in.h, n0, &exact, &error));
        for (int antenna = 0; antenna < link->tx; antenna++) {
            int cell = (link->modem.n - 1) * link->tx + antenna;
            cplx estimate = 0;
            for (int r = 0; r < link->receiver.h_rows; r++)
                estimate += exact.w[antenna * link->receiver.h_rows + r] * in.y[r];
            assert_near(lane_get(&fast->estimate[cell], lane), estimate, 1e-4, link->label);
            assert_near(fast->mse[cell][lane], exact.mse[antenna], 1e-4, link->label);
            assert_near(gain_of(fast, fast->mse[cell])[lane], exact.gain[antenna], 1e-4,
                        link->label);
        }
    }
}

static void filter_agrees(void **unused) {
    (void)unused;
    on_random_links(is_regularised, compare_filter);
}

static bool repairs_patterns(const imlab_link *link) {
    return has_patterns(link) && link->modem.illegal == ILLEGAL_REPAIR;
}

static void compare_patterns(trial *t) {
    const imlab_link *link = t->setup.receiver->handle;
    evidence v = evidence_prepare(&link->modem, t->memory);
    choice c;
    for (int n = 0; n < link->modem.n; n++)
        v.score[n] = random_lanes().re;
    choose_subblock(&link->receiver, &v, &c);
    for (int lane = 0; lane < LANES; lane++) {
        double score[MAX_N];
        for (int n = 0; n < link->modem.n; n++)
            score[n] = v.score[n][lane];
        uint64_t index = mapping_best(&link->modem.mapping, score);
        assert_int_equal(wide_get(&c.index, lane), index);
        assert_int_equal(wide_get(&c.pattern, lane), mapping_pattern(&link->modem.mapping, index));
    }
}

static void patterns_agree(void **unused) {
    (void)unused;
    on_random_links(repairs_patterns, compare_patterns);
}

static bool lists_patterns(const imlab_link *link) {
    return has_patterns(link) && link->modem.mapping.count <= MAX_SOFT_PATTERNS;
}

static void compare_decision(const trial *t, const scalar_observation *o, const evidence *v,
                             int lane) {
    const imlab_link *link = t->setup.receiver->handle;
    const constellation *c = &link->modem.constellation;
    double *likelihood = TAKE(t->memory, double, link->modem.n * c->size);
    for (int i = 0; i < link->modem.n * c->size; i++)
        likelihood[i] =
            2 * creal(lane_get(&o[i / c->size].u, lane) * conj(c->points[i % c->size])) -
            o[i / c->size].w[lane] * energy(c->points[i % c->size]);
    uint8_t bits[MAX_SUBBLOCK_BITS];
    double score[MAX_N], llr[MAX_SUBBLOCK_BITS];
    link->modem.scheme->decide(
        &link->modem, NULL,
        &(antenna_decision){likelihood, link->receiver.detector->score, bits, score, llr});
    for (int n = 0; n < link->modem.n; n++)
        assert_near(v->score[n][lane], score[n], 1e-3, link->label);
    for (int bit = 0; bit < link->modem.p; bit++) {
        assert_int_equal(field_get(t->batch.bits, bit, 1)[lane], bits[bit]);
        if (t->setup.soft)
            assert_llr(t->batch.bit_llr[bit][lane], llr[bit], link->label);
    }
}

static void compare_likelihoods(trial *t) {
    evidence v = evidence_prepare(&t->setup.receiver->handle->modem, t->memory);
    scalar_observation o[MAX_N];
    choice c;
    for (int n = 0; n < t->setup.receiver->handle->modem.n; n++) {
        vf precision = 1 + 4 * squared(random_lanes());
        o[n] = (scalar_observation){scale(random_lanes(), precision), precision};
    }
    t->setup.soft = pick(2);
    t->batch.is_shown = true;
    choose_from(&t->setup, &t->batch, o, &v, &c);
    emit_antenna(&t->setup, &v, 0, &c, &t->batch);
    for (int lane = 0; lane < LANES; lane++)
        compare_decision(t, o, &v, lane);
}

static void likelihoods_agree(void **unused) {
    (void)unused;
    on_random_links(lists_patterns, compare_likelihoods);
}

enum { MOST_VECTORS = 1000 };

static bool has_few_vectors(const imlab_link *link) {
    return has_patterns(link) && vector_count(&link->receiver) <= MOST_VECTORS * link->modem.n;
}

/* Vector `number` has antenna t's choice as its digit t. */
static double distance_of(const imlab_link *link, const subcarrier *in, int number, int *state) {
    double distance = 0;
    for (int r = 0; r < link->receiver.h_rows; r++) {
        cplx rest = in->y[r];
        for (int t = 0, digits = number; t < link->tx; t++, digits /= choice_count(&link->modem))
            if (digits % choice_count(&link->modem) < link->modem.constellation.size)
                rest -= in->h[r * link->tx + t] *
                        link->modem.constellation.points[digits % choice_count(&link->modem)];
            else
                *state |= 1 << t;
        distance += energy(rest);
    }
    return distance;
}

/* The tree's distances lack a constant, so both sides are taken against state 0's least. */
static void compare_tree_lane(const trial *t, const vf *best, const vf *weights, int lane) {
    const imlab_link *link = t->setup.receiver->handle;
    int choices = choice_count(&link->modem), count = (int)pow(choices, link->tx),
        state[MOST_VECTORS] = {0};
    double distance[MOST_VECTORS], least[MOST_VECTORS] = {0}, first_antennas[MOST_VECTORS] = {0};
    subcarrier in;
    read_subcarrier(t, lane, &in);
    for (int i = 0; i < joint_states(&link->modem); i++)
        least[i] = INFINITY;
    for (int i = 0; i < count; i++) {
        distance[i] = distance_of(link, &in, i, &state[i]);
        least[state[i]] = fmin(least[state[i]], distance[i]);
    }
    for (int i = 0; i < count; i++)
        first_antennas[i % choices] += exp((least[state[i]] - distance[i]) / n0);
    for (int i = 0; i < joint_states(&link->modem); i++)
        assert_near(best[i][lane] - best[0][lane], least[i] - least[0], 1e-3, link->label);
    for (int s = 0; s < choices; s++)
        assert_near(weights[s][lane], first_antennas[s], 1e-3 * (1 + first_antennas[s]),
                    link->label);
}

static void compare_tree(trial *t) {
    const imlab_link *link = t->setup.receiver->handle;
    vf *best = TAKE(t->memory, vf, joint_states(&link->modem));
    vf *weights = TAKE(t->memory, vf, link->tx * choice_count(&link->modem));
    tree *w = tree_open(&t->setup, t->memory);
    tree_factor(w, &t->batch, link->modem.n - 1);
    tree_minimise(w, best, TAKE(t->memory, vu, joint_states(&link->modem)));
    tree_weigh(w, best, weights, false);
    for (int lane = 0; lane < LANES; lane++)
        compare_tree_lane(t, best, weights, lane);
}

static void tree_agrees(void **unused) {
    (void)unused;
    on_random_links(has_few_vectors, compare_tree);
}

int check_parts(void) {
    const struct CMUnitTest tests[] = {KERNEL_TEST(filter_agrees), KERNEL_TEST(patterns_agree),
                                       KERNEL_TEST(likelihoods_agree), KERNEL_TEST(tree_agrees)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
