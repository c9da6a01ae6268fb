/* A cell's weights are a table with an axis for each stream. One axis after the other is summed
 * from symbols to roles, under that stream's priors. The same steps backwards then say how much of
 * the whole goes through each symbol in each role. It all multiplies weights, so only the symbols
 * and the bits need an exponential. */
#include "kernels/detect/roles.h"

#include "scheme/parts/walk.h"
#include <float.h>

enum { MOST_ROLES = 256 };

/* A symbol has weight up to so many nats behind its cell's best. That leaves out nothing that an
 * LLR shows, as long as all words together have `least_total`, which is exp(-48), of the weight
 * that the other cells could lend it. */
static const float reach = 84, least_total = 1.4e-21F;

/* One symbol of a role, or one index. */
typedef struct {
    const trellis_edge *edge;
    int role, symbol;
} option;

typedef struct {
    int roles, symbols;
    int first, end; /* its options */
    /* [j]: the weights with j axes summed, and the derivative of the total by each */
    vf *table[MAX_TX + 1], *slope[MAX_TX + 1];
} cell;

struct role_lanes {
    int streams, p, cells, width;
    int indices, combinations; /* of one stream, and of all side by side */
    int options;               /* the indices come first */
    option *option;
    cell *cell;
    int *role;   /* [combination][cell]: the streams' roles, as a place in the last table */
    vf *weight;  /* [the modem's stream][option], from the priors */
    vf *through; /* [stream][option]: the weight of all words that have it */
};

static int edge_count(const trellis_section *s, int state) {
    return s->first_edge[state + 1] - s->first_edge[state];
}

static bool states_have_one_successor(const trellis_section *s) {
    for (int state = 0; state < s->states; state++)
        for (int i = s->first_edge[state] + 1; i < s->first_edge[state + 1]; i++)
            if (s->edge[i].to != s->edge[i - 1].to)
                return false;
    return true;
}

static bool have_one_role(const trellis_section *s, int state, int other) {
    const trellis_edge *a = s->edge + s->first_edge[state], *b = s->edge + s->first_edge[other];
    bool same = edge_count(s, state) == edge_count(s, other);
    for (int i = 0; same && i < edge_count(s, state); i++)
        same = a[i].settled == b[i].settled && a[i].bits == b[i].bits && a[i].symbol == b[i].symbol;
    return same;
}

/* Lists a cell's roles and their options. It moves state[index] on to the next section, and writes
 * role[index][cell]. Returns false if there are too many. */
static bool find_roles(role_lanes *r, const trellis_section *s, int n, int *state, int *role) {
    int model[MOST_ROLES];
    cell *c = &r->cell[n];
    *c = (cell){.symbols = s->symbols, .first = r->options};
    for (int index = 0; index < r->indices; index++) {
        const trellis_edge *e = s->edge + s->first_edge[state[index]];
        int found = 0;
        while (found < c->roles && !have_one_role(s, state[index], model[found]))
            found++;
        if (found == MOST_ROLES)
            return false;
        if (found == c->roles) {
            model[c->roles++] = state[index];
            for (int i = 0; i < edge_count(s, state[index]); i++)
                r->option[r->options++] = (option){e + i, found, e[i].symbol};
        }
        role[index * r->cells + n] = found;
        state[index] = e->to;
    }
    c->end = r->options;
    return true;
}

static void take_tables(role_lanes *r, const int *role, arena *memory) {
    r->role = TAKE(memory, int, r->combinations * r->cells);
    for (int n = 0; !memory->failed && n < r->cells; n++) {
        cell *c = &r->cell[n];
        for (int j = 0; j <= r->streams; j++) {
            const int size = joint_size(c->roles, j) * joint_size(c->symbols, r->streams - j);
            c->table[j] = TAKE(memory, vf, size);
            c->slope[j] = TAKE(memory, vf, j ? size : 0);
        }
        for (int i = 0; i < r->combinations; i++)
            for (int j = 0, left = i, step = 1; j < r->streams;
                 j++, left /= r->indices, step *= c->roles)
                r->role[i * r->cells + n] += step * role[left % r->indices * r->cells + n];
    }
}

