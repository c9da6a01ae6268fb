/* mmse-llr-osic, in lanes. */
#include "kernels/air/mapper.h"
#include "kernels/detect/elimination.h"
#include "kernels/detect/refinement.h"

typedef struct {
    filter_lanes *filter;
    /* For soft output: */
    vf *linear; /* [t][p]: the LLRs without cancelling */
    vf doubt;   /* the probability that an antenna was cancelled wrongly so far */
} osic;

static void *prepare(const detector_setup *setup, arena *memory) {
    osic *s = TAKE(memory, osic, 1);
    filter_lanes *f = refined_filter_open(setup, true, memory);
    if (s)
        *s = (osic){f, TAKE(memory, vf, setup->receiver->modem->block_bits)};
    /* With more streams than receive antennas, every lane starts from a nearly singular matrix. The
     * last rounds are sure of their estimates, and magnify its rounding in the LLRs. */
    if (f && setup->soft && setup->receiver->tx > setup->receiver->h_rows)
        f->inflation_limit = 300;
    return s;
}

/* In each lane, the antenna still open whose worst A_tt is least. */
INLINE vu safest_antenna(const filter_lanes *f, int tx, int count, const vi *open) {
    vf least = splat(INFINITY);
    vu best = {0};
    UNROLL
    for (int t = 0; t < tx; t++) {
        vf gamma = f->mse[t];
        for (int n = 1; n < count; n++)
            gamma = larger(f->mse[n * tx + t], gamma);
        gamma = choose(open[t], gamma, splat(INFINITY));
        offer(&least, &best, gamma, splat_u((uint32_t)t));
    }
    return best;
}

/* Each of the next two decides from o[n], files that under whichever antenna each lane has chosen,
 * and gives llr[p] and, unless it is NULL, x[n]. */
static void decide_pattern(filter_lanes *f, batch *b, const vi *chosen, const scalar_observation *o,
                           vf *llr, vc *x) {
    const link_receiver *receiver = f->setup->receiver;
    choice c;
    choose_from(f->setup, b, o, &f->evidence, &c);
    if (any(f->refined))
        b->imprecise |= refined_scores_drown(f, o);
    if (f->setup->soft)
        soft_bits(receiver->modem, &f->evidence, llr);
    for (int t = 0; t < receiver->tx; t++) {
        emit_choice(receiver->modem, b->bits, t, chosen[t], &c);
        if (b->is_shown)
            filter_keep_llrs(f, t, chosen[t]);
    }
    for (int n = 0; x && n < receiver->n; n++)
        x[n] =
            where_c(is_active(&c.pattern, n), point_of(&f->setup->alphabet, f->evidence.label[n]));
}

static void decide_word(const filter_lanes *f, batch *b, const vi *chosen,
                        const scalar_observation *o, vf *llr, vc *x) {
    const link_receiver *receiver = f->setup->receiver;
    const link_modem *modem = receiver->modem;
    for (int n = 0; n < receiver->n; n++)
        path_lanes_observe(f->paths, n, o[n]);
    wide word = path_lanes_search(f->paths, receiver->detector->score, llr, &b->imprecise);
    for (int t = 0; t < receiver->tx; t++)
        wide_put(b->bits, t * modem->p, modem->p, chosen[t], word);
    if (x)
        map_word(modem, word, x, 1);
}

/* chance[value] of a bit. An LLR at the limit counts as certain. */
INLINE void chances_of(vf llr, vf chance[2]) {
    const vf odds = weight_within(-magnitude(llr), LLR_LIMIT), likelier = 1 / (1 + odds);
    chance[0] = choose(llr < 0, odds * likelier, likelier);
    chance[1] = choose(llr < 0, likelier, odds * likelier);
}

/* As in detect/osic.c. */
static void allow_for_errors(osic *s, const vi *chosen, vf *llr) {
    const link_receiver *receiver = s->filter->setup->receiver;
    const vf doubt = s->doubt;
    for (int bit = 0; bit < receiver->modem->p; bit++) {
        vf linear = {0}, own[2], other[2];
        for (int t = 0; t < receiver->tx; t++)
            linear = choose(chosen[t], s->linear[t * receiver->modem->p + bit], linear);
        chances_of(llr[bit], own);
        chances_of(linear, other);
        s->doubt = fused(1 - s->doubt, smaller(own[0], own[1]), s->doubt);
        for (int value = 0; value < 2; value++) {
            const vf least = (1 - doubt) * own[value];
            own[value] = larger(smaller(other[value], least + doubt), least);
        }
        llr[bit] = log_odds(own);
    }
}

