/* The advice adds costs and keeps the least. The chances multiply weights and add them up. */
#include "kernels/detect/letters.h"

struct letter_lanes {
    const trellis *trellis;
    int p, width;
    vf **ahead, **behind; /* [section][state] */
    vf **toll;            /* [section][edge] */
};

letter_lanes *letter_lanes_open(const imlab_link *link, arena *memory) {
    const trellis *t = &link->by_value;
    const int sections = t->cells + 2;
    letter_lanes *s = TAKE(memory, letter_lanes, 1);
    vf **all = TAKE(memory, vf *, 3 * sections);
    if (memory->failed)
        return NULL;
    *s = (letter_lanes){t,   link->p,        trellis_most_letters(t),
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

INLINE void go_back(const letter_lanes *s, arithmetic kind, int i, const vf *prior,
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
            total = either(kind, cost ? on + cost[e->letter] : on, total);
        }
        s->ahead[i][state] = total;
    }
}

INLINE void go_forward(const letter_lanes *s, arithmetic kind, int i, const vf *cost, vf *letter) {
    const trellis_section *section = &s->trellis->section[i];
    const vf *ahead = s->ahead[i + 1];
    vf *next = s->behind[i + 1];
    set_unreached(kind, next, section[1].states);
    set_unreached(kind, letter, section->letters);
    for (int state = 0; state < section->states; state++)
        for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++) {
            const trellis_edge *e = &section->edge[at];
            vf reaching = along(kind, s->behind[i][state], s->toll[i][at]);
            next[e->to] = either(kind, cost ? reaching + cost[e->letter] : reaching, next[e->to]);
            letter[e->letter] =
                either(kind, along(kind, reaching, ahead[e->to]), letter[e->letter]);
        }
    vf whole = letter[0];
    for (int at = 1; at < section->letters; at++)
        whole = either(kind, letter[at], whole);
    for (int at = 0; at < section->letters; at++)
        letter[at] = kind == COSTS ? letter[at] - whole : letter[at] / whole;
}

/* Section 0 has the index, and no letter. The first cell overwrites what it says of that. */
INLINE void weigh_letters(const letter_lanes *s, arithmetic kind, const vf *prior, const vf *cost,
                          vf *letters) {
    const int cells = s->trellis->cells;
    s->behind[0][0] = s->ahead[cells + 1][0] = splat(kind == COSTS ? 0 : 1);
    for (int i = cells; i >= 0; i--)
        go_back(s, kind, i, prior, cost && i ? cost + (i - 1) * s->width : NULL);
    go_forward(s, kind, 0, NULL, letters);
    for (int cell = 0; cell < cells; cell++)
        go_forward(s, kind, cell + 1, cost ? cost + cell * s->width : NULL,
                   letters + cell * s->width);
}

void letter_lanes_advise(const letter_lanes *s, const vf *prior, const vf *cost, vf *advice) {
    weigh_letters(s, COSTS, prior, cost, advice);
}

void letter_lanes_chances(const letter_lanes *s, const vf *prior, vf *chance) {
    weigh_letters(s, WEIGHTS, prior, NULL, chance);
}
