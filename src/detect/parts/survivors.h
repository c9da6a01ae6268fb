/* The best few vectors of one subcarrier, by a search that keeps receiver->list of them at each
 * antenna. That is the breadth-first K-best search (Wong et al., 2002; Guo and Nilsson, 2006).
 *
 * A symbol is what one antenna can send there, and silence is one. Costs are in nats: |y - Hx|^2 /
 * N0F plus a constant, or -ln of a probability mass.
 *
 * Soft output must also weigh the vectors that the search dropped. Their mass is estimated by
 * taking the antennas that are still open for Gaussian, as the MMSE filter does. Streams that do
 * not interfere drop nothing that the best entry's neighbours do not show. */
#ifndef DETECT_PARTS_SURVIVORS_H
#define DETECT_PARTS_SURVIVORS_H

#include "detect/detect.h"

/* What both forms of k-best share. For decisions, a symbol that the list lacks counts as its worst
 * entry plus MISSING_MARGIN. The antennas' messages are damped, since they come round in loops. */
enum { MISSING_MARGIN = 4, MESSAGE_ROUNDS = 3 };
#define MESSAGE_DAMPING 0.7F

/* Lists of one entry would all be equally sure. Up to this much more goes to those that fit y well.
 */
#define TIE_BREAK 0.1F

/* However sure the priors are, an antenna's Gaussian keeps this share of the activity, and is wide
 * enough for a lift of at most so much. Single precision could not hold the costs otherwise. */
#define LEAST_VARIANCE 1e-3F
enum { LARGEST_LIFT = 32 };

static inline double strongest_symbol(const cplx *value, int count) {
    double most = 0;
    for (int i = 0; i < count; i++)
        most = fmax(most, energy(value[i]));
    return most;
}

typedef struct {
    const cplx *value;
    int count;
    /* NULL, or bias[t * stride + symbol]: a cost that steers the search, and that the list leaves
     * out */
    const double *bias;
    int stride;
    bool is_informed; /* the bias comes from priors */
} symbol_set;

typedef struct {
    double cost;
    uint16_t symbol[MAX_TX];
} survivor;

/* The Gaussian that stands in for an antenna's symbols while it is open. */
typedef struct {
    cplx mean;
    double variance;
    double lift;       /* added to each symbol's cost, so that none falls below 0 */
    double log_weight; /* ln of the sum of exp(-bias) over the symbols */
    /* With all other antennas open, a symbol s costs
     * offset + |s - estimate|^2 / error - |s - mean|^2 / variance. */
    cplx estimate;
    double error, offset;
} gaussian;

typedef struct {
    survivor *entry; /* [receiver->list], the best first */
    int count;
    double reach; /* the most by which the list can tell that one symbol is behind another */
    /* The cost of all paths that were dropped, with all their endings, or INFINITY. */
    double dropped;
    gaussian antenna[MAX_TX];
} survivor_list;

/* As log_weight, of any cost[symbol], which may be NULL for zeros. */
double symbols_log_weight(const double *cost, int count);

bool survivors_find(const imlab_subblock *in, int n, symbol_set symbols, survivor_list *list,
                    imlab_error *error);

#endif
