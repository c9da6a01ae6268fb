/* One pass back through the trellis and one forward, with costs that are -ln of a probability. */
#include "scheme/parts/posteriors.h"

struct posterior_search {
    const trellis *trellis;
    int p, width;
    double **ahead, **behind; /* [section][state]: the cost to the end, and from the start */
};

posterior_search *posteriors_open(const trellis *t, int p, arena *memory) {
    posterior_search *s = TAKE(memory, posterior_search, 1);
    double **ahead = TAKE(memory, double *, t->cells + 2),
           **behind = TAKE(memory, double *, t->cells + 2);
    for (int i = 0; !memory->failed && i < t->cells + 2; i++) {
        ahead[i] = TAKE(memory, double, t->section[i].states);
        behind[i] = TAKE(memory, double, t->section[i].states);
    }
    if (memory->failed)
        return NULL;
    *s = (posterior_search){t, p, trellis_most_symbols(t), ahead, behind};
    return s;
}

/* The cost of one way or the other. */
typedef double either_way(double a, double b);

static double by_both(double a, double b) {
    return isinf(a) ? b : fmin(a, b) - log1p(exp(-fabs(a - b)));
}

typedef struct {
    const posterior_search *search;
    const double *prior, *cost;
    either_way *either;
} pass;

static double toll_of(const pass *m, const trellis_edge *e) {
    return m->prior ? trellis_toll(e, m->prior, m->search->p) : 0;
}

/* Section 0 has the index, and no symbol. */
static double symbol_cost(const pass *m, int i, const trellis_edge *e) {
    return m->cost && i > 0 ? m->cost[(i - 1) * m->search->width + e->symbol] : 0;
}

static void set_infinite(double *cost, int count) {
    for (int i = 0; i < count; i++)
        cost[i] = INFINITY;
}

static void go_back(const pass *m, int i) {
    const trellis_section *section = &m->search->trellis->section[i];
    double *ahead = m->search->ahead[i];
    set_infinite(ahead, section->states);
    for (int state = 0; state < section->states; state++)
        for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++) {
            const trellis_edge *e = &section->edge[at];
            ahead[state] = m->either(ahead[state], toll_of(m, e) + symbol_cost(m, i, e) +
                                                       m->search->ahead[i + 1][e->to]);
        }
}

static void go_forward(const pass *m, int i, double *symbol) {
    const trellis_section *section = &m->search->trellis->section[i];
    double *next = m->search->behind[i + 1];
    set_infinite(next, section[1].states);
    set_infinite(symbol, section->symbols);
    for (int state = 0; state < section->states; state++)
        for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++) {
            const trellis_edge *e = &section->edge[at];
            double reaching = m->search->behind[i][state] + toll_of(m, e);
            next[e->to] = m->either(next[e->to], reaching + symbol_cost(m, i, e));
            symbol[e->symbol] =
                m->either(symbol[e->symbol], reaching + m->search->ahead[i + 1][e->to]);
        }
    double whole = INFINITY;
    for (int at = 0; at < section->symbols; at++)
        whole = m->either(whole, symbol[at]);
    for (int at = 0; at < section->symbols; at++)
        symbol[at] -= whole;
}

static void weigh_symbols(pass m, double *symbols) {
    const int cells = m.search->trellis->cells;
    double of_index = 0;
    for (int i = cells; i > 0; i--)
        go_back(&m, i);
    for (int i = 0; i <= cells; i++)
        go_forward(&m, i, i ? symbols + (i - 1) * m.search->width : &of_index);
}

void posteriors_extrinsic(const posterior_search *s, const double *prior, const double *cost,
                          double *extrinsic) {
    weigh_symbols((pass){s, prior, cost, fmin}, extrinsic);
}

static void add_own_costs(const double *cost, int count, double *extrinsic) {
    double whole = INFINITY;
    for (int i = 0; i < count; i++)
        whole = by_both(whole, extrinsic[i] += cost[i]);
    for (int i = 0; i < count; i++)
        extrinsic[i] -= whole;
}

void posteriors_find(const posterior_search *s, const double *prior, const double *cost,
                     double *chance) {
    weigh_symbols((pass){s, prior, cost, by_both}, chance);
    for (int cell = 0; cost && cell < s->trellis->cells; cell++)
        add_own_costs(cost + cell * s->width, s->trellis->section[cell + 1].symbols,
                      chance + cell * s->width);
    for (int i = 0; i < s->trellis->cells * s->width; i++)
        chance[i] = exp(-chance[i]);
}
