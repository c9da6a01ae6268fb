/* ln(sum of exp(term)), accumulated without overflow or underflow. */
#ifndef BASE_LOGSUM_H
#define BASE_LOGSUM_H

#include "base/common.h"

/* {0} is the empty sum. */
typedef struct {
    double peak, sum; /* the value is peak + ln(sum) */
} logsum;

static inline void logsum_add(logsum *total, double term) {
    const double negligible = -40; /* below the rounding of a double */
    if (total->sum == 0)
        *total = (logsum){term, 1};
    else if (term > total->peak)
        *total = (logsum){term, total->sum * exp(total->peak - term) + 1};
    else if (term - total->peak > negligible)
        total->sum += exp(term - total->peak);
}

static inline double logsum_value(logsum total) {
    return total.sum == 0 ? -INFINITY : total.peak + log(total.sum);
}

/* The evidence for a bit's two values. */
typedef struct {
    logsum value[2];
} bit_odds;

/* Adds a hypothesis to each of the `width` bits of its field, most significant first. */
static inline void odds_add(bit_odds *bits, int width, uint64_t field, double term) {
    for (int i = 0; i < width; i++)
        logsum_add(&bits[i].value[(field >> (width - 1 - i)) & 1], term);
}

static inline double odds_llr(bit_odds bit) {
    return logsum_value(bit.value[0]) - logsum_value(bit.value[1]);
}

#endif