static void decide(osic *s, batch *b, const vi *chosen, const scalar_observation *o, vc *x) {
    filter_lanes *f = s->filter;
    const link_receiver *receiver = f->setup->receiver;
    vf llr[16 + MAX_N * MAX_LABEL_BITS];
    if (f->paths)
        decide_word(f, b, chosen, o, llr, x);
    else
        decide_pattern(f, b, chosen, o, llr, x);
    if (f->setup->soft)
        allow_for_errors(s, chosen, llr);
    for (int t = 0; f->setup->soft && t < receiver->tx; t++)
        for (int bit = 0, at = t * receiver->modem->p; bit < receiver->modem->p; bit++, at++)
            b->bit_llr[at] = choose(chosen[t], llr[bit], b->bit_llr[at]);
}

/* V-BLAST's hard decision on its one subcarrier. It returns the symbol. */
INLINE vc slice_one(const filter_lanes *f, batch *b, int tx, const vi *chosen, vc estimate,
                    vf mse) {
    const alphabet *a = &f->setup->alphabet;
    vu label = a->form == BINARY_AXES ? slice_estimate(f, a, BINARY_AXES, estimate, mse)
                                      : slice_estimate(f, a, RECTANGLE, estimate, mse);
    UNROLL
    for (int t = 0; t < tx; t++)
        field_put(b->bits, t * a->bits, a->bits, label & (vu)chosen[t]);
    return point_of(a, label);
}

INLINE void osic_round(osic *s, batch *b, int tx, int count, vi *open, bool last) {
    filter_lanes *f = s->filter;
    vi chosen[MAX_TX];
    const filtered all = {f->estimate, f->mse, f->inverse};
    filter_output own[MAX_N];
    vc x[MAX_N];
    scalar_observation o[MAX_N];
    const bool slices = count == 1 && !f->paths && only_slices(f->setup, b);
    vu antenna = safest_antenna(f, tx, count, open);
    UNROLL
    for (int t = 0; t < tx; t++) {
        chosen[t] = antenna == (uint32_t)t;
        open[t] &= ~chosen[t];
    }
    for (int n = 0; n < count; n++) {
        own[n] = output_of(filtered_at(all, tx, n, true), tx, chosen);
        if (!slices)
            o[n] = observe(f, own[n].estimate, own[n].mse);
    }
    if (slices)
        x[0] = slice_one(f, b, tx, chosen, own[0].estimate, own[0].mse);
    else
        decide(s, b, chosen, o, last ? NULL : x);
    for (int n = 0; !last && n < count; n++)
        condition(filtered_at(all, tx, n, true), tx, chosen, open, own[n], x[n]);
    if (!last && any(f->refined))
        refined_filter_condition(f, chosen, open, x);
}

INLINE void cancel_in_turn(osic *s, batch *b, int tx) {
    vi open[MAX_TX];
    for (int t = 0; t < tx; t++)
        open[t] = ~(vi){0};
    for (int round = 1; round <= tx; round++)
        osic_round(s, b, tx, s->filter->setup->receiver->n, open, round == tx);
}

/* Takes the LLRs that mmse-llr would give, and no decisions. */
static void weigh_linearly(osic *s, batch *b) {
    filter_lanes *f = s->filter;
    const link_receiver *receiver = f->setup->receiver;
    const vi none[MAX_TX] = {{0}};
    for (int t = 0; t < receiver->tx; t++) {
        scalar_observation o[MAX_N];
        for (int n = 0; n < receiver->n; n++)
            o[n] = observe(f, f->estimate[n * receiver->tx + t], f->mse[n * receiver->tx + t]);
        if (f->paths)
            decide_word(f, b, none, o, s->linear + t * receiver->modem->p, NULL);
        else
            decide_pattern(f, b, none, o, s->linear + t * receiver->modem->p, NULL);
    }
    s->doubt = splat(0);
}

static void expose(const void *own, const imlab_decision *out) {
    filter_expose_lane(((const osic *)own)->filter, out);
}

static void detect(void *own, batch *b) {
    osic *s = own;
    filter_lanes *f = s->filter;
    refined_filter_batch(f, b);
    if (f->setup->soft)
        weigh_linearly(s, b);
    switch (f->setup->receiver->tx) {
    case 2: cancel_in_turn(s, b, 2); break;
    case 4: cancel_in_turn(s, b, 4); break;
    default: cancel_in_turn(s, b, f->setup->receiver->tx);
    }
}

const detector_kernel osic_kernel PER_ISA(osic_kernel) = {
    .open = prepare,
    .detect = detect,
    .expose = expose,
    .fits = filter_fits,
};
