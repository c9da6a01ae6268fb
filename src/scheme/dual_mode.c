/* Dual-mode index modulation (Mao et al., 2017): no subcarrier is empty. The pattern's K use the
 * set A, and the others the set B. */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

/* A set's point is gain * s + shift, for the constellation's point s. */
typedef struct {
    cplx gain, shift;
} point_set;

typedef struct {
    point_set a, b;
} two_sets;

/* In these, `share` is that of the subcarriers in set A, and the mean energy comes to 1. */

/* A is an inner square and B an outer one. */
static two_sets qpsk_sets(double share) {
    const double outer = 1 + sqrt(3), unit = 1 / sqrt(2 * share + outer * outer * (1 - share));
    return (two_sets){{M_SQRT2 * unit}, {outer * unit * complex_of(M_SQRT1_2, -M_SQRT1_2)}};
}

/* B is turned by half a step, and lies on a larger circle. */
static two_sets psk_sets(int points, double share) {
    const cplx turn = phasor(0.5 / points);
    const double outer = creal(turn) + cimag(turn),
                 unit = 1 / sqrt(share + outer * outer * (1 - share));
    return (two_sets){{unit}, {outer * unit * turn}};
}

/* B lies in the middle of the squares of A's grid, and the two together have the mean 0. */
static two_sets qam_sets(double half_step, double share) {
    const cplx apart = complex_of(half_step, half_step);
    const double unit = 1 / sqrt(1 + share * (1 - share) * energy(apart));
    return (two_sets){{unit, (1 - share) * unit * apart}, {unit, -share * unit * apart}};
}

/* Two patterns differ on two subcarriers or more. So where A's points are d apart, B need only be
 * d / sqrt(2) from A for no two words to be nearer than d, and any more would cost energy. That is
 * the rule for all but QPSK, whose sets are d apart. */
static two_sets sets_of(const link_modem *modem) {
    const constellation *c = &modem->constellation;
    const double share = (double)modem->k / modem->n;
    if (c->bits <= 2)
        return c->bits == 1 ? (two_sets){{1}, {I}} : qpsk_sets(share);
    return c->circular ? psk_sets(c->size, share) : qam_sets(c->unit, share);
}

static void make_word(const link_modem *modem, uint64_t word, cplx *x) {
    const two_sets sets = sets_of(modem);
    const uint64_t pattern = pattern_in(modem, word);
    for (int n = 0; n < modem->n; n++) {
        const point_set *set = pattern_has(pattern, n) ? &sets.a : &sets.b;
        x[n] = set->gain * point_in(modem, word, n) + set->shift;
    }
}

static uint64_t labels_of(const link_modem *modem, uint64_t word, int n) {
    (void)word;
    return label_mask(modem, n);
}

static void describe(const link_modem *modem, uint64_t word, imlab_error *text) {
    describe_pattern("set A on", pattern_in(modem, word), text);
}

static bool resolve(link_modem *modem, imlab_error *error) {
    if (modem->mod == CUSTOM)
        return refuse_constellation(modem, "a built-in one, such as \"16qam\"", error);
    if (!subblocks_choose_table(modem, error))
        return false;
    modem->p1 = modem->mapping.p1;
    modem->p2 = modem->n * modem->label_bits;
    modem->activity = 1;
    return words_resolve(modem, error);
}

const scheme_kind dual_mode_scheme = {
    .entry = {"dual-mode", "k of n subcarriers use one constellation, the rest another"},
    .title = "dual-mode",
    .has_two_sets = true,
    TRELLIS_SCHEME,
    .takes = TAKES_N | TAKES_K | TAKES_MOD,
    .resolve = resolve,
    .word = make_word,
    .labels_of = labels_of,
    .describe = describe,
};
