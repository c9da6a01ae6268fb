/* The checks around a user's own detector. */
#include "detect/parts/parts.h"

/* The LLR of a bit that a detector gave without one: odds of 55 to 1. */
static const double hard_llr = 4;

/* A smaller LLR hardly takes a side. */
static const double clear_llr = 0.5;

static double given_or_hard(double llr, uint8_t bit) {
    return !isnan(llr) ? llr : bit ? -hard_llr : hard_llr;
}

/* With priors, an extrinsic LLR may well contradict the decision. A sample of the words is enough.
 */
static void tally_llrs(const link_receiver *receiver, const uint8_t *bits, const double *llr,
                       const double *prior) {
    const link_modem *modem = receiver->modem;
    enum { MOST_WORDS = 4096 };
    llr_tally *tally = receiver->user.tally;
    if (!llr || atomic_load(&tally->words) >= MOST_WORDS ||
        priors_say_anything(prior, modem->block_bits))
        return;
    tally->words += modem->streams;
    for (int i = 0; i < modem->block_bits; i++)
        if (fabs(llr[i]) >= clear_llr) {
            tally->counted[i % modem->p]++;
            tally->against[i % modem->p] += (llr[i] < 0) != bits[i];
        }
}

bool users_detect_batch(detector *d, subblock_batch *b, imlab_error *error) {
    const user_detector *user = &d->receiver->user;
    int llrs = b->bit_llr ? b->count * d->receiver->modem->block_bits : 0;
    for (int i = 0; i < llrs; i++)
        b->bit_llr[i] = NAN;
    if (!user->detect_batch(user->context, d, b, error))
        return false;
    for (int i = 0; i < llrs; i += d->receiver->modem->block_bits)
        tally_llrs(d->receiver, b->bits + i, b->bit_llr + i, b->prior ? b->prior + i : NULL);
    for (int i = 0; i < llrs; i++)
        b->bit_llr[i] = given_or_hard(b->bit_llr[i], b->bits[i]);
    return true;
}

static void expose_alone(void *observer, int subblock, const imlab_value *value) {
    (void)subblock;
    const imlab_decision *out = observer;
    out->expose(out->observer, value);
}

static bool detect_as_batch(detector *d, const imlab_subblock *in, imlab_decision *out,
                            imlab_error *error) {
    subblock_batch one = {
        1,   in->y,    in->h, in->n0, out->bits, out->bit_llr, out->expose ? expose_alone : NULL,
        out, in->prior};
    return users_detect_batch(d, &one, error);
}

/* A detector that knows nothing of joint words writes one for each antenna, so it gets that room.
 */
static bool detect(detector *d, const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
    const link_receiver *receiver = d->receiver;
    const link_modem *modem = receiver->modem;
    if (receiver->user.detect_batch)
        return detect_as_batch(d, in, out, error);
    int p = modem->p, room = receiver->tx * p;
    uint8_t bits[MAX_BLOCK_BITS];
    double llr[MAX_BLOCK_BITS];
    imlab_decision answer = {bits, out->bit_llr ? llr : NULL, out->expose, out->observer};
    memset(bits, UINT8_MAX, (size_t)room);
    for (int i = 0; i < room; i++)
        llr[i] = NAN;
    error_write(error, "the detector gave up without a reason");
    if (!receiver->user.detect(receiver->user.context, in, &answer, error))
        return false;
    for (int i = modem->block_bits; i < room; i++)
        if (bits[i] != UINT8_MAX)
            return FAIL(error,
                        "it gave bits for each antenna, but scheme \"%s\" has one word of %d "
                        "bits for all",
                        scheme_name(modem), p);
    for (int i = 0; i < modem->block_bits; i++) {
        if (bits[i] > 1)
            return FAIL(error, "bit %d of antenna %d was not set to 0 or 1", i % p + 1, i / p + 1);
        out->bits[i] = bits[i];
        if (out->bit_llr)
            out->bit_llr[i] = given_or_hard(llr[i], bits[i]);
    }
    tally_llrs(receiver, bits, answer.bit_llr, in->prior);
    return true;
}

const detector_kind users_detector = {.detect = detect, .detect_informed = detect};
