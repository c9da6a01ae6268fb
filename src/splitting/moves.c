/* Drawing the particles, and moving them. Each move keeps the law of the draws, and is as likely as
 * its reverse. Taking it only if the particle stays wrong then keeps the law of errors. The moves
 * of H and of the noise are preconditioned Crank-Nicolson steps, z to sqrt(1 - s^2) z + s w (Cotter
 * et al., 2013). */
#include "channel/fading.h"
#include "splitting/particles.h"

/* Particles differ in the step that suits them, so a move deals out this many sizes. */
enum { STEP_SIZES = 16 };

typedef struct {
    move_kind kind;
    double step[STEP_SIZES];
    unsigned first_step, first_target; /* of particle 0. A target is a subcarrier or a stream. */
} move;

/* Returns `each` fresh normals for each particle, as pairs of floats. */
static const float *draw_normals_for_all(particle_set *s, int each) {
    s->kernels->normals(s->id, s->purpose, s->draws_made++, s->normals, each * s->size);
    return s->normals;
}

/* w' = sqrt(1 - b^2) w + b fresh is as normal as w. */
static void step_noise(double b, const float *fresh, cplx *w, int count) {
    const double kept = sqrt(1 - b * b);
    for (int i = 0; i < count; i++)
        w[i] = kept * w[i] + b * complex_of(fresh[2 * i], fresh[2 * i + 1]);
}

/* The same for row j of a particle's z, in place, and with it H. */
static void step_channel(const particle_set *s, double b, const float *fresh, int j, particle m) {
    const int pairs = s->link->rx * s->link->tx;
    const double lost = b * b / (1 + sqrt(1 - b * b));
    cplx change[MAX_RX * MAX_TX], *z = m.z + j * pairs;
    for (int i = 0; i < pairs; i++)
        change[i] = b * complex_of(fresh[2 * i], fresh[2 * i + 1]);
    if (fading_is_correlated(&s->link->propagation))
        fading_correlate(&s->link->propagation, change, 1);
    for (int i = 0; i < pairs; i++) {
        change[i] -= lost * z[i];
        z[i] += change[i];
    }
    colouring_add(&s->colouring, j, change, m.h);
}

static void step_whole_channel(const particle_set *s, double b, const float *fresh, particle m) {
    for (int j = 0; j < s->colouring.rank; j++)
        step_channel(s, b, fresh + 2 * j * s->link->rx * s->link->tx, j, m);
}

/* Particle i gets new bits for the streams from `first` up to `end`. */
static void redraw_bits(const particle_set *s, int i, int first, int end, particle m) {
    const imlab_link *link = s->link;
    frame_id id = s->id;
    id.index += (uint64_t)s->draws_made << 32; /* random_bits needs the groups for itself */
    random_bits(id, s->purpose, i, m.bits + first * link->modem.p, (end - first) * link->modem.p);
    link->modem.scheme->map(&link->modem, m.bits, m.x);
}

void particles_start(particle_set *s, frame_id id, draw_purpose purpose, double n0) {
    const imlab_link *link = s->link;
    s->id = id;
    s->purpose = purpose;
    s->n0 = n0;
    s->draws_made = 0;
    colouring_place(&s->colouring, (int)(particles_random_words(s).word[0] %
                                         (unsigned)grid_first_layout(&link->grid)->groups));
    const int each = particle_h_size(&link->propagation) + particle_w_size(&link->receiver);
    const float *fresh = draw_normals_for_all(s, each);
    for (int i = 0; i < s->size; i++, fresh += 2 * each) {
        particle m = particle_at(s, s->now, i);
        ZERO(m.z, particle_h_size(&link->propagation));
        colouring_mean(&s->colouring, m.h);
        step_whole_channel(s, 1, fresh, m);
        step_noise(1, fresh + 2 * particle_h_size(&link->propagation), m.w,
                   particle_w_size(&link->receiver));
        redraw_bits(s, i, 0, link->modem.streams, m);
    }
}

static int normals_of_move(const particle_set *s, move_kind kind) {
    const int pairs = s->link->rx * s->link->tx;
    return kind == MOVE_CHANNEL      ? s->colouring.rank * pairs
           : kind == MOVE_NOISE      ? particle_w_size(&s->link->receiver)
           : kind == MOVE_SUBCARRIER ? pairs + particle_noise_size(&s->link->receiver)
                                     : 0;
}

static particle room_for_move(const particle_set *s, move_kind kind) {
    const particle now = s->now, spare = s->spare;
    return kind == MOVE_CHANNEL      ? (particle){spare.z, spare.h, now.w, now.x, now.bits}
           : kind == MOVE_NOISE      ? (particle){now.z, now.h, spare.w, now.x, now.bits}
           : kind == MOVE_SUBCARRIER ? (particle){spare.z, spare.h, spare.w, now.x, now.bits}
                                     : (particle){now.z, now.h, now.w, spare.x, spare.bits};
}

/* The steps are evenly spaced in their logarithm. Those of one subcarrier reach up to a fresh draw.
 */
static move plan_move(particle_set *s, const level *at, move_kind kind) {
    const double spread = 3, usual = kind == MOVE_NOISE ? at->noise_step : at->channel_step;
    const double least = kind == MOVE_SUBCARRIER ? fmin(usual, at->noise_step) : usual / spread;
    const double most = kind == MOVE_SUBCARRIER ? 1 : usual * spread;
    const random_block words = particles_random_words(s);
    move made = {kind, .first_step = words.word[0] / 2, .first_target = words.word[1] / 2};
    for (int i = 0; i < STEP_SIZES; i++)
        made.step[i] = fmin(1, least * pow(most / least, i / (STEP_SIZES - 1.0)));
    return made;
}

/* Changes a copy of particle i. */
static void propose(const particle_set *s, const move *how, int i, const float *fresh, particle m) {
    const imlab_link *link = s->link;
    const double b = how->step[(how->first_step + (unsigned)i) % STEP_SIZES];
    const unsigned target = how->first_target + (unsigned)i / STEP_SIZES;
    if (how->kind == MOVE_CHANNEL) {
        step_whole_channel(s, b, fresh, m);
    } else if (how->kind == MOVE_NOISE) {
        step_noise(b, fresh, m.w, particle_w_size(&link->receiver));
    } else if (how->kind == MOVE_SUBCARRIER) {
        const int n = (int)(target % (unsigned)link->modem.n),
                  count = particle_noise_size(&link->receiver);
        step_noise(b, fresh, m.w + n * count, count);
        if (n < s->colouring.rank)
            step_channel(s, b, fresh + 2 * count, n, m);
    } else {
        const int stream = (int)(target % (unsigned)link->modem.streams);
        redraw_bits(s, i, stream, stream + 1, m);
    }
}

bool particles_move(particle_set *s, const level *at, move_kind kind, double *share,
                    imlab_error *error) {
    const move how = plan_move(s, at, kind);
    const int each = normals_of_move(s, kind);
    const float *fresh = draw_normals_for_all(s, each);
    const particle proposals = room_for_move(s, kind);
    particle_copy(&s->link->receiver, proposals, s->now, s->size);
    for (int i = 0; i < s->size; i++)
        propose(s, &how, i, fresh + 2 * i * each, particle_at(s, proposals, i));
    if (!particles_detect(s, proposals, at, share, error))
        return false;
    for (int i = 0; i < s->size; i++)
        if (s->wrong[i])
            particle_copy(&s->link->receiver, particle_at(s, s->now, i),
                          particle_at(s, proposals, i), 1);
    return true;
}
