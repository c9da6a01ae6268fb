/* With the MMSE estimate e and H^H H + I/rho = U^H D U, where U is triangular with ones on its
 * diagonal, the distance is the sum over i of D_i |x_i - centre_i|^2, less the ridge's share. Here
 * centre_i = (Ue)_i - the sum over j > i of U_ij x_j.
 *
 * A child's key is its cost with the last bits given over to its number, so that sorting the keys
 * tells which children are the best. Two costs within some 1e-4 of each other can change places. */
#include "kernels/detect/survivors.h"

#include "kernels/detect/nearest.h"

/* Children are sorted a group of symbols at a time, with a row for each symbol. Row 0 has the best
 * of the groups before. */
enum { NUMBER_BITS = MOST_NUMBER_BITS };

_Static_assert(2 * MAX_LIST <= 1 << NUMBER_BITS, "a group has a symbol");

struct list_search {
    const link_receiver *receiver;
    filter_lanes *filter;
    bool weighs_dropped;
    int width, row_bits;
    int symbol_bits, per_word; /* a path has level i's symbol in field i of its words */
    int first_of[MAX_TX];      /* by level: where its word begins, */
    uint32_t shift_of[MAX_TX]; /* and its field */
    vf *child;                 /* [row][parent]: its cost */
    vi *key;
    nearest_search *nearest;  /* or NULL */
    vu *kept;                 /* [entry]: symbol << row_bits | parent */
    vf *cost;                 /* [entry] */
    vc *centre;               /* [entry] */
    vu *path, *newer;         /* [word][entry] */
    lane_gaussian *gaussians; /* [n][t] */
    vc *cancelled;            /* y and H with their means taken off */
    bool is_informed;         /* the batch has priors */
    /* Of the subcarrier in hand: */
    lane_gaussian on_level[MAX_TX];    /* for soft output */
    vu level[MAX_TX], antenna[MAX_TX]; /* by antenna, and by level */
    vc *columns;                       /* [level][r] */
    vc u[MAX_TX][MAX_TX], z[MAX_TX];
    vf d[MAX_TX];
};

lane_list lane_list_prepare(const link_receiver *receiver, const cplx *values, int symbols,
                            arena *memory) {
    lane_list l = {symbols,
                   TAKE(memory, float, symbols + LANES),
                   TAKE(memory, float, symbols + LANES),
                   TAKE(memory, float, symbols),
                   .cost = TAKE(memory, vf, receiver->list),
                   .symbol = TAKE(memory, vu, receiver->tx * receiver->list)};
    const double strongest = strongest_symbol(values, symbols);
    l.lift = (float)(strongest / receiver->modem->activity);
    for (int i = 0; !memory->failed && i < symbols; i++) {
        l.re[i] = (float)creal(values[i]);
        l.im[i] = (float)cimag(values[i]);
        l.rebate[i] = (float)((strongest - energy(values[i])) / receiver->modem->activity);
    }
    return l;
}

list_search *list_search_open(const detector_setup *setup, int width, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const int row_bits = block_bits_for(receiver->list), row = 1 << row_bits;
    list_search *s = TAKE(memory, list_search, 1);
    if (s)
        *s = (list_search){receiver,
                           filter_open(setup, false, memory),
                           setup->soft || scheme_is(receiver->modem, SCHEME_TRELLIS),
                           width,
                           row_bits,
                           bits_for(width),
                           32 / bits_for(width),
                           .child = TAKE(memory, vf, 1 << NUMBER_BITS),
                           .key = TAKE(memory, vi, 1 << NUMBER_BITS),
                           .nearest = nearest_open(setup, memory),
                           .kept = TAKE(memory, vu, 2 * row),
                           .cost = TAKE(memory, vf, row),
                           .centre = TAKE(memory, vc, row),
                           .path = TAKE(memory, vu, MAX_TX * row),
                           .newer = TAKE(memory, vu, MAX_TX * row),
                           .gaussians = TAKE(memory, lane_gaussian, receiver->n * receiver->tx),
                           .cancelled =
                               TAKE(memory, vc, receiver_y_size(receiver) * (1 + receiver->tx)),
                           .columns = TAKE(memory, vc, receiver->tx * receiver->h_rows)};
    for (int level = 0; s && level < receiver->tx; level++) {
        s->first_of[level] = level / s->per_word * row;
        s->shift_of[level] = (uint32_t)(level % s->per_word * s->symbol_bits);
    }
    return s;
}

