/* Each pass walks the joint edges of all streams but the last, which has a plain loop inside.
 * Weights are taken against the best way on from each state, so none passes 1. */
#include "kernels/detect/paths.h"

#include "scheme/parts/walk.h"

typedef struct {
    int states;
    vf *cost;   /* [symbol] */
    vf *ahead;  /* [state]: the least cost from here to the end, */
    wide *bits; /* and the bits that this way settles */
    vf *after;  /* [state]: the weight of all ways to the end, */
    vf *before; /* and of all from the start */
    vf *toll;   /* [stream][edge], from the priors */
} layer;

struct path_lanes {
    const detector_setup *setup;
    const trellis *trellis;
    int streams, p;
    layer *layer;
    vf *odds;        /* [stream][p][2], least significant bit first */
    const vf *prior; /* or NULL */
};

path_lanes *path_lanes_open(const detector_setup *setup, const trellis *t, int streams,
                            arena *memory) {
    path_lanes *s = TAKE(memory, path_lanes, 1);
    layer *layers = TAKE(memory, layer, t->cells + 2);
    for (int i = 0; !memory->failed && i < t->cells + 2; i++) {
        int states = joint_size(t->section[i].states, streams);
        layers[i] = (layer){
            states,
            TAKE(memory, vf, joint_size(t->section[i].symbols, streams)),
            TAKE(memory, vf, states),
            TAKE(memory, wide, states),
            TAKE(memory, vf, states),
            TAKE(memory, vf, states),
            TAKE(memory, vf, setup->receiver->iterations > 1 ? streams * t->section[i].edges : 0)};
    }
    vf *odds = TAKE(memory, vf, 2 * streams * setup->receiver->modem->p);
    if (memory->failed)
        return NULL;
    layers[0].before[0] = layers[t->cells + 1].after[0] = splat(1);
    *s = (path_lanes){setup, t, streams, setup->receiver->modem->p, layers, odds};
    return s;
}

vf *path_lanes_costs(const path_lanes *s, int cell) {
    return s->layer[cell + 1].cost;
}

void path_lanes_set_priors(path_lanes *s, const vf *prior) {
    s->prior = prior;
    for (int i = 0; prior && i <= s->trellis->cells; i++) {
        const trellis_section *section = &s->trellis->section[i];
        for (int at = 0; at < s->streams * section->edges; at++)
            s->layer[i].toll[at] = toll_of(&section->edge[at % section->edges],
                                           prior + at / section->edges * s->p, s->p);
    }
}

/* -l(s) is w |s|^2 - 2 Re(u s*). Where w is large those two cancel, and w |s - u/w|^2, which
 * differs by a constant, does not. */
void path_lanes_observe(const path_lanes *s, int cell, scalar_observation o) {
    const trellis_section *section = &s->trellis->section[cell + 1];
    vf *cost = path_lanes_costs(s, cell);
    vi is_sharp = o.w > 1;
    vc centre = where_c(is_sharp, scale(o.u, 1 / o.w)), slope = where_c(~is_sharp, add(o.u, o.u));
    for (int i = 0; i < section->symbols; i++) {
        vc x = splat_complex(section->symbol[i]);
        cost[i] = o.w * squared(sub(x, centre)) - (slope.re * x.re + slope.im * x.im);
    }
}

/* The last stream's part of a section, under one joint edge of the other streams. */
typedef struct {
    const trellis_section *section;
    layer here, next; /* moved to that part */
    uint64_t bits;    /* of the other streams' edges, in their places */
    vf others_toll;
    const vf *toll; /* [edge] of the last stream, or NULL */
    float cutoff;
} block;

INLINE layer layer_from(const layer *l, int state, int symbol) {
    return (layer){0,
                   l->cost + symbol,
                   l->ahead + state,
                   l->bits + state,
                   l->after + state,
                   l->before + state};
}

/* A bit's own prior comes off its LLR in the end, so with priors the weights reach further. */
INLINE block block_at(const path_lanes *s, int i, int from, const edge_walk *w, bool has_priors) {
    const trellis_section *section = w->section;
    const vf *toll = s->layer[i].toll;
    uint64_t bits = 0;
    vf others_toll = {0};
    for (int stream = 0; stream < w->streams; stream++) {
        bits = (bits | walk_edge(w, stream)->bits) << s->p;
        if (has_priors)
            others_toll += toll[stream * section->edges + w->at[stream]];
    }
    return (block){section,
                   layer_from(&s->layer[i], from * section->states, w->symbol * section->symbols),
                   layer_from(&s->layer[i + 1], w->to * section[1].states, 0),
                   bits,
                   others_toll,
                   has_priors ? toll + w->streams * section->edges : NULL,
                   has_priors ? CUTOFF + PRIOR_LIMIT : CUTOFF};
}

INLINE vf cost_to_end(const block *b, const trellis_edge *e) {
    vf cost = b->here.cost[e->symbol] + b->next.ahead[e->to];
    return b->toll ? cost + (b->others_toll + b->toll[e - b->section->edge]) : cost;
}

INLINE void offer_bits(wide *kept, vi better, const wide *rest, uint64_t own, int halves) {
    for (int half = 0; half < halves; half++)
        kept->half[half] =
            choose_u(better, rest->half[half] | (uint32_t)(own >> 32 * half), kept->half[half]);
}

