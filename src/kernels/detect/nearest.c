/* A child's cost is a parabola in I plus one in Q, so on each axis the levels get dearer in the
 * order of their distance from the vertex (Schnorr and Euchner, 1994), and the first that is too
 * dear ends the walk.
 *
 * The search varies I with Q at its best, and then varies Q of the children that are left. That
 * loses nothing: whatever belongs in the list would belong there with the best Q too. */
#include "kernels/detect/nearest.h"

#include "kernels/lanes/shortlist.h"

enum { FEWEST_POINTS = 64 };

struct nearest_search {
    alphabet alphabet;
    bool has_silence;
    float per_activity;
    lane_shortlist children;
};

nearest_search *nearest_open(const detector_setup *setup, arena *memory) {
    const link_modem *modem = setup->receiver->modem;
    if (setup->alphabet.form != RECTANGLE || setup->alphabet.size < FEWEST_POINTS)
        return NULL;
    nearest_search *s = TAKE(memory, nearest_search, 1);
    if (s)
        *s = (nearest_search){setup->alphabet, choice_count(modem) > setup->alphabet.size,
                              1 / (float)modem->activity,
                              lane_shortlist_prepare(setup->receiver->list, memory)};
    return s;
}

/* On one axis, x costs curvature x^2 - 2 weight centre x. The vertex is at stretch * centre. */
typedef struct {
    vf weight, curvature, stretch;
} parabola;

static void find_best_points(const nearest_search *s, const lane_parents *p, parabola shape,
                             vf *cost, vu *origin) {
    const alphabet *a = &s->alphabet;
    for (int parent = 0; parent < p->count; parent++) {
        const vc centre = p->centre[parent];
        const vi i = nearest_level(a, 0, centre.re * shape.stretch),
                 q = nearest_level(a, 1, centre.im * shape.stretch);
        const vc x = {level_amplitude(a, 0, i), level_amplitude(a, 1, q)};
        const vf rebate = fused_off(squared(x), splat(s->per_activity), splat(p->lift));
        cost[parent] =
            fused(squared(sub(centre, x)), p->weight, p->cost[parent] + larger(rebate, splat(0)));
        origin[parent] = label_of_levels(a, i, q) << s->children.bits | (uint32_t)parent;
    }
}

/* Offers the other levels on one axis of a child that has the best. Those so far run from `low` to
 * `high`, and the higher a level's number, the lower its amplitude. */
INLINE void walk_axis(nearest_search *s, int axis, vf centre, parabola shape, vf cost, vu origin) {
    const alphabet *a = &s->alphabet;
    const int last = (1 << a->axis_bits[axis]) - 1,
              shift = s->children.bits + (axis ? 0 : a->axis_bits[1]);
    const vf vertex = centre * shape.stretch, pull = 2 * shape.weight * centre;
    const vu others = origin & ~((uint32_t)last << shift);
    vi low = nearest_level(a, axis, vertex), high = low;
    const vf best = level_amplitude(a, axis, low);
    vf further = {0};
    for (int tried = 0; tried < last; tried++) {
        const vf middle = to_float(last - low - high) * a->unit[axis];
        const vi takes_low = (high == last) | ((low > 0) & (vertex > middle));
        low += takes_low;
        high -= ~takes_low;
        const vi level = (vi)choose_u(takes_low, (vu)low, (vu)high);
        const vf x = level_amplitude(a, axis, level);
        /* It must not fall, even by rounding. */
        further = larger((x - best) * fused(shape.curvature, x + best, -pull), further);
        if (!lane_shortlist_offer(&s->children, cost + further,
                                  others | (vu)(level ^ level >> 1) << shift))
            return;
    }
}

static void start_list(nearest_search *s, int count, const vf *cost, const vu *origin) {
    lane_shortlist_clear(&s->children);
    for (int entry = 0; entry < count; entry++)
        lane_shortlist_offer(&s->children, cost[entry], origin[entry]);
}

int nearest_children(nearest_search *s, const lane_parents *p, vf *cost, vu *origin) {
    /* Only the ridge curves the costs of a dead antenna, and the rebate takes that away. */
    const vf curvature = larger(p->weight - s->per_activity, 1e-7F * p->weight);
    const parabola shape = {p->weight, curvature, p->weight / curvature};
    const int bits = s->children.bits;
    find_best_points(s, p, shape, cost, origin);
    start_list(s, p->count, cost, origin);
    for (int parent = 0; parent < p->count; parent++)
        walk_axis(s, 0, p->centre[parent].re, shape, cost[parent], origin[parent]);
    const int count = lane_shortlist_read(&s->children, cost, origin);
    start_list(s, count, cost, origin);
    for (int entry = 0; entry < count; entry++) {
        const vu parent = origin[entry] & ((1U << bits) - 1);
        walk_axis(s, 1, gather(&p->centre->im, 2 * parent), shape, cost[entry], origin[entry]);
    }
    for (int parent = 0; s->has_silence && parent < p->count; parent++)
        lane_shortlist_offer(
            &s->children, fused(squared(p->centre[parent]), p->weight, p->cost[parent] + p->lift),
            splat_u((uint32_t)(s->alphabet.size << bits | parent)));
    return lane_shortlist_read(&s->children, cost, origin);
}