role_lanes *role_lanes_open(const link_modem *modem, const trellis *t, int streams, arena *memory) {
    const int indices = t->section[0].edges;
    int edges = indices;
    for (int i = 1; i <= t->cells; edges += t->section[i++].edges)
        if (!states_have_one_successor(&t->section[i]))
            return NULL;
    role_lanes *r = TAKE(memory, role_lanes, 1);
    option *options = TAKE(memory, option, edges);
    cell *cells = TAKE(memory, cell, t->cells);
    int *state = TAKE(memory, int, indices), *role = TAKE(memory, int, indices * t->cells);
    if (memory->failed)
        return NULL;
    *r = (role_lanes){
        streams, modem->p, t->cells, trellis_most_symbols(t), indices, joint_size(indices, streams),
        indices, options,  cells};
    for (int index = 0; index < indices; index++) {
        options[index].edge = &t->section[0].edge[index];
        state[index] = options[index].edge->to;
    }
    for (int n = 0; n < t->cells; n++)
        if (!find_roles(r, &t->section[n + 1], n, state, role))
            return NULL;
    take_tables(r, role, memory);
    r->weight = TAKE(memory, vf, modem->streams * r->options);
    r->through = TAKE(memory, vf, streams * r->options);
    return memory->failed ? NULL : r;
}

/* A bit's likelier value has the weight 1. */
void role_lanes_set_priors(const role_lanes *r, int stream, const vf *prior) {
    vf of_bit[MAX_WORD_BITS][2], *weight = r->weight + stream * r->options;
    for (int bit = 0; bit < r->p; bit++) {
        const vf llr = prior[r->p - 1 - bit], less = exponential(-magnitude(llr));
        of_bit[bit][0] = choose(llr < 0, less, splat(1));
        of_bit[bit][1] = choose(llr < 0, splat(1), less);
    }
    for (int i = 0, count = r->options; i < count; i++) {
        const trellis_edge *e = r->option[i].edge;
        vf product = splat(1);
        for (uint64_t left = e->settled; left;) {
            const int bit = pattern_pop(&left);
            product *= of_bit[bit][(e->bits >> bit) & 1];
        }
        weight[i] = product;
    }
}

void role_lanes_chances(const role_lanes *r, int stream, vf *chance) {
    const vf *weight = r->weight + stream * r->options;
    vf all_indices = {0};
    for (int index = 0; index < r->indices; index++)
        all_indices += weight[index];
    for (int n = 0; n < r->cells; n++, chance += r->width) {
        const cell *c = &r->cell[n];
        vf *share = c->slope[1], *total = c->table[1];
        for (int role = 0; role < c->roles; role++)
            share[role] = total[role] = splat(0);
        for (int index = 0; index < r->indices; index++)
            share[r->role[index * r->cells + n]] += weight[index];
        for (int i = c->first; i < c->end; i++)
            total[r->option[i].role] += weight[i];
        for (int role = 0; role < c->roles; role++)
            share[role] /= total[role] * all_indices;
        ZERO(chance, c->symbols);
        for (int i = c->first; i < c->end; i++) {
            const option o = r->option[i];
            chance[o.symbol] = fused(share[o.role], weight[i], chance[o.symbol]);
        }
    }
}

/* Fills the first table, and returns the least cost. */
INLINE vf weigh_symbols(const cell *c, const vf *cost, int count) {
    vf least = cost[0], *weight = c->table[0];
    for (int i = 1; i < count; i++)
        least = smaller(cost[i], least);
    for (int i = 0; i < count; i++)
        weight[i] = weight_within(least - cost[i], reach);
    return least;
}

/* table[j] is [outer][symbol][inner], and table[j + 1] is [outer][role][inner]. */
INLINE void sum_axis(const role_lanes *r, const cell *c, int j, int streams, const vf *weight) {
    const int outer = joint_size(c->roles, j), inner = joint_size(c->symbols, streams - 1 - j);
    const option *options = r->option;
    const vf *from = c->table[j];
    vf *to = c->table[j + 1];
    for (int a = 0; a < outer; a++, from += c->symbols * inner, to += c->roles * inner)
        for (int i = c->first, end = c->end, role = -1; i < end; role = options[i++].role) {
            const vf *in = from + options[i].symbol * inner, w = weight[i];
            vf *out = to + options[i].role * inner;
            const bool is_first = options[i].role != role;
            for (int b = 0; b < inner; b++)
                out[b] = is_first ? w * in[b] : fused(w, in[b], out[b]);
        }
}

/* From slope[j + 1] to the stream's `through`, and to slope[j]. */
INLINE void share_axis(const role_lanes *r, const cell *c, int j, int streams, const vf *weight) {
    const int outer = joint_size(c->roles, j), inner = joint_size(c->symbols, streams - 1 - j);
    const vf *table = c->table[j], *later = c->slope[j + 1];
    vf *slope = c->slope[j], *through = r->through + j * r->options;
    if (j)
        ZERO(slope, outer * c->symbols * inner);
    for (int i = c->first, end = c->end; i < end; i++) {
        const option o = r->option[i];
        const vf w = weight[i];
        vf sum = {0};
        for (int a = 0; a < outer; a++) {
            const int in = (a * c->symbols + o.symbol) * inner,
                      out = (a * c->roles + o.role) * inner;
            for (int b = 0; b < inner; b++) {
                sum = fused(table[in + b], later[out + b], sum);
                if (j)
                    slope[in + b] = fused(w, later[out + b], slope[in + b]);
            }
        }
        through[i] = w * sum;
    }
}

