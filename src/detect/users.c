/* The checks around a user's own detector, in Lua or in C. */
#include "detect/parts/parts.h"

/* The LLR of a bit that a detector gave without one: odds of 55 to 1. */
static const double hard_llr = 4;

static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    const user_detector *user = &d->link->user;
    int p = in->link->p, count = in->link->block_bits;
    memset(out->bits, UINT8_MAX, (size_t)count);
    for (int i = 0; out->bit_llr && i < count; i++)
        out->bit_llr[i] = NAN;
    error_write(error, "the detector gave up without a reason");
    if (!user->detect(user->context, in, out, error))
        return false;
    for (int i = 0; i < count; i++) {
        if (out->bits[i] > 1)
            return FAIL(error, "bit %d of antenna %d was not set to 0 or 1", i % p + 1, i / p + 1);
        if (out->bit_llr && isnan(out->bit_llr[i]))
            out->bit_llr[i] = out->bits[i] ? -hard_llr : hard_llr;
    }
    return true;
}

const detector_kind users_detector = {.detect = detect};
