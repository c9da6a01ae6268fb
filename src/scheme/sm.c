/* Spatial modulation: floor(log2 T) bits choose the one antenna that sends a symbol. It follows
 * Mesleh et al. (2008). */
#include "scheme/parts/antennas.h"

const scheme_kind sm_scheme = {
    .entry = {"sm", "spatial modulation: bits choose the one antenna that sends"},
    .title = "SM",
    TRELLIS_SCHEME,
    .takes = TAKES_MOD,
    .resolve = antennas_resolve,
    .word = antennas_word,
    .labels_of = label_on_pattern,
    .describe = antennas_describe,
};