/* The antenna with the least mse gets the last level. */
INLINE void order_antennas(list_search *s, const vf *mse, int tx) {
    for (int t = 0; t < tx; t++)
        s->level[t] = s->antenna[t] = (vu){0};
    for (int t = 0; t < tx; t++)
        for (int earlier = 0; earlier < t; earlier++) {
            vu is_worse = (vu)(mse[earlier] < mse[t]) & 1;
            s->level[earlier] += is_worse;
            s->level[t] += 1 - is_worse;
        }
    for (uint32_t t = 1; t < (uint32_t)tx; t++)
        for (uint32_t i = 0; i < (uint32_t)tx; i++)
            s->antenna[i] = choose_u(s->level[t] == i, splat_u(t), s->antenna[i]);
}

/* by_antenna[t] of the antenna on level i. */
INLINE vc on_level(const list_search *s, const vc *by_antenna, int i, int tx) {
    vc value = by_antenna[0];
    UNROLL
    for (int t = 1; t < tx; t++)
        value = choose_c(s->antenna[i] == (uint32_t)t, by_antenna[t], value);
    return value;
}

/* Row i of D U. */
INLINE vc reduced_gram(const list_search *s, int i, int j, int rx) {
    vc sum = {0};
    for (int r = 0; r < rx; r++)
        sum = add_conj_mul(sum, s->columns[i * rx + r], s->columns[j * rx + r]);
    for (int k = 0; k < i; k++)
        sum = sub_conj_mul(sum, scale(s->u[k][i], s->d[k]), s->u[k][j]);
    return sum;
}

static void order_gaussians(list_search *s, const lane_gaussian *g) {
    for (int i = 0; i < s->receiver->tx; i++) {
        lane_gaussian own = g[0];
        for (int t = 1; t < s->receiver->tx; t++) {
            const vi is_here = s->antenna[i] == (uint32_t)t;
            own.mean = choose_c(is_here, g[t].mean, own.mean);
            own.variance = choose(is_here, g[t].variance, own.variance);
            own.lift = choose(is_here, g[t].lift, own.lift);
            own.log_weight = choose(is_here, g[t].log_weight, own.log_weight);
        }
        s->on_level[i] = own;
    }
}

INLINE void factor(list_search *s, const vc *h, int n, int tx, int rx) {
    vc estimate[MAX_TX];
    order_antennas(s, s->filter->mse + n * tx, tx);
    if (s->weighs_dropped)
        order_gaussians(s, s->gaussians + n * tx);
    for (int i = 0; i < tx; i++) {
        estimate[i] = on_level(s, s->filter->estimate + n * tx, i, tx);
        for (int r = 0; r < rx; r++)
            s->columns[i * rx + r] = on_level(s, h + r * tx, i, tx);
    }
    for (int i = 0; i < tx; i++) {
        const vf ridge =
            s->is_informed ? s->filter->n0 / s->on_level[i].variance : splat(s->filter->ridge);
        s->d[i] = larger(reduced_gram(s, i, i, rx).re, splat(0)) + ridge;
        vf reciprocal = 1 / s->d[i];
        s->z[i] = estimate[i];
        for (int j = i + 1; j < tx; j++) {
            s->u[i][j] = scale(reduced_gram(s, i, j, rx), reciprocal);
            s->z[i] = add_mul(s->z[i], s->u[i][j], estimate[j]);
        }
    }
}

/* On rectangular QAM, a point is quicker to work out than to fetch from a long table. */
INLINE vc value_on_grid(const alphabet *a, vu symbol) {
    const int low = a->axis_bits[1], most_bits = MAX_LABEL_BITS / 2; /* a constant, to unroll */
    const vc point = {level_amplitude(a, 0, level_of_label(symbol >> low, most_bits)),
                      level_amplitude(a, 1, level_of_label(symbol & ((1U << low) - 1), most_bits))};
    return where_c(symbol != (uint32_t)a->size, point);
}

