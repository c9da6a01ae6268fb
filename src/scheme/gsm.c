/* Generalised spatial modulation: K of the T antennas send a symbol each. It follows Wang, Jia and
 * Song (2012). */
#include "scheme/parts/antennas.h"

const scheme_kind gsm_scheme = {
    .entry = {"gsm", "generalised sm: k antennas send, and lut lists antennas"},
    .title = "GSM",
    .row_shows = "antennas",
    TRELLIS_SCHEME,
    .takes = TAKES_K | TAKES_MOD,
    .resolve = antennas_resolve,
    .word = antennas_word,
    .labels_of = label_on_pattern,
    .describe = antennas_describe,
};
