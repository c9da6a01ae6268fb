/* One pass back through the trellis and one forward, with costs that are -ln of a probability. */
#include "scheme/parts/letters.h"

struct letter_search {
    const trellis *trellis;
    int p, width;
    double **ahead, **behind; /* [section][state]: the cost to the end, and from the start */
};

letter_search *letters_open(const imlab_link *link, arena *memory) {
    const trellis *t = &link->by_value;
    letter_search *s = TAKE(memory, letter_search, 1);
    double **ahead = TAKE(memory, double *, t->cells + 2),
           **behind = TAKE(memory, double *, t->cells + 2);
    for (int i = 0; !memory->failed && i < t->cells + 2; i++) {
        ahead[i] = TAKE(memory, double, t->section[i].states);
        behind[i] = TAKE(memory, double, t->section[i].states);
    }
    if (memory->failed)
        return NULL;
    *s = (letter_search){t, link->p, trellis_most_letters(t), ahead, behind};
    return s;
}

/* The cost of one way or the other. */
typedef double either_way(double a, double b);

static double by_both(double a, double b) {
    return isinf(a) ? b : fmin(a, b) - log1p(exp(-fabs(a - b)));
}

typedef struct {
    const letter_search *search;
    const double *prior, *cost;
    either_way *either;
} pass;

static double toll_of(const pass *m, const trellis_edge *e) {
    return m->prior ? trellis_toll(e, m->prior, m->search->p) : 0;
}

/* Section 0 has the index, and no letter. */
static double letter_cost(const pass *m, int i, const trellis_edge *e) {
    return m->cost && i > 0 ? m->cost[(i - 1) * m->search->width + e->letter] : 0;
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
            ahead[state] = m->either(ahead[state], toll_of(m, e) + letter_cost(m, i, e) +
                                                       m->search->ahead[i + 1][e->to]);
        }
}

static void go_forward(const pass *m, int i, double *letter) {
    const trellis_section *section = &m->search->trellis->section[i];
    double *next = m->search->behind[i + 1];
    set_infinite(next, section[1].states);
    set_infinite(letter, section->letters);
    for (int state = 0; state < section->states; state++)
        for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++) {
            const trellis_edge *e = &section->edge[at];
            double reaching = m->search->behind[i][state] + toll_of(m, e);
            next[e->to] = m->either(next[e->to], reaching + letter_cost(m, i, e));
            letter[e->letter] =
                m->either(letter[e->letter], reaching + m->search->ahead[i + 1][e->to]);
        }
    double whole = INFINITY;
    for (int at = 0; at < section->letters; at++)
        whole = m->either(whole, letter[at]);
    for (int at = 0; at < section->letters; at++)
        letter[at] -= whole;
}

static void weigh_letters(pass m, double *letters) {
    const int cells = m.search->trellis->cells;
    double of_index = 0;
    for (int i = cells; i > 0; i--)
        go_back(&m, i);
    for (int i = 0; i <= cells; i++)
        go_forward(&m, i, i ? letters + (i - 1) * m.search->width : &of_index);
}

void letters_advise(const letter_search *s, const double *prior, const double *cost,
                    double *advice) {
    weigh_letters((pass){s, prior, cost, fmin}, advice);
}

void letters_chances(const letter_search *s, const double *prior, double *chance) {
    weigh_letters((pass){s, prior, NULL, by_both}, chance);
    for (int i = 0; i < s->trellis->cells * s->width; i++)
        chance[i] = exp(-chance[i]);
}
