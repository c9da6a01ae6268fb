#include "kernels/detect/likelihood.h"

INLINE vf axis_likelihood(vf u, vf w, vf amplitude) {
    return amplitude * fused_off(w, amplitude, u + u);
}

INLINE vf point_likelihood(scalar_observation o, vc s) {
    return axis_likelihood(o.u.re, o.w, s.re) + axis_likelihood(o.u.im, o.w, s.im);
}

INLINE vf axis_of(vc z, int axis) {
    return axis ? z.im : z.re;
}

/* The best symbol and its l(s). */
typedef struct {
    vf likelihood;
    vu label;
    vi level[2]; /* of a RECTANGLE */
} peak;

INLINE peak find_peak(const alphabet *a, symbol_form form, scalar_observation o) {
    peak best = {.likelihood = splat(-INFINITY)};
    if (form == BINARY_AXES) {
        best.likelihood = fused(magnitude(o.u.re), splat(2 * a->unit[0]),
                                fused(magnitude(o.u.im), splat(2 * a->unit[1]), -o.w));
        best.label = label_of_signs(a, o.u);
    } else if (form == RECTANGLE) {
        vc z = scale(o.u, 1 / larger(o.w, splat(1e-30F)));
        vi i = best.level[0] = nearest_level(a, 0, z.re),
           q = best.level[1] = nearest_level(a, 1, z.im);
        best.likelihood =
            point_likelihood(o, (vc){level_amplitude(a, 0, i), level_amplitude(a, 1, q)});
        best.label = label_of_levels(a, i, q);
    } else {
        for (int s = 0; s < a->size; s++) {
            vf likelihood = point_likelihood(o, point_numbered(a, s));
            best.label = choose_u(likelihood > best.likelihood, splat_u((uint32_t)s), best.label);
            best.likelihood = larger(likelihood, best.likelihood);
        }
    }
    return best;
}

/* The weight of the wrong sign against the right one, on an axis of two levels. */
INLINE vf wrong_sign_weight(const alphabet *a, int axis, scalar_observation o) {
    return weight_of(magnitude(axis_of(o.u, axis)) * (-4 * a->unit[axis]));
}

/* The sum of exp(l - peak) over one axis. Outward from the peak, each ratio of neighbouring terms
 * is the last one times `decay`, so two exponentials serve any number of levels. */
INLINE vf axis_total(const alphabet *a, int axis, scalar_observation o, vi level, vf decay) {
    float step = 2 * a->unit[axis];
    int last = (1 << a->axis_bits[axis]) - 1;
    if (last == 1)
        return 1 + wrong_sign_weight(a, axis, o);
    vf slope = 2 * step * (axis_of(o.u, axis) - o.w * level_amplitude(a, axis, level));
    vf bend = o.w * (step * step);
    vf up_ratio = weight_of(smaller(slope - bend, splat(0)));
    vf down_ratio = weight_of(smaller(-slope - bend, splat(0)));
    vf up = splat(1), down = splat(1), total = splat(1);
    for (int away = 1; away <= last; away++) {
        up = where(level >= away, up * up_ratio);
        down = where(level <= last - away, down * down_ratio);
        total += up + down;
        up_ratio *= decay;
        down_ratio *= decay;
    }
    return total;
}

/* The sum over all symbols of exp(l(s) - peak). */
INLINE vf total_weight(const alphabet *a, symbol_form form, scalar_observation o, vf top) {
    if (form == BINARY_AXES) {
        vf total = 1 + wrong_sign_weight(a, 0, o);
        if (a->bits == 2)
            total *= 1 + wrong_sign_weight(a, 1, o);
        return total;
    }
    if (form == RECTANGLE) {
        peak best = find_peak(a, form, o);
        vf decay = weight_of(o.w * (-8 * a->unit[0] * a->unit[0]));
        return axis_total(a, 0, o, best.level[0], decay) *
               axis_total(a, 1, o, best.level[1], decay);
    }
    vf total = {0};
    for (int s = 0; s < a->size; s++)
        total += weight_of(point_likelihood(o, point_numbered(a, s)) - top);
    return total;
}

/* Turns the scores from peaks into the paper's lambda: ln of the sum of exp l(s). */
INLINE void sum_likelihoods(const detector_setup *s, symbol_form form, const scalar_observation *o,
                            evidence v) {
    const alphabet a = s->alphabet;
    const int count = s->receiver->n;
    for (int n = 0; n < count; n++)
        v.lambda[n] = total_weight(&a, form, o[n], v.score[n]);
    for (int n = 0; n < count; n++)
        v.score[n] += logarithm(v.lambda[n]);
}

