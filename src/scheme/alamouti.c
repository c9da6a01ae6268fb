/* Alamouti's code: the antennas send s1 and s2, and in the next OFDM symbol -s2* and s1*. The
 * receiver then has [y1; y2*] = [h1 h2; h2* -h1*] [s1; s2], whose columns are orthogonal. It
 * follows Alamouti (1998). */
#include "scheme/parts/subblock.h"
#include "scheme/parts/words.h"

static const repetition second_slot[] = {{.stream = 1, .sign = -1}, {.stream = 0, .sign = 1}};

const scheme_kind alamouti_scheme = {
    .entry = {"alamouti", "two antennas, coded over two OFDM symbols"},
    .title = "Alamouti",
    .traits = SCHEME_PATTERNS | SCHEME_ORTHOGONAL,
    .takes = TAKES_MOD,
    .tx = LENGTH(second_slot),
    .second_slot = second_slot,
    .resolve = subblocks_resolve,
    .map = subblocks_map,
    .demap = subblocks_demap,
    .decide = subblocks_decide,
    .word = subblock_word,
    .labels_of = label_on_pattern,
};