INLINE void minimise_block(const block *b, bool is_first, int halves) {
    const trellis_edge *e = b->section->edge;
    for (int state = 0; state < b->section->states; state++) {
        vf least = is_first ? splat(INFINITY) : b->here.ahead[state];
        wide bits = b->here.bits[state];
        for (const trellis_edge *end = b->section->edge + b->section->first_edge[state + 1];
             e < end; e++) {
            vf cost = cost_to_end(b, e);
            offer_bits(&bits, cost < least, &b->next.bits[e->to], b->bits | e->bits, halves);
            least = smaller(cost, least);
        }
        b->here.ahead[state] = least;
        COPY(b->here.bits[state].half, bits.half, halves);
    }
}

INLINE void sum_block(const block *b, bool is_first) {
    const int *first = b->section->first_edge;
    for (int state = 0; state < b->section->states; state++) {
        vf total = is_first ? (vf){0} : b->here.after[state];
        for (int i = first[state]; i < first[state + 1]; i++) {
            const trellis_edge *e = &b->section->edge[i];
            vf behind = b->here.ahead[state] - cost_to_end(b, e);
            if (has_weight_within(behind, b->cutoff))
                total += weight_within(behind, b->cutoff) * b->next.after[e->to];
        }
        b->here.after[state] = total;
    }
}

INLINE void add_to_bits(const path_lanes *s, int stream, const trellis_edge *e, vf weight) {
    for (uint64_t left = e->settled; left;) {
        int bit = pattern_pop(&left);
        s->odds[2 * (stream * s->p + bit) + (int)((e->bits >> bit) & 1)] += weight;
    }
}

INLINE void weigh_block(const path_lanes *s, const block *b, const edge_walk *w) {
    const int *first = b->section->first_edge;
    vf total = {0};
    for (int state = 0; state < b->section->states; state++)
        for (int i = first[state]; i < first[state + 1]; i++) {
            const trellis_edge *e = &b->section->edge[i];
            vf behind = b->here.ahead[state] - cost_to_end(b, e);
            if (!has_weight_within(behind, b->cutoff))
                continue;
            vf reaching = b->here.before[state] * weight_within(behind, b->cutoff);
            vf through = reaching * b->next.after[e->to];
            b->next.before[e->to] += reaching;
            add_to_bits(s, w->streams, e, through);
            total += through;
        }
    for (int stream = 0; stream < w->streams; stream++)
        add_to_bits(s, stream, walk_edge(w, stream), total);
}

typedef enum { MINIMISE, MINIMISE_WIDE, SUM, WEIGH } pass;

INLINE void walk_section(const path_lanes *s, int i, pass kind, bool has_priors) {
    const trellis_section *section = &s->trellis->section[i];
    const int others = s->streams - 1, states = joint_size(section->states, others);
    for (int from = 0; from < states; from++) {
        edge_walk w;
        walk_start(&w, section, others, from);
        for (bool is_first = true; is_first || walk_next(&w); is_first = false) {
            block b = block_at(s, i, from, &w, has_priors);
            if (kind == SUM)
                sum_block(&b, is_first);
            else if (kind == WEIGH)
                weigh_block(s, &b, &w);
            else
                minimise_block(&b, is_first, kind == MINIMISE ? 1 : 2);
        }
    }
}

INLINE void pass_section(const path_lanes *s, int i, pass kind) {
    if (s->prior)
        walk_section(s, i, kind, true);
    else
        walk_section(s, i, kind, false);
}

static wide likeliest_index(const path_lanes *s) {
    const trellis_section *index = s->trellis->section;
    const layer *next = &s->layer[1];
    vf least = splat(INFINITY);
    wide bits = {0};
    for (const trellis_edge *e = index->edge; e < index->edge + index->edges; e++) {
        vf cost = next->ahead[e->to] - logarithm(next->after[e->to]);
        if (s->prior)
            cost += s->layer[0].toll[e - index->edge];
        offer_bits(&bits, cost < least, &next->bits[e->to], e->bits, 2);
        least = smaller(cost, least);
    }
    return bits;
}

static void write_llrs(const path_lanes *s, vf *llr) {
    ZERO(s->odds, 2 * s->streams * s->p);
    for (int i = 0; i <= s->trellis->cells; i++) {
        ZERO(s->layer[i + 1].before, s->layer[i + 1].states);
        pass_section(s, i, WEIGH);
    }
    for (int stream = 0, at = 0; stream < s->streams; stream++)
        for (int bit = s->p - 1; bit >= 0; bit--, at++) {
            vf posterior = whole_log_odds(s->odds + 2 * (stream * s->p + bit));
            llr[at] = saturate(s->prior ? posterior - s->prior[at] : posterior);
        }
}

wide path_lanes_search(const path_lanes *s, score_rule rule, vf *llr, vi *imprecise) {
    const bool by_index =
        rule == ALL_SYMBOLS && s->setup->receiver->modem->p1 && s->setup->receiver->modem->p2;
    for (int i = s->trellis->cells; i >= 0; i--)
        if (s->streams * s->p <= 32)
            pass_section(s, i, MINIMISE);
        else
            pass_section(s, i, MINIMISE_WIDE);
    if (!by_index && !s->setup->soft)
        return s->layer[0].bits[0];
    *imprecise |= ~(magnitude(s->layer[0].ahead[0]) < LARGEST_PATH_COST);
    for (int i = s->trellis->cells; i > 0; i--)
        pass_section(s, i, SUM);
    if (s->setup->soft)
        write_llrs(s, llr);
    return by_index ? likeliest_index(s) : s->layer[0].bits[0];
}

void path_lanes_decide(path_lanes *s, int stream, batch *b) {
    const int first = stream * s->p;
    path_lanes_set_priors(s, b->prior ? b->prior + first : NULL);
    wide word = path_lanes_search(s, s->setup->receiver->detector->score, b->bit_llr + first,
                                  &b->imprecise);
    wide_put(b->bits, first, s->p, ~(vi){0}, word);
}