/* Fills odds[bit][2] for one axis, and returns its sum of exp(l - peak). */
INLINE vf axis_odds(const alphabet *a, int axis, scalar_observation o, const peak *best, vf *weight,
                    vf *odds) {
    int width = a->axis_bits[axis];
    vf u = axis_of(o.u, axis);
    if (width == 1) {
        vf wrong = wrong_sign_weight(a, axis, o), total = 1 + wrong, right = 1 / total;
        odds[0] = choose(u < 0, wrong * right, right);
        odds[1] = choose(u < 0, right, wrong * right);
        return total;
    }
    vf top = axis_likelihood(u, o.w, level_amplitude(a, axis, best->level[axis]));
    for (int level = 0; level < 1 << width; level++) {
        vf amplitude = level_amplitude(a, axis, level + (vi){0});
        weight[gray_code(level)] =
            weight_of(smaller(axis_likelihood(u, o.w, amplitude) - top, splat(0)));
    }
    return odds_of_labels(weight, width, odds);
}

/* Fills odds[bit][2], and returns lambda. `weight` is working space, one value a symbol. */
static vf weigh_symbols(const alphabet *a, scalar_observation o, vf *weight, vf *odds) {
    peak best = find_peak(a, a->form, o);
    if (a->form == ANY_POINTS) {
        for (int s = 0; s < a->size; s++)
            weight[s] = weight_of(point_likelihood(o, point_numbered(a, s)) - best.likelihood);
        return best.likelihood + logarithm(odds_of_labels(weight, a->bits, odds));
    }
    vf total = axis_odds(a, 0, o, &best, weight, odds);
    if (a->axis_bits[1])
        total *= axis_odds(a, 1, o, &best, weight, odds + 2 * a->axis_bits[0]);
    return best.likelihood + logarithm(total);
}

INLINE void find_peaks(const detector_setup *s, symbol_form form, const scalar_observation *o,
                       const evidence *v) {
    const alphabet a = s->alphabet;
    for (int n = 0; n < s->receiver->n; n++) {
        peak best = find_peak(&a, form, o[n]);
        v->score[n] = best.likelihood;
        v->label[n] = best.label;
    }
}

/* A sum over the symbols passes its best term by at most ln M. So where the chosen subcarriers lead
 * all the others by more than that, the sums would choose them too. */
static bool leads_clearly(const detector_setup *s, const evidence *v, const choice *c) {
    vf weakest = splat(INFINITY), strongest = splat(-INFINITY);
    for (int n = 0; n < s->receiver->n; n++) {
        vi active = is_active(&c->pattern, n);
        weakest = smaller(choose(active, v->score[n], weakest), weakest);
        strongest = larger(choose(active, strongest, v->score[n]), strongest);
    }
    return !any_above(strongest + 0.7F * (float)s->alphabet.bits, weakest);
}

/* Whether that holds often enough to be worth a try. The decisions are the same either way. */
static bool expects_a_lead(const detector_setup *s, const batch *b) {
    float distance = (float)s->receiver->modem->constellation.min_distance;
    return !s->soft && !b->is_shown && b->n0 * (float)s->receiver->n < 0.25F * distance * distance;
}

void weigh_labels(const detector_setup *s, const scalar_observation *o, const evidence *v) {
    const alphabet *a = &s->alphabet;
    switch (a->form) {
    case BINARY_AXES: find_peaks(s, BINARY_AXES, o, v); break;
    case RECTANGLE: find_peaks(s, RECTANGLE, o, v); break;
    case ANY_POINTS: find_peaks(s, ANY_POINTS, o, v); break;
    }
    for (int n = 0; s->soft && n < s->receiver->n; n++)
        v->lambda[n] = weigh_symbols(a, o[n], v->share, v->odds + 2 * n * a->bits);
}

static void sum_scores(const detector_setup *s, const scalar_observation *o, const evidence *v) {
    if (s->soft)
        COPY(v->score, v->lambda, s->receiver->n);
    else if (s->alphabet.form == BINARY_AXES)
        sum_likelihoods(s, BINARY_AXES, o, *v);
    else
        sum_likelihoods(s, s->alphabet.form, o, *v);
}

void choose_from(const detector_setup *s, const batch *b, const scalar_observation *o,
                 const evidence *v, choice *c) {
    const link_receiver *receiver = s->receiver;
    bool sums = receiver->detector->score == ALL_SYMBOLS &&
                (receiver->modem->k < receiver->n || b->is_shown);
    weigh_labels(s, o, v);
    if (!sums || expects_a_lead(s, b)) {
        choose_subblock(receiver, v, c);
        if (!sums || leads_clearly(s, v, c))
            return;
    }
    sum_scores(s, o, v);
    choose_subblock(receiver, v, c);
}
