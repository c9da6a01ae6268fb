/* Quadrature spatial modulation: one antenna sends a symbol's real part, and one, which may be the
 * same, its imaginary part. It follows Mesleh, Ikki and Aggoune (2015). */
#include "scheme/parts/antennas.h"

static int antenna_of(const link_modem *modem, uint64_t word, int axis) {
    return (int)((index_in(modem, word) >> (axis ? 0 : modem->mapping.p1)) % modem->mapping.count);
}

static void make_word(const link_modem *modem, uint64_t word, cplx *x) {
    ZERO(x, modem->tx);
    x[antenna_of(modem, word, 0)] += creal(point_in(modem, word, 0));
    x[antenna_of(modem, word, 1)] += complex_of(0, cimag(point_in(modem, word, 0)));
}

static uint64_t labels_of(const link_modem *modem, uint64_t word, int t) {
    return t == antenna_of(modem, word, 0) || t == antenna_of(modem, word, 1) ? label_mask(modem, 0)
                                                                              : 0;
}

static void describe(const link_modem *modem, uint64_t word, imlab_error *text) {
    error_append(text, "I on antenna %d, Q on %d", antenna_of(modem, word, 0) + 1,
                 antenna_of(modem, word, 1) + 1);
}

static bool resolve(link_modem *modem, imlab_error *error) {
    for (int i = 0; i < modem->constellation.size; i++) {
        cplx point = modem->constellation.points[i];
        if (fmin(fabs(creal(point)), fabs(cimag(point))) < 1e-4) /* that antenna would not show */
            return refuse_constellation(modem, "one without points on the axes, such as \"qpsk\"",
                                        error);
    }
    if (!antennas_choose(modem, error))
        return false;
    modem->p1 *= 2;
    return words_resolve(modem, error);
}

const scheme_kind qsm_scheme = {
    .entry = {"qsm", "quadrature sm: an antenna for each coordinate of the symbol"},
    .title = "QSM",
    TRELLIS_SCHEME,
    .takes = TAKES_MOD,
    .default_mod = "qpsk",
    .resolve = resolve,
    .word = make_word,
    .labels_of = labels_of,
    .describe = describe,
};
