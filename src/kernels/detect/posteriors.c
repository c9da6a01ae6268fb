/* The forward-backward algorithm (Bahl et al., 1974) on a word's trellis, in lanes. For extrinsic
 * costs it adds and keeps the least. For probabilities it multiplies weights and adds them up. */
#include "kernels/detect/posteriors.h"

struct posterior_lanes {
    const trellis *trellis;
    int p, width;
    vf **ahead, **behind; /* [section][state] */
    vf **toll;            /* [section][edge] */
};

posterior_lanes *posterior_lanes_open(const link_modem *modem, arena *memory) {
    const trellis *t = &modem->by_value;
    const int sections = t->cells + 2;
    posterior_lanes *s = TAKE(memory, posterior_lanes, 1);
    vf **all = TAKE(memory, vf *, 3 * sections);
    if (memory->failed)
        return NULL;
    *s = (posterior_lanes){t,   modem->p,       trellis_most_symbols(t),
                           all, all + sections, all + 2 * sections};
    for (int i = 0; i < sections; i++) {
        s->ahead[i] = TAKE(memory, vf, t->section[i].states);
        s->behind[i] = TAKE(memory, vf, t->section[i].states);
        s->toll[i] = TAKE(memory, vf, t->section[i].edges);
    }
    return s;
}

typedef enum { COSTS, WEIGHTS } arithmetic;

INLINE vf along(arithmetic kind, vf a, vf b) {
    return kind == COSTS ? a + b : a * b;
}

INLINE vf either(arithmetic kind, vf a, vf b) {
    return kind == COSTS ? smaller(a, b) : a + b;
}

INLINE void set_unreached(arithmetic kind, vf *values, int count) {
    for (int i = 0; i < count; i++)
        values[i] = splat(kind == COSTS ? INFINITY : 0);
}

INLINE void go_back(const posterior_lanes *s, arithmetic kind, int i, const vf *prior,
                    const vf *cost) {
    const trellis_section *section = &s->trellis->section[i];
    for (int state = 0; state < section->states; state++) {
        vf total;
        set_unreached(kind, &total, 1);
        for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++) {
            const trellis_edge *e = &section->edge[at];
            vf toll = prior ? toll_of(e, prior, s->p) : (vf){0};
            vf on = along(kind, s->toll[i][at] = kind == COSTS ? toll : weight_of(-toll),
                          s->ahead[i + 1][e->to]);
            total = either(kind, cost ? on + cost[e->symbol] : on, total);
        }
        s->ahead[i][state] = total;
    }
}

INLINE void go_forward(const posterior_lanes *s, arithmetic kind, int i, const vf *cost,
                       vf *symbol) {
    const trellis_section *section = &s->trellis->section[i];
    const vf *ahead = s->ahead[i + 1];
    vf *next = s->behind[i + 1];
    set_unreached(kind, next, section[1].states);
    set_unreached(kind, symbol, section->symbols);
    for (int state = 0; state < section->states; state++)
        for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++) {
            const trellis_edge *e = &section->edge[at];
            vf reaching = along(kind, s->behind[i][state], s->toll[i][at]);
            next[e->to] = either(kind, cost ? reaching + cost[e->symbol] : reaching, next[e->to]);
            symbol[e->symbol] =
                either(kind, along(kind, reaching, ahead[e->to]), symbol[e->symbol]);
        }
    vf whole = symbol[0];
    for (int at = 1; at < section->symbols; at++)
        whole = either(kind, symbol[at], whole);
    for (int at = 0; at < section->symbols; at++)
        symbol[at] = kind == COSTS ? symbol[at] - whole : symbol[at] / whole;
}

/* Section 0 has the index, and no symbol. The first cell overwrites what it says of that. */
INLINE void weigh_symbols(const posterior_lanes *s, arithmetic kind, const vf *prior,
                          const vf *cost, vf *symbols) {
    const int cells = s->trellis->cells;
    s->behind[0][0] = s->ahead[cells + 1][0] = splat(kind == COSTS ? 0 : 1);
    for (int i = cells; i >= 0; i--)
        go_back(s, kind, i, prior, cost && i ? cost + (i - 1) * s->width : NULL);
    go_forward(s, kind, 0, NULL, symbols);
    for (int cell = 0; cell < cells; cell++)
        go_forward(s, kind, cell + 1, cost ? cost + cell * s->width : NULL,
                   symbols + cell * s->width);
}

void posterior_lanes_extrinsic(const posterior_lanes *s, const vf *prior, const vf *cost,
                               vf *extrinsic) {
    weigh_symbols(s, COSTS, prior, cost, extrinsic);
}

void posterior_lanes_from_priors(const posterior_lanes *s, const vf *prior, vf *chance) {
    weigh_symbols(s, WEIGHTS, prior, NULL, chance);
}
