/* Some hundred subblocks that are kept wrong while their bits, channels and noise are moved. */
#ifndef SPLITTING_PARTICLES_H
#define SPLITTING_PARTICLES_H

#include "detect/detect.h"
#include "kernels/kernels.h"
#include "splitting/colouring.h"

/* One particle, or the arrays of all with the particle in front. */
typedef struct {
    cplx *z;       /* [n][r][t]: the normals of its H, with the antennas' correlation */
    cplx *h;       /* [n][r][t] */
    cplx *w;       /* for each n, normals: the noise[h_rows], then any error of H as [r][t] */
    cplx *x;       /* [t][n] */
    uint8_t *bits; /* [stream][p] */
} particle;

static inline int particle_h_size(const link_propagation *propagation) {
    return propagation->grid->n * propagation->rx * propagation->tx;
}

/* The normals in a particle's w for one subcarrier, and for all. */
static inline int particle_noise_size(const link_receiver *receiver) {
    return receiver->h_rows + (receiver_has_csi_error(receiver) ? receiver->rx * receiver->tx : 0);
}

static inline int particle_w_size(const link_receiver *receiver) {
    return receiver->n * particle_noise_size(receiver);
}

/* Copies `count` particles, but for the arrays that the two sides share. */
void particle_copy(const link_receiver *receiver, particle to, particle from, int count);

typedef enum { MOVE_CHANNEL, MOVE_NOISE, MOVE_SUBCARRIER, MOVE_BITS } move_kind;

/* Where particles are detected, and how they move there. */
typedef struct {
    double noise_scale; /* the noise's deviation, over the true one */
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

    particle now, spare;
    float *normals;
    cplx *y, *known_h;
    uint8_t *decided;
    bool *imprecise, *wrong; /* by particle, as last detected */
    arena memory;
} particle_set;

/* `engine` may be NULL. If not, it is one of `kernels` for this link, and outlives the set. */
particle_set *particles_open(const imlab_link *link, const kernel_set *kernels, fast_engine *engine,
                             cancel_flag cancel, imlab_error *error);
void particles_close(particle_set *s);

static inline particle particle_at(const particle_set *s, particle all, int i) {
    const imlab_link *link = s->link;
    return (particle){all.z + i * particle_h_size(&link->propagation),
                      all.h + i * particle_h_size(&link->propagation),
                      all.w + i * particle_w_size(&link->receiver),
                      all.x + i * link->tx * link->modem.n, all.bits + i * link->modem.block_bits};
}

/* The next of the set's own random words. */
random_block particles_random_words(particle_set *s);

/* Draws all particles afresh, at one place in the band. */
void particles_start(particle_set *s, frame_id id, draw_purpose purpose, double n0);

/* Detects s->now or proposals for it, and gives the share of them that is wrong. */
bool particles_detect(particle_set *s, particle all, const level *at, double *share,
                      imlab_error *error);

/* Copies those that were last detected wrong evenly back to the full number. There must be one. */
void particles_resample(particle_set *s);

/* Proposes a move to each particle, and gives the share that stays wrong and so takes it. */
bool particles_move(particle_set *s, const level *at, move_kind kind, double *share,
                    imlab_error *error);

/* The shares of wrong bits and of wrong words, as last detected. */
void particles_count(const particle_set *s, double *bits, double *words);

#endif
