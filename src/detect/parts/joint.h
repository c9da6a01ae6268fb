/* Counting through the C^T combinations of all antennas' patterns. */
#ifndef DETECT_PARTS_JOINT_H
#define DETECT_PARTS_JOINT_H

#include "link/link.h"

/* Combination number c gives antenna t the index in bits [t p1, (t + 1) p1) of c. */
static inline uint32_t joint_count(const link_modem *modem) {
    // NOLINTNEXTLINE(*UndefinedBinaryOperatorResult): the limit on a search keeps this below 25
    return UINT32_C(1) << (modem->tx * modem->p1);
}

static inline uint32_t joint_index(const link_modem *modem, uint32_t combination, int t) {
    return (combination >> (t * modem->p1)) & (uint32_t)(modem->mapping.count - 1);
}

/* A subcarrier's state is the set of antennas that are silent on it, as a mask. */
static inline int joint_states(const link_modem *modem) {
    return modem->k < modem->n ? 1 << modem->tx : 1;
}

static inline int joint_state(const link_modem *modem, uint32_t combination, int n) {
    int silent = 0;
    for (int t = 0; t < modem->tx; t++)
        silent |=
            !pattern_has(mapping_pattern(&modem->mapping, joint_index(modem, combination, t)), n)
            << t;
    return silent;
}

#endif