/* Fills the indices' `through` and the last slopes, and returns the total weight. */
INLINE vf sum_combinations(const role_lanes *r, int streams, const vf *weight) {
    const int cells = r->cells, options = r->options, last = r->indices - 1;
    const int index_bits = __builtin_ctz((unsigned)r->indices);
    const cell *c = r->cell;
    vf total = {0};
    for (int n = 0; n < cells; n++)
        ZERO(c[n].slope[streams], joint_size(c[n].roles, streams));
    for (int j = 0; j < streams; j++)
        ZERO(r->through + j * options, r->indices);
    for (int i = 0; i < r->combinations; i++) {
        const int *role = r->role + i * cells;
        vf product = splat(1);
        for (int n = 0; n < cells; n++)
            product *= c[n].table[streams][role[n]];
        for (int j = 0; j < streams; j++)
            product *= weight[j * options + (i >> (streams - 1 - j) * index_bits & last)];
        for (int n = 0; n < cells; n++)
            c[n].slope[streams][role[n]] += product;
        for (int j = 0; j < streams; j++)
            r->through[j * options + (i >> (streams - 1 - j) * index_bits & last)] += product;
        total += product;
    }
    for (int n = 0; n < cells; n++)
        for (int i = 0, count = joint_size(c[n].roles, streams); i < count; i++)
            c[n].slope[streams][i] /= larger(c[n].table[streams][i], splat(FLT_MIN));
    return total;
}

static void write_llrs(const role_lanes *r, const vf *through, vf total, const vf *prior, vf *llr) {
    const vf share = 1 / total;
    vf odds[MAX_WORD_BITS][2];
    ZERO(odds, r->p);
    for (int i = 0, count = r->options; i < count; i++) {
        const trellis_edge e = *r->option[i].edge;
        for (uint64_t left = e.settled; left;) {
            const int bit = pattern_pop(&left);
            odds[bit][(e.bits >> bit) & 1] += through[i];
        }
    }
    for (int bit = 0; bit < r->p; bit++) {
        const vf *own = odds[r->p - 1 - bit];
        llr[bit] = saturate(whole_log_odds((vf[]){own[0] * share, own[1] * share}) - prior[bit]);
    }
}

/* The most by which cells can multiply a weight. Many bits with weak priors make that large. */
INLINE vf largest_factor(const role_lanes *r, int streams) {
    vf product = splat(1);
    for (const cell *c = r->cell; c < r->cell + r->cells; c++) {
        vf most = splat(1);
        for (int i = 0, count = joint_size(c->roles, streams); i < count; i++)
            most = larger(c->table[streams][i], most);
        product *= most;
    }
    return product;
}

/* Returns the lanes whose LLRs hold. */
INLINE vi weigh_words(const role_lanes *r, const path_lanes *paths, int streams, const vf *weight,
                      const vf *prior, vf *llr) {
    vf least = {0};
    for (int n = 0; n < r->cells; n++) {
        const cell *c = &r->cell[n];
        least += weigh_symbols(c, path_lanes_costs(paths, n), joint_size(c->symbols, streams));
        for (int j = 0; j < streams; j++)
            sum_axis(r, c, j, streams, weight + j * r->options);
    }
    const vf total = sum_combinations(r, streams, weight);
    for (int n = 0; n < r->cells; n++)
        for (int j = streams - 1; j >= 0; j--)
            share_axis(r, &r->cell[n], j, streams, weight + j * r->options);
    for (int j = 0; j < streams; j++)
        write_llrs(r, r->through + j * r->options, larger(total, splat(least_total)),
                   prior + j * r->p, llr + j * r->p);
    return (total > least_total * largest_factor(r, streams)) &
           (magnitude(least) < LARGEST_PATH_COST);
}

void role_lanes_extrinsic(const role_lanes *r, path_lanes *paths, int first, const vf *prior,
                          vf *llr, vi *imprecise) {
    vi holds = {0}, doubts = {0};
    if (r) {
        const vf *weight = r->weight + first * r->options;
        holds = r->streams == 1 ? weigh_words(r, paths, 1, weight, prior, llr)
                                : weigh_words(r, paths, r->streams, weight, prior, llr);
    }
    if (!any(~holds))
        return;
    vf searched[MAX_WORD_BITS];
    path_lanes_set_priors(paths, prior);
    path_lanes_search(paths, BEST_SYMBOL, r ? searched : llr, &doubts);
    for (int bit = 0; r && bit < r->streams * r->p; bit++)
        llr[bit] = choose(holds, llr[bit], searched[bit]);
    *imprecise |= doubts & ~holds;
}
