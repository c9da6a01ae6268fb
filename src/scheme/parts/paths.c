#include "scheme/parts/paths.h"

#include "base/logsum.h"
#include "base/shortlist.h"

typedef struct {
    int states;
    double *cost;   /* [symbol] */
    double *ahead;  /* [state]: the cost from here to the end */
    logsum *behind; /* [state]: the likelihood from the start to here */
} layer;

struct path_search {
    const trellis *trellis;
    int streams;
    layer *layer;        /* [section] */
    bit_odds *odds;      /* [stream][MAX_WORD_BITS], least significant first */
    const double *prior; /* [stream][p], or NULL */
    int p;
};

path_search *paths_open(const trellis *t, int streams, arena *memory) {
    path_search *s = TAKE(memory, path_search, 1);
    layer *layers = TAKE(memory, layer, t->cells + 2);
    if (memory->failed)
        return NULL;
    for (int i = 0; i < t->cells + 2; i++) {
        int states = joint_size(t->section[i].states, streams);
        layers[i] =
            (layer){states, TAKE(memory, double, joint_size(t->section[i].symbols, streams)),
                    TAKE(memory, double, states), TAKE(memory, logsum, states)};
    }
    *s = (path_search){t, streams, layers, TAKE(memory, bit_odds, streams * MAX_WORD_BITS)};
    return s;
}

double *paths_costs(const path_search *s, int cell) {
    return s->layer[cell + 1].cost;
}

void paths_set_priors(path_search *s, const double *prior, int p) {
    s->prior = prior;
    s->p = p;
}

static double edge_cost(const path_search *s, int i, const edge_walk *w) {
    double cost = s->layer[i].cost[w->symbol];
    for (int stream = 0; s->prior && stream < s->streams; stream++)
        cost += trellis_toll(walk_edge(w, stream), s->prior + stream * s->p, s->p);
    return cost;
}

static double cost_to_end(const path_search *s, int i, const edge_walk *w) {
    return edge_cost(s, i, w) + s->layer[i + 1].ahead[w->to];
}

typedef enum { CHEAPEST_PATH, ALL_PATHS } path_sum;

/* Fills `ahead`, from the end back. */
static void look_ahead(const path_search *s, path_sum sum) {
    for (int i = s->trellis->cells; i >= 0; i--)
        for (int state = 0; state < s->layer[i].states; state++) {
            double least = INFINITY;
            logsum total = {0};
            edge_walk w;
            walk_start(&w, &s->trellis->section[i], s->streams, state);
            do {
                double cost = cost_to_end(s, i, &w);
                least = MIN(least, cost);
                if (sum == ALL_PATHS)
                    logsum_add(&total, -cost);
            } while (walk_next(&w));
            s->layer[i].ahead[state] = sum == ALL_PATHS ? -logsum_value(total) : least;
        }
}

/* Extends `count` paths through section i, and keeps the `most` that will end cheapest. */
static int extend(const path_search *s, int i, path *paths, int count, int most) {
    path longer[MOST_PATHS];
    int kept = 0;
    for (const path *from = paths; from < paths + count; from++) {
        edge_walk w;
        walk_start(&w, &s->trellis->section[i], s->streams, from->state);
        do {
            double cost = from->spent + cost_to_end(s, i, &w);
            if (kept == most && !(cost < longer[most - 1].cost))
                continue;
            path next = {cost, {0}, from->spent + edge_cost(s, i, &w), w.to};
            for (int stream = 0; stream < s->streams; stream++)
                next.word[stream] = from->word[stream] | walk_edge(&w, stream)->bits;
            shortlist_offer(longer, &kept, most, sizeof next, &next);
        } while (walk_next(&w));
    }
    COPY(paths, longer, kept);
    return kept;
}

int paths_cheapest(const path_search *s, path *best, int count) {
    int found = 1;
    best[0] = (path){0};
    look_ahead(s, CHEAPEST_PATH);
    for (int i = 0; i <= s->trellis->cells; i++)
        found = extend(s, i, best, found, count);
    return found;
}

path paths_by_index(const path_search *s) {
    path best = {0};
    look_ahead(s, ALL_PATHS);
    extend(s, 0, &best, 1, 1);
    look_ahead(s, CHEAPEST_PATH);
    for (int i = 1; i <= s->trellis->cells; i++)
        extend(s, i, &best, 1, 1);
    return best;
}

static void add_edge(const path_search *s, const edge_walk *w, double evidence) {
    for (int stream = 0; stream < s->streams; stream++) {
        const trellis_edge *e = walk_edge(w, stream);
        for (uint64_t left = e->settled; left;) {
            int bit = pattern_pop(&left);
            logsum_add(&s->odds[stream * MAX_WORD_BITS + bit].value[(e->bits >> bit) & 1],
                       evidence);
        }
    }
}

void paths_bit_llrs(const path_search *s, int p, double *llr) {
    look_ahead(s, ALL_PATHS);
    ZERO(s->odds, s->streams * MAX_WORD_BITS);
    s->layer[0].behind[0] = (logsum){0, 1};
    for (int i = 0; i <= s->trellis->cells; i++) {
        const layer *here = &s->layer[i];
        ZERO(here[1].behind, here[1].states);
        for (int state = 0; state < here->states; state++) {
            double behind = logsum_value(here->behind[state]);
            edge_walk w;
            walk_start(&w, &s->trellis->section[i], s->streams, state);
            do {
                double reaching = behind - edge_cost(s, i, &w);
                logsum_add(&here[1].behind[w.to], reaching);
                add_edge(s, &w, reaching - here[1].ahead[w.to]);
            } while (walk_next(&w));
        }
    }
    for (int i = 0; i < s->streams * p; i++)
        llr[i] =
            odds_llr(s->odds[i / p * MAX_WORD_BITS + p - 1 - i % p]) - (s->prior ? s->prior[i] : 0);
}
