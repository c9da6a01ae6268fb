/* The paper's scheme: each antenna switches on K of a subblock's N subcarriers. It follows Basar
 * (2016). */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

static void complexities(const link_modem *modem, int rx, complexity rows[MAX_COMPLEXITIES]) {
    double t = modem->tx, r = rx, m = modem->constellation.size;
    double words = (double)modem->mapping.count * pow(m, modem->k);
    double filter = 2 * t * t * t + 5 * t * t * r;
    rows[0] = (complexity){"ml-brute", r * (t + 1) * pow(words, t)};
    rows[1] = (complexity){"near-ml", r * (t + 1) * pow(m + 1, t)};
    rows[2] = (complexity){"mmse", filter + t * r + words};
    rows[3] = (complexity){"mmse-llr", filter + t * (r + m + 1)};
    rows[4] = (complexity){
        "mmse-llr-osic",
        pow(t, 4) + t * t * t * (2 * r + 3) + t * t * (4 * r + 3) + t * (3 * r + m + 1), true};
}

const scheme_kind ofdm_im_scheme = {
    .entry = {"ofdm-im", "k of n subcarriers are active, and which ones carries bits"},
    .title = "IM",
    .traits = SCHEME_PATTERNS,
    .takes = TAKES_N | TAKES_K | TAKES_MOD,
    .resolve = subblocks_resolve,
    .map = subblocks_map,
    .demap = subblocks_demap,
    .decide = subblocks_decide,
    .word = subblock_word,
    .labels_of = label_on_pattern,
    .prepare = subblocks_prepare,
    .complexities = complexities,
};
