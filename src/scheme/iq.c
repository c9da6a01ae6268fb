/* Index modulation on each axis (Fan et al., 2015): the real parts are one subblock, and the
 * imaginary parts another. A word has both indices, and then the K labels of each. */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

static uint64_t pattern_on(const link_modem *modem, uint64_t word, int axis) {
    uint64_t index = index_in(modem, word) >> (axis ? 0 : modem->mapping.p1);
    return mapping_pattern(&modem->mapping, index % modem->mapping.count);
}

/* The I axis of the constellation. */
static double level(const link_modem *modem, int label) {
    return creal(modem->constellation.points[label << modem->constellation.axis_bits[1]]);
}

static void make_word(const link_modem *modem, uint64_t word, cplx *x) {
    ZERO(x, modem->n);
    for (int axis = 0, k = 0; axis < 2; axis++)
        for (uint64_t pattern = pattern_on(modem, word, axis); pattern; k++)
            x[pattern_pop(&pattern)] += level(modem, label_in(modem, word, k)) * (axis ? I : 1);
}

static uint64_t labels_of(const link_modem *modem, uint64_t word, int n) {
    uint64_t labels = 0;
    for (int axis = 0; axis < 2; axis++) {
        uint64_t pattern = pattern_on(modem, word, axis);
        if (pattern_has(pattern, n))
            labels |= label_mask(modem, axis * modem->k + rank_in(pattern, n));
    }
    return labels;
}

static void describe(const link_modem *modem, uint64_t word, imlab_error *text) {
    describe_pattern("I on", pattern_on(modem, word, 0), text);
    describe_pattern(", Q on", pattern_on(modem, word, 1), text);
}

static bool resolve(link_modem *modem, imlab_error *error) {
    if (!modem->constellation.rectangular)
        return refuse_constellation(modem, "\"bpsk\", \"qpsk\" or a rectangular QAM", error);
    if (!subblocks_choose_table(modem, error))
        return false;
    modem->label_bits = modem->constellation.axis_bits[0];
    modem->p1 = 2 * modem->mapping.p1;
    modem->p2 = 2 * modem->k * modem->label_bits;
    double level_energy = pow(modem->constellation.unit, 2) * (pow(4, modem->label_bits) - 1) / 3;
    modem->activity = 2 * level_energy * modem->k / modem->n;
    return words_resolve(modem, error);
}

const scheme_kind iq_scheme = {
    .entry = {"iq", "ofdm-im on the real parts, and again on the imaginary parts"},
    .title = "IQ",
    .row_shows = "real or imaginary parts",
    TRELLIS_SCHEME,
    .takes = TAKES_N | TAKES_K | TAKES_MOD,
    .default_mod = "qpsk",
    .resolve = resolve,
    .word = make_word,
    .labels_of = labels_of,
    .describe = describe,
};
