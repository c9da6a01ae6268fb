/* Some hundred subblocks that are kept wrong while their bits, channels and noise are moved. */
#ifndef SPLITTING_SWARM_H
#define SPLITTING_SWARM_H

#include "detect/detect.h"
#include "kernels/kernels.h"
#include "splitting/colouring.h"

/* One member, or the arrays of all with the member in front. */
typedef struct {
    cplx *z;       /* [n][r][t]: the normals of its H, with the antennas' correlation */
    cplx *h;       /* [n][r][t] */
    cplx *w;       /* for each n, normals: the noise[h_rows], then any error of H as [r][t] */
    cplx *x;       /* [t][n] */
    uint8_t *bits; /* [stream][p] */
} member;

static inline int member_h_size(const imlab_link *link) {
    return link->n * link->rx * link->tx;
}

/* The normals in a member's w for one subcarrier, and for all. */
static inline int member_noise_size(const imlab_link *link) {
    return link->h_rows + (link_disturbs_csi(link) ? link->rx * link->tx : 0);
}

static inline int member_w_size(const imlab_link *link) {
    return link->n * member_noise_size(link);
}

/* Copies `count` members, but for the arrays that the two sides share. */
void member_copy(const imlab_link *link, member to, member from, int count);

typedef enum { MOVE_CHANNEL, MOVE_NOISE, MOVE_SUBCARRIER, MOVE_BITS } move_kind;

/* Where a swarm is judged, and how it moves there. */
typedef struct {
    double loudness; /* the noise's deviation, over the true one */
    double channel_step, noise_step;
    bool in_double; /* single precision is not enough */
} level;

typedef struct {
    const imlab_link *link;
    int size;
    const kernel_set *kernels;
    fast_engine *engine; /* or NULL, for double precision throughout */
    detector *detector;
    colouring colouring;

    frame_id id;
    draw_purpose purpose;
    int draws_made;
    double n0;

    member now, spare;
    float *normals;
    cplx *y, *known_h;
    uint8_t *decided;
    bool *imprecise, *wrong; /* by member, as last judged */
    arena memory;
} swarm;

/* `engine` may be NULL. If not, it is one of `kernels` for this link, and outlives the swarm. */
swarm *swarm_open(const imlab_link *link, const kernel_set *kernels, fast_engine *engine,
                  cancel_flag cancel, imlab_error *error);
void swarm_close(swarm *s);

static inline member swarm_member(const swarm *s, member all, int i) {
    const imlab_link *link = s->link;
    return (member){all.z + i * member_h_size(link), all.h + i * member_h_size(link),
                    all.w + i * member_w_size(link), all.x + i * link->tx * link->n,
                    all.bits + i * link->block_bits};
}

/* The next of the swarm's own random words. */
random_block swarm_dice(swarm *s);

/* Draws all members afresh, at one place in the band. */
void swarm_start(swarm *s, frame_id id, draw_purpose purpose, double n0);

/* Detects s->now or proposals for it, and gives the share of them that is wrong. */
bool swarm_judge(swarm *s, member all, const level *at, double *share, imlab_error *error);

/* Copies those that were last judged wrong evenly back to the full number. There must be one. */
void swarm_thin(swarm *s);

/* Proposes a move to each member, and gives the share that stays wrong and so takes it. */
bool swarm_move(swarm *s, const level *at, move_kind kind, double *share, imlab_error *error);

/* The shares of wrong bits and of wrong words, as last judged. */
void swarm_count(const swarm *s, double *bits, double *words);

#endif