INLINE void find_centres(const list_search *s, const lane_list *symbols, int level, bool on_grid) {
    const alphabet a = s->filter->setup->alphabet;
    const lane_list l = *symbols;
    const uint32_t mask = (1U << s->symbol_bits) - 1;
    const vc z = s->z[level];
    const int last = s->receiver->tx - 1;
    vc *centre = s->centre;
    centre[0] = z;
    for (int j = last; j > level; j--) {
        const vu *path = s->path + s->first_of[j];
        const vu shift = splat_u(s->shift_of[j]);
        const vc u = s->u[level][j];
        for (int entry = 0; entry < l.count; entry++) {
            const vu symbol = (path[entry] >> shift) & mask;
            centre[entry] = sub_mul(j == last ? z : centre[entry], u,
                                    on_grid ? value_on_grid(&a, symbol) : symbol_value(&l, symbol));
        }
    }
}

/* With so few bits given over, a key still has all that is needed of its cost. */
INLINE bool keys_keep_costs(uint32_t numbers) {
    return numbers < 1 << 8;
}

/* Makes the children that have this symbol, in their row. Returns the end of the keys. */
INLINE vi *add_children(const list_search *s, const lane_list *l, int symbol, vf weight, vf extra,
                        int first, uint32_t numbers, vi *key) {
    const vc value = splat_c(l->re[symbol], l->im[symbol]), *centre = s->centre;
    const vf *parent = s->cost;
    const int count = l->count;
    vf *child = s->child + first;
    vu number = splat_u((uint32_t)first);
    UNROLL
    for (int entry = 0; entry < count; entry++, number += 1) {
        vf cost = fused(squared(sub(centre[entry], value)), weight, parent[entry] + extra);
        cost = smaller(cost, splat(FAR_COST));
        key[entry] = key_of(cost, numbers, number);
        if (!keys_keep_costs(numbers))
            child[entry] = cost;
    }
    return key + count;
}

/* Returns how many are left. */
static int sort_keys(const list_search *s, int count, bool in_order) {
    const int wanted = MIN(s->receiver->list, count);
    if (count > wanted || in_order)
        sort_least(s->key, count, s->row_bits, wanted);
    return wanted;
}

/* Moves the children of the first keys to row 0, and notes where they came from. */
static void keep_children(const list_search *s, int count, int first_symbol, uint32_t numbers) {
    const uint32_t row = 1U << s->row_bits;
    const vi *key = s->key;
    vf cost[MAX_LIST], *child = s->child;
    vu *kept = s->kept, *origin = kept + row;
    if (keys_keep_costs(numbers)) { /* and then there is only one group */
        for (int entry = 0; entry < count; entry++) {
            child[entry] = (vf)key_of((vf)key[entry], numbers, splat_u(numbers / 2));
            kept[entry] = ((vu)key[entry] & numbers) - row;
        }
        return;
    }
    for (int entry = 0; entry < count; entry++) {
        vu number = (vu)key[entry] & numbers;
        cost[entry] = gather(child, number);
        origin[entry] = number - row + ((uint32_t)first_symbol << s->row_bits);
        if (first_symbol)
            origin[entry] =
                choose_u(number < row, (vu)gather((vf *)kept, number & (row - 1)), origin[entry]);
    }
    for (int entry = 0; entry < count; entry++) {
        child[entry] = cost[entry];
        kept[entry] = origin[entry];
    }
}

/* Where all symbols of the first level were kept, a parent's number is its symbol. */
static void extend_paths(list_search *s, int level, int count, bool kept_all) {
    const int last = s->receiver->tx - 1, row = 1 << s->row_bits, own = s->first_of[level];
    const vu *kept = s->kept, to_symbol = splat_u((uint32_t)s->row_bits),
             to_field = splat_u(s->shift_of[level]);
    vu *newer = s->newer;
    for (int entry = 0; entry < count; entry++)
        newer[own + entry] = kept[entry] >> to_symbol << to_field;
    for (int first = level < last ? s->first_of[level + 1] : INT32_MAX; first <= s->first_of[last];
         first += row) {
        const vf *older = (const vf *)s->path + first;
        for (int entry = 0; entry < count; entry++) {
            vu parent = kept[entry] & (uint32_t)(row - 1);
            vu path = kept_all && level + 1 == last ? parent << s->shift_of[last]
                                                    : (vu)gather(older, parent);
            newer[first + entry] = first == own ? path | newer[first + entry] : path;
        }
    }
    vu *spare = s->path;
    s->path = s->newer;
    s->newer = spare;
}

