/* Several streams in one trellis, side by side. A joint state, symbol or edge is one of each
 * stream, and its number has the first stream's as its leading digit. */
#ifndef SCHEME_PARTS_WALK_H
#define SCHEME_PARTS_WALK_H

#include "link/modem.h"

static inline int joint_size(int size, int streams) {
    int product = 1;
    while (streams-- > 0)
        product *= size;
    return product;
}

/* Counts through the joint edges that leave one joint state. */
typedef struct {
    const trellis_section *section;
    int streams;
    int first[MAX_TX], end[MAX_TX], at[MAX_TX]; /* each stream's edges */
    int to, symbol;                             /* of the joint edge in hand */
} edge_walk;

static inline const trellis_edge *walk_edge(const edge_walk *w, int stream) {
    return &w->section->edge[w->at[stream]];
}

static inline void walk_settle(edge_walk *w) {
    w->to = w->symbol = 0;
    for (int s = 0; s < w->streams; s++) {
        w->to = w->to * w->section[1].states + walk_edge(w, s)->to;
        w->symbol = w->symbol * w->section->symbols + walk_edge(w, s)->symbol;
    }
}

/* Every state has an edge. With no streams there is one too, which is empty. */
static inline void walk_start(edge_walk *w, const trellis_section *section, int streams, int from) {
    w->section = section;
    w->streams = streams;
    for (int s = streams - 1; s >= 0; s--, from /= section->states) {
        w->first[s] = w->at[s] = section->first_edge[from % section->states];
        w->end[s] = section->first_edge[from % section->states + 1];
    }
    walk_settle(w);
}

/* Returns false after the last. */
static inline bool walk_next(edge_walk *w) {
    int s = w->streams - 1;
    for (; s >= 0 && ++w->at[s] == w->end[s]; s--)
        w->at[s] = w->first[s];
    walk_settle(w);
    return s >= 0;
}

#endif
