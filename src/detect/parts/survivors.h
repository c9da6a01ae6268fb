/* The best few vectors of one subcarrier, by a search that keeps link->list of them at each
 * antenna.
 *
 * A letter is what one antenna can send there, and silence is one. Costs are in nats: |y - Hx|^2 /
 * N0F plus a constant. */
#ifndef DETECT_PARTS_SURVIVORS_H
#define DETECT_PARTS_SURVIVORS_H

#include "detect/detect.h"

/* What both forms of k-best share. A letter that the list lacks counts as its worst entry plus
 * MISSING_MARGIN. The antennas' hints are damped, since they come round in loops. */
enum { MISSING_MARGIN = 4, HINT_ROUNDS = 3 };
#define HINT_DAMPING 0.7F

/* Lists of one entry would all be equally sure. Up to this much more goes to those that fit y well.
 */
#define TIE_BREAK 0.1F

/* Its energy, added at each antenna, keeps all costs above 0. */
static inline double strongest_letter(const cplx *value, int count) {
    double most = 0;
    for (int i = 0; i < count; i++)
        most = fmax(most, energy(value[i]));
    return most;
}

/* Soft output adds up the letters. With this much more each, all that are missing count as one. */
static inline double survivors_crowd(int letters) {
    return log(letters);
}

typedef struct {
    const cplx *value;
    int count;
    /* NULL, or bias[t * stride + letter]: a cost that steers the search, and that the list leaves
     * out */
    const double *bias;
    int stride;
} letter_set;

typedef struct {
    double cost;
    uint16_t letter[MAX_TX];
} survivor;

typedef struct {
    survivor *entry; /* [link->list], the best first */
    int count;
    double reach; /* the most by which the list can tell that one letter is behind another */
} survivor_list;

bool survivors_find(const imlab_subblock *in, int n, letter_set letters, survivor_list *list,
                    imlab_error *error);

#endif
