/* In real numbers, with G = H^T H + diag(N0F / 2 power) and b = H^T y, the Gaussians make the cost
 * (|y|^2 - 2 b^T x + x^T G x) / N0F. Completing the square in the last coordinate leaves the same
 * form in the others, and so on to the first. G and b are worked out once for all indices. */
#include "detect/parts/index_model.h"

#include "base/linalg.h"

/* A smaller N0F, against |y|^2 + |H|^2, would be lost in the rounding of G. */
static const double least_noise_share = 1e-12;

/* A coordinate with less counts as always 0, since its ridge might overflow. */
static const double least_power = 1e-100;

struct index_model {
    const link_receiver *receiver;
    double **log_words;
    double *power; /* [index][coordinate] */
    /* Of the subblock in hand: */
    double *gram;    /* [coordinate][those up to it on its subcarrier] */
    double *matched; /* [coordinate] */
    double received, n0;
};

static void count_words(const trellis *t, double **log_words) {
    for (int i = t->cells; i >= 0; i--) {
        const trellis_section *section = &t->section[i];
        for (int state = 0; state < section->states; state++) {
            double words = 0;
            for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++)
                words += exp(log_words[i + 1][section->edge[at].to]);
            log_words[i][state] = log(words);
        }
    }
}

/* The states that the words of one index reach in a section. */
typedef struct {
    int count, *state;
    double *share; /* [state]: of those words, and 0 where none comes */
} frontier;

/* Adds a cell's power[2], and moves the shares on to `next`. */
static void cross_cell(const index_model *m, int cell, frontier *here, frontier *next,
                       double *power) {
    const trellis_section *section = &m->receiver->modem->by_value.section[cell + 1];
    while (here->count) {
        const int state = here->state[--here->count];
        for (int at = section->first_edge[state]; at < section->first_edge[state + 1]; at++) {
            const trellis_edge *e = &section->edge[at];
            const cplx x = section->symbol[e->symbol];
            const double share = here->share[state] *
                                 exp(m->log_words[cell + 2][e->to] - m->log_words[cell + 1][state]);
            power[0] += share * creal(x) * creal(x);
            power[1] += share * cimag(x) * cimag(x);
            if (next->share[e->to] == 0)
                next->state[next->count++] = e->to;
            next->share[e->to] += share;
        }
        here->share[state] = 0;
    }
}

static void measure_powers(const index_model *m, arena *memory) {
    const link_receiver *receiver = m->receiver;
    const trellis *t = &receiver->modem->by_value;
    int most = 1;
    for (int i = 1; i <= t->cells; i++)
        most = MAX(most, t->section[i].states);
    frontier sides[2];
    for (int i = 0; i < 2; i++)
        sides[i] = (frontier){0, TAKE(memory, int, most), TAKE(memory, double, most)};
    for (int index = 0; !memory->failed && index < t->section->edges; index++) {
        double *power = m->power + index * coordinate_count(receiver);
        sides[0].state[sides[0].count++] = t->section->edge[index].to;
        sides[0].share[sides[0].state[0]] = 1;
        for (int cell = 0; cell < t->cells; cell++)
            cross_cell(m, cell, &sides[cell % 2], &sides[1 - cell % 2],
                       power + coordinate_of(receiver, cell));
        sides[t->cells % 2].count = 0; /* the end has one state */
        sides[t->cells % 2].share[0] = 0;
    }
}

index_model *index_model_open(const link_receiver *receiver, arena *memory) {
    const trellis *t = &receiver->modem->by_value;
    const int count = coordinate_count(receiver);
    index_model *m = TAKE(memory, index_model, 1);
    index_model made = {receiver, TAKE(memory, double *, t->cells + 2),
                        TAKE(memory, double, t->section->edges *count),
                        TAKE(memory, double, count * 2 * receiver->tx),
                        TAKE(memory, double, count)};
    for (int i = 0; !memory->failed && i < t->cells + 2; i++)
        made.log_words[i] = TAKE(memory, double, t->section[i].states);
    if (memory->failed)
        return NULL;
    *m = made;
    count_words(t, m->log_words);
    measure_powers(m, memory);
    return m;
}

double *const *index_model_log_words(const index_model *m) {
    return m->log_words;
}

static void observe_antenna(const index_model *m, const imlab_subblock *in, int n, int t) {
    const int tx = in->tx, first = 2 * (n * tx + t);
    const cplx *h = in->h + n * in->rx * tx;
    double *real = m->gram + first * 2 * tx, *imaginary = real + 2 * tx;
    cplx matched = 0;
    for (int r = 0; r < in->rx; r++)
        matched += conj(h[r * tx + t]) * in->y[n * in->rx + r];
    m->matched[first] = creal(matched);
    m->matched[first + 1] = cimag(matched);
    for (int other = 0; other <= t; other++) {
        cplx product = 0;
        for (int r = 0; r < in->rx; r++)
            product += conj(h[r * tx + t]) * h[r * tx + other];
        real[2 * other] = imaginary[2 * other + 1] = creal(product);
        imaginary[2 * other] = cimag(product);
        real[2 * other + 1] = -cimag(product);
    }
}

void index_model_observe(index_model *m, const imlab_subblock *in) {
    m->received = linalg_energy(in->y, in->n * in->rx);
    m->n0 = fmax(in->n0,
                 least_noise_share * (m->received + linalg_energy(in->h, in->n * in->rx * in->tx)));
    for (int n = 0; n < in->n; n++)
        for (int t = 0; t < in->tx; t++)
            observe_antenna(m, in, n, t);
}

/* For the subcarrier that begins with coordinate `first`. Returns its share of the cost. */
static double factor_subcarrier(const index_model *m, int first, const double *power,
                                coordinate *c) {
    const int side = 2 * m->receiver->tx;
    double gram[2 * MAX_TX][2 * MAX_TX], matched[2 * MAX_TX], cost = 0;
    int live[2 * MAX_TX], count = 0;
    uint32_t before = 0;
    for (int i = 0; i < side; i++) {
        c[i].depends_on = before;
        c[i].weight = c[i].prior_weight = 0;
        if (power[i] < least_power)
            continue;
        before |= 1U << i;
        live[count] = i;
        for (int j = 0; j <= count; j++)
            gram[count][j] = m->gram[(first + i) * side + live[j]];
        matched[count++] = m->matched[first + i];
    }
    while (count--) {
        coordinate *own = &c[live[count]];
        const double ridge = m->n0 / (2 * power[live[count]]), *row = gram[count],
                     pivot = MAX(row[count], 0) + ridge;
        own->centre = matched[count] / pivot;
        own->weight = pivot / m->n0;
        own->prior_weight = ridge / m->n0;
        own->open = log(pivot / ridge) / 2;
        cost += own->open - own->weight * own->centre * own->centre;
        for (int i = 0; i < count; i++) {
            const double pull = own->pull[live[i]] = row[i] / pivot;
            matched[i] -= pull * matched[count];
            for (int j = 0; j <= i; j++)
                gram[i][j] -= pull * row[j];
        }
    }
    return cost;
}

double index_model_factor(const index_model *m, int index, coordinate *coordinates) {
    const int count = coordinate_count(m->receiver);
    double cost = m->received / m->n0;
    for (int first = 0; first < count; first += 2 * m->receiver->tx)
        cost += factor_subcarrier(m, first, m->power + index * count + first, coordinates + first);
    return cost;
}