/* What a symbol costs on a level beside its distance. `bias` begins at this subcarrier's cell of
 * antenna 0. */
INLINE vf extra_cost(const list_search *s, const lane_list *l, int level, int symbol,
                     const vf *bias) {
    if (!bias)
        return splat(l->rebate[symbol]);
    const vf own = larger(
        gather(bias + symbol, s->antenna[level] * (uint32_t)(s->receiver->n * s->width)), splat(0));
    if (!s->is_informed)
        return l->rebate[symbol] + own;
    const lane_gaussian *g = &s->on_level[level];
    const vf apart = squared(sub(splat_c(l->re[symbol], l->im[symbol]), g->mean));
    return larger(g->lift + own - apart / g->variance, splat(0));
}

/* The cost of the children that a level drops and of the last that it keeps. Each child counts by
 * its weight against that last one, up to 1, so no child has to be told from its equal. */
static vf weigh_dropped(const list_search *s, const lane_list *l, int level, const vf *bias,
                        int kept) {
    enum { FARTHEST = 16 };
    const vf weight = s->d[level] * (1 / s->filter->n0), last = s->child[kept - 1];
    vf sum = splat((float)(1 - kept));
    for (int symbol = 0; symbol < l->symbols; symbol++) {
        const vc value = splat_c(l->re[symbol], l->im[symbol]);
        const vf room = last - extra_cost(s, l, level, symbol, bias);
        for (int entry = 0; entry < l->count; entry++) {
            const vf lead =
                fused_off(squared(sub(s->centre[entry], value)), weight, room - s->cost[entry]);
            if (l->symbols <= FEW_SYMBOLS || has_weight_within(lead, FARTHEST))
                sum += weight_within(smaller(lead, splat(0)), FARTHEST);
        }
    }
    return last - logarithm(larger(sum, splat(1)));
}

/* Leaves the best children in row 0, and returns their number. */
static int try_all_symbols(const list_search *s, const lane_list *l, int level, vf weight,
                           const vf *bias) {
    const int group = (1 << (NUMBER_BITS - s->row_bits)) - 1;
    const uint32_t numbers = (1U << (s->row_bits + bits_for(1 + MIN(l->symbols, group)))) - 1;
    int count = 0;
    for (int first = 0; first < l->symbols; first += group) {
        vi *key = s->key;
        for (int entry = 0; entry < count; entry++)
            *key++ = key_of(s->child[entry], numbers, splat_u((uint32_t)entry));
        for (int symbol = first; symbol < MIN(first + group, l->symbols); symbol++) {
            const vf extra = extra_cost(s, l, level, symbol, bias);
            key = add_children(s, l, symbol, weight, extra, (symbol - first + 1) << s->row_bits,
                               numbers, key);
        }
        count = sort_keys(s, (int)(key - s->key), level == 0);
        keep_children(s, count, first, numbers);
    }
    return count;
}

/* Returns what weigh_dropped does, or FAR_COST. */
static vf grow(list_search *s, lane_list *l, int level, const vf *bias) {
    const vf weight = s->d[level] * (1 / s->filter->n0);
    const bool by_nearest = s->nearest && !bias; /* a bias can favour any point */
    const lane_parents parents = {l->count, s->cost, s->centre, weight, l->lift};
    find_centres(s, l, level, by_nearest);
    const int count = by_nearest ? nearest_children(s->nearest, &parents, s->child, s->kept)
                                 : try_all_symbols(s, l, level, weight, bias);
    const bool drops = s->weighs_dropped && l->count * l->symbols > count;
    const vf dropped = drops ? weigh_dropped(s, l, level, bias, count) : splat(FAR_COST);
    for (int entry = 0; entry < count; entry++)
        s->cost[entry] = s->child[entry];
    extend_paths(s, level, l->count = count, !by_nearest && l->symbols <= s->receiver->list);
    return dropped;
}

