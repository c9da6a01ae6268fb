/* Classical MIMO-OFDM, which is index modulation with N = K = 1. */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

static void complexities(const link_modem *modem, int rx, complexity rows[MAX_COMPLEXITIES]) {
    double t = modem->tx, r = rx, m = modem->constellation.size;
    rows[0] = (complexity){"ml-brute", r * (t + 1) * pow(m, t)};
    rows[1] = (complexity){"mmse", t * t * t + 2 * t * t * r + t * (r + m)};
    rows[2] = (complexity){
        "mmse-llr-osic",
        pow(t, 4) + t * t * t * (2 * r + 3) + 2 * t * t * (r + 1) + t * (2 * r + m), true};
}

const scheme_kind vblast_scheme = {
    .entry = {"vblast", "no index bits: every antenna uses every subcarrier"},
    .title = "V-BLAST",
    .traits = SCHEME_PATTERNS,
    .takes = TAKES_MOD,
    .resolve = subblocks_resolve,
    .map = subblocks_map,
    .demap = subblocks_demap,
    .decide = subblocks_decide,
    .word = subblock_word,
    .labels_of = label_on_pattern,
    .complexities = complexities,
};
