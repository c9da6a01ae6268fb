#include "kernels/detect/telling.h"

list_talk list_talk_prepare(const detector_setup *setup, int width, arena *memory) {
    const imlab_link *link = setup->link;
    return (list_talk){link,
                       list_search_open(setup, width, memory),
                       TAKE(memory, lane_list, link->n),
                       width,
                       TAKE(memory, vf, link->tx * link->n * width),
                       TAKE(memory, vf, link->tx * link->n * width)};
}

/* Fills total[entry], and returns the entry where it is least. */
static vu add_hints(const list_talk *talk, int n, vf *total) {
    const lane_list *l = &talk->lists[n];
    vf least = splat(INFINITY);
    vu best = {0};
    for (int entry = 0; entry < l->count; entry++) {
        vf sum = l->cost[entry];
        for (int t = 0; t < talk->link->tx; t++)
            sum +=
                gather(talk->hint + talk_cell(talk, t, n), l->letter[t * talk->link->list + entry]);
        offer(&least, &best, total[entry] = sum, splat_u((uint32_t)entry));
    }
    return best;
}

/* Antenna t's best entry for each letter, less its own hint. */
static void read_list(const list_talk *talk, int t, int n, const vf *total) {
    const lane_list *l = &talk->lists[n];
    const vu *letter = l->letter + t * talk->link->list;
    const vf *hint = talk->hint + talk_cell(talk, t, n);
    vf *cost = talk->cost + talk_cell(talk, t, n);
    for (int s = 0; s < l->letters; s++) {
        vf least = splat(FAR_COST);
        for (int entry = 0, count = l->count; entry < count; entry++)
            least = smaller_unless(letter[entry] != (uint32_t)s, total[entry], least);
        cost[s] = least - hint[s];
    }
}

static void try_neighbours(const list_talk *talk, const batch *b, int t, int n, const vc *residual,
                           vu own) {
    const lane_list *l = &talk->lists[n];
    const int tx = talk->link->tx, rx = talk->link->h_rows;
    vf *cost = talk->cost + talk_cell(talk, t, n), power = {0};
    vc matched = {0};
    for (int r = 0; r < rx; r++) {
        vc gain = b->h[(n * rx + r) * tx + t];
        matched = add_conj_mul(matched, gain, residual[r]);
        power = add_squared(power, gain);
    }
    const vf base = gather(cost, own), precision = splat(1 / b->n0);
    const vc value = letter_value(l, own), twice = add(matched, matched);
    for (int s = 0; s < l->letters; s++) {
        vc step = sub(splat_c(l->re[s], l->im[s]), value);
        cost[s] =
            smaller(fused(sub_dot(power * squared(step), step, twice), precision, base), cost[s]);
    }
}

/* `hinted` is what the other antennas' hints add to their bias. */
static void add_dropped(const lane_list *l, int t, float n0, vf hinted, vf *cost) {
    const lane_stand_in *g = &l->antenna[t];
    const vf precision = 1 / (n0 * l->mse[t]), prior_precision = 1 / g->variance;
    for (int s = 0; s < l->letters; s++) {
        const vc value = splat_c(l->re[s], l->im[s]);
        vf filtered = fused(squared(sub(value, l->estimate[t])), precision, g->offset);
        filtered = fused_off(squared(sub(value, g->mean)), prior_precision, filtered);
        cost[s] = smaller(larger(filtered, l->dropped) + hinted, cost[s]);
    }
}

static void subtract_least(vf *cost, int count) {
    vf least = cost[0];
    for (int s = 1; s < count; s++)
        least = smaller(cost[s], least);
    for (int s = 0; s < count; s++)
        cost[s] = smaller(cost[s] - least, splat(FAR_COST));
}

static void tell_antennas(const list_talk *talk, const batch *b, int n) {
    const lane_list *l = &talk->lists[n];
    const int tx = talk->link->tx, rx = talk->link->h_rows;
    vf total[MAX_LIST], hinted[MAX_TX], all_hinted = {0};
    vc residual[MAX_H_ROWS];
    vu best = add_hints(talk, n, total), own[MAX_TX];
    COPY(residual, b->y + n * rx, rx);
    for (int t = 0; t < tx; t++) {
        all_hinted += hinted[t] = l->antenna[t].log_weight -
                                  lanes_log_weight(talk->hint + talk_cell(talk, t, n), l->letters);
        own[t] = (vu)gather((const vf *)l->letter + t * talk->link->list, best);
        vc value = letter_value(l, own[t]);
        for (int r = 0; r < rx; r++)
            residual[r] = sub_mul(residual[r], b->h[(n * rx + r) * tx + t], value);
    }
    for (int t = 0; t < tx; t++) {
        read_list(talk, t, n, total);
        try_neighbours(talk, b, t, n, residual, own[t]);
        const int cell = talk_cell(talk, t, n);
        if (scheme_streams_interfere(talk->link))
            add_dropped(l, t, b->n0, all_hinted - hinted[t], talk->cost + cell);
        subtract_least(talk->cost + cell, l->letters);
    }
}

void list_talk_tell(const list_talk *talk, const batch *b) {
    for (int n = 0; n < talk->link->n; n++)
        tell_antennas(talk, b, n);
}