/* Antenna t's symbols, from whichever level it has in each lane. */
static void read_symbols(const list_search *s, const lane_list *l, int t) {
    const uint32_t per_word = (uint32_t)s->per_word, mask = (1U << s->symbol_bits) - 1;
    const int count = l->count;
    vu *symbol = l->symbol + t * s->receiver->list;
    for (int level = 0; level < s->receiver->tx; level += s->per_word) {
        const vu *path = s->path + s->first_of[level], field = s->level[t] - (uint32_t)level;
        const vi is_here = field < per_word;
        const vu shift = (field & (vu)is_here) * (uint32_t)s->symbol_bits, own = (vu)is_here & mask;
        for (int entry = 0; entry < count; entry++)
            symbol[entry] = ((path[entry] >> shift) & own) | (level ? symbol[entry] : (vu){0});
    }
}

static void finish_list(const list_search *s, lane_list *l, const vf *bias) {
    const vf best = s->cost[0];
    l->reach = s->cost[l->count - 1] - best + MISSING_MARGIN + TIE_BREAK / (1 + best);
    for (int entry = 0; entry < l->count; entry++)
        l->cost[entry] = s->cost[entry] - best;
    for (int t = 0; t < s->receiver->tx; t++) {
        read_symbols(s, l, t);
        if (bias)
            add_by_symbol(l, l->symbol + t * s->receiver->list,
                          bias + t * s->receiver->n * s->width, -1, l->cost);
    }
}

/* As weigh_endings and set_offsets together. dropped[level] is from `grow`. */
static void weigh_the_rest(const list_search *s, lane_list *l, vf *dropped) {
    const int tx = s->receiver->tx;
    const float n0 = s->filter->n0;
    vf open = {0};
    for (int i = 0; i < tx; i++) {
        const lane_gaussian *g = &s->on_level[i];
        dropped[i] += open;
        open += g->lift - g->log_weight + logarithm(s->d[i] * g->variance / n0);
    }
    const vf parts[] = {-lanes_log_weight(dropped, tx), -lanes_log_weight(s->cost, l->count)};
    const vf total = larger(open, -lanes_log_weight(parts, 2)) - s->cost[0];
    l->dropped = parts[0] - s->cost[0];
    for (int t = 0; t < tx; t++)
        l->antenna[t].offset =
            total + l->antenna[t].log_weight + logarithm(n0 * l->mse[t] / l->antenna[t].variance);
}

static void fit_gaussians(const list_search *s, const vf *bias, lane_list *lists) {
    const link_receiver *receiver = s->receiver;
    for (int n = 0; n < receiver->n; n++) {
        lane_list *l = &lists[n];
        l->antenna = s->gaussians + n * receiver->tx;
        l->estimate = s->filter->estimate + n * receiver->tx;
        l->mse = s->filter->mse + n * receiver->tx;
        for (int t = 0; t < receiver->tx; t++)
            l->antenna[t] =
                gaussian_fit(receiver->modem, (lane_symbols){l->symbols, l->re, l->im, l->lift},
                             bias ? bias + (t * receiver->n + n) * s->width : NULL, s->is_informed);
    }
}

static void search_subcarrier(list_search *s, const vc *h, int n, lane_list *l, const vf *bias) {
    const int tx = s->receiver->tx;
    vf dropped[MAX_TX];
    if (tx == 4 && s->receiver->h_rows == 4)
        factor(s, h, n, 4, 4);
    else
        factor(s, h, n, tx, s->receiver->h_rows);
    l->count = 1;
    s->cost[0] = splat(0);
    for (int level = tx - 1; level >= 0; level--)
        dropped[level] = grow(s, l, level, bias);
    if (s->weighs_dropped)
        weigh_the_rest(s, l, dropped);
    finish_list(s, l, bias);
}

void list_search_run(list_search *s, batch *b, const vf *bias, lane_list *lists) {
    s->is_informed = b->prior != NULL;
    if (s->weighs_dropped)
        fit_gaussians(s, bias, lists);
    if (s->is_informed)
        gaussians_filter(s->filter, b, s->gaussians, s->cancelled);
    else
        filter_batch(s->filter, b);
    for (int n = 0; n < s->receiver->n; n++)
        search_subcarrier(s, b->h + n * s->receiver->h_rows * s->receiver->tx, n, &lists[n],
                          bias ? bias + n * s->width : NULL);
}
