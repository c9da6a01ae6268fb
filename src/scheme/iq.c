/* Index modulation on each axis (Fan et al., 2015): the real parts are one subblock, and the
 * imaginary parts another. A word has both indices, and then the K labels of each. */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

static uint64_t pattern_on(const imlab_link *link, uint64_t word, int axis) {
    uint64_t index = index_in(link, word) >> (axis ? 0 : link->modem.mapping.p1);
    return mapping_pattern(&link->modem.mapping, index % link->modem.mapping.count);
}

/* The I axis of the constellation. */
static double level(const imlab_link *link, int label) {
    return creal(link->modem.constellation.points[label << link->modem.constellation.axis_bits[1]]);
}

static void make_word(const imlab_link *link, uint64_t word, cplx *x) {
    ZERO(x, link->modem.n);
    for (int axis = 0, k = 0; axis < 2; axis++)
        for (uint64_t pattern = pattern_on(link, word, axis); pattern; k++)
            x[pattern_pop(&pattern)] += level(link, label_in(link, word, k)) * (axis ? I : 1);
}

static uint64_t labels_of(const imlab_link *link, uint64_t word, int n) {
    uint64_t labels = 0;
    for (int axis = 0; axis < 2; axis++) {
        uint64_t pattern = pattern_on(link, word, axis);
        if (pattern_has(pattern, n))
            labels |= label_mask(link, axis * link->modem.k + rank_in(pattern, n));
    }
    return labels;
}

static void describe(const imlab_link *link, uint64_t word, imlab_error *text) {
    describe_pattern("I on", pattern_on(link, word, 0), text);
    describe_pattern(", Q on", pattern_on(link, word, 1), text);
}

static bool resolve(imlab_link *link, imlab_error *error) {
    if (!link->modem.constellation.rectangular)
        return refuse_constellation(link, "\"bpsk\", \"qpsk\" or a rectangular QAM", error);
    if (!subblocks_choose_table(link, error))
        return false;
    link->modem.label_bits = link->modem.constellation.axis_bits[0];
    link->modem.p1 = 2 * link->modem.mapping.p1;
    link->modem.p2 = 2 * link->modem.k * link->modem.label_bits;
    double level_energy =
        pow(link->modem.constellation.unit, 2) * (pow(4, link->modem.label_bits) - 1) / 3;
    link->modem.activity = 2 * level_energy * link->modem.k / link->modem.n;
    return words_resolve(link, error);
}

const scheme_kind iq_scheme = {
    .entry = {"iq", "ofdm-im on the real parts, and again on the imaginary parts"},
    .title = "IQ",
    TRELLIS_SCHEME,
    .takes = TAKES_N | TAKES_K | TAKES_MOD,
    .default_mod = "qpsk",
    .resolve = resolve,
    .word = make_word,
    .labels_of = labels_of,
    .describe = describe,
};
