/* What the schemes with SCHEME_TRELLIS share. Such a scheme need only say what its words are. */
#ifndef SCHEME_PARTS_WORDS_H
#define SCHEME_PARTS_WORDS_H

#include "scheme/scheme.h"

/* Ends a scheme's `resolve`, once it has set p1, p2, activity and any other number of streams. */
bool words_resolve(link_modem *modem, imlab_error *error);

/* The functions of its descriptor. The working space is a path_search of modem->by_value. */
/* Sets modem->antenna_power from the trellis of a word for all antennas. */
bool words_measure_antennas(link_modem *modem, imlab_error *error);

void words_map(const link_modem *modem, const uint8_t *bits, cplx *x);
void words_demap(const link_modem *modem, void *work, const cplx *x, uint8_t *bits);
void *words_prepare(const link_modem *modem, arena *memory);

#define TRELLIS_SCHEME \
    .traits = SCHEME_TRELLIS, .map = words_map, .demap = words_demap, .prepare = words_prepare

/* Where label number k, from 0, lies in a word, and that label. */
static inline int label_shift(const link_modem *modem, int k) {
    return modem->p2 - (k + 1) * modem->label_bits;
}

static inline uint64_t label_mask(const link_modem *modem, int k) {
    return ((UINT64_C(1) << modem->label_bits) - 1) << label_shift(modem, k);
}

static inline int label_in(const link_modem *modem, uint64_t word, int k) {
    return (int)((word & label_mask(modem, k)) >> label_shift(modem, k));
}

static inline cplx point_in(const link_modem *modem, uint64_t word, int k) {
    return modem->constellation.points[label_in(modem, word, k)];
}

static inline uint64_t index_in(const link_modem *modem, uint64_t word) {
    return modem->p1 ? word >> modem->p2 : 0;
}

static inline uint64_t pattern_in(const link_modem *modem, uint64_t word) {
    return mapping_pattern(&modem->mapping, index_in(modem, word));
}

/* How many active places of a pattern come before this one. */
static inline int rank_in(uint64_t pattern, int place) {
    return __builtin_popcountll(pattern & ((UINT64_C(1) << place) - 1));
}

/* x[places]: the word's K points on its pattern. */
void place_points(const link_modem *modem, uint64_t word, int places, cplx *x);

/* A `labels_of` for those words. */
uint64_t label_on_pattern(const link_modem *modem, uint64_t word, int place);

/* Appends a name and a pattern, such as "active {1,3}". */
void describe_pattern(const char *name, uint64_t pattern, imlab_error *text);

/* A `describe` that does so for the word's pattern. */
void describe_active(const link_modem *modem, uint64_t word, imlab_error *text);

/* Always false. `allowed` lists the constellations that the scheme takes. */
bool refuse_constellation(const link_modem *modem, const char *allowed, imlab_error *error);

#endif
