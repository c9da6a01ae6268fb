/* Sending the particles at some noise scale, and detecting them. */
#include "receiver/belief.h"
#include "scheme/parts/slots.h"
#include "splitting/particles.h"

/* y[r] = h[r][t] x[t] + deviation w[r], where the entries of x are N apart. Summing apart
 * for the two parts of x leaves one product with j for the whole row. */
static inline void superpose(const link_receiver *receiver, int tx, const cplx *h, const cplx *x,
                             double deviation, const cplx *w, cplx *restrict y) {
    const int count = receiver->n, rows = receiver->h_rows;
    for (int r = 0; r < rows; r++) {
        cplx by_real = deviation * w[r] + h[r * tx] * creal(x[0]),
             by_imaginary = h[r * tx] * cimag(x[0]);
        for (int t = 1; t < tx; t++) {
            by_real += h[r * tx + t] * creal(x[t * count]);
            by_imaginary += h[r * tx + t] * cimag(x[t * count]);
        }
        y[r] = by_real + complex_of(-cimag(by_imaginary), creal(by_imaginary));
    }
}

static bool knows_plain_h(const link_receiver *receiver) {
    return receiver->grid->slots == 1 && !receiver_has_csi_error(receiver);
}

/* One subcarrier's H as the detector gets it, from h[r][t] and `size` times error[r][t]. */
static void fold_channel(const link_receiver *receiver, const cplx *h, double size,
                         const cplx *error, cplx *folded) {
    const int pairs = receiver->rx * receiver->tx;
    for (int i = 0; i < receiver->grid->slots * pairs; i++)
        folded[i] = h[i % pairs] + (size != 0 ? size * error[i % pairs] : 0);
    slots_fold(receiver, NULL, folded);
}

/* The receiver has H + E, so -E x is noise to it. That grows with the noise scale, as w does, and
 * y = (H + (1 - noise scale) E) x + noise scale w. */
static void receive_with_other_h(particle_set *s, particle all, double noise_scale) {
    const link_receiver *receiver = &s->link->receiver;
    const int tx = receiver->tx, rows = receiver->h_rows;
    const double deviation = noise_scale * sqrt(s->n0),
                 miss = sqrt(receiver_csi_variance(receiver, s->n0));
    cplx *y = s->y, *known = s->known_h;
    for (int i = 0; i < s->size; i++) {
        const particle m = particle_at(s, all, i);
        for (int n = 0; n < receiver->n; n++, y += rows, known += rows * tx) {
            const cplx *h = m.h + n * receiver->rx * tx,
                       *w = m.w + n * particle_noise_size(receiver);
            fold_channel(receiver, h, (1 - noise_scale) * miss, w + rows, known);
            superpose(receiver, tx, known, m.x + n, deviation, w, y);
            fold_channel(receiver, h, miss, w + rows, known);
        }
    }
}

static inline void receive_plainly(particle_set *s, particle all, int tx, double deviation) {
    const link_receiver *receiver = &s->link->receiver;
    const int count = receiver->n, rows = receiver->h_rows;
    for (int i = 0, cell = 0; i < s->size; i++)
        for (int n = 0; n < count; n++, cell += rows)
            superpose(receiver, tx, all.h + cell * tx, all.x + i * tx * count + n, deviation,
                      all.w + cell, s->y + cell);
}

/* Fills s->y, and returns the H that the detector gets. The usual antenna counts are unrolled. */
static const cplx *receive(particle_set *s, particle all, double noise_scale) {
    if (!knows_plain_h(&s->link->receiver)) {
        receive_with_other_h(s, all, noise_scale);
        return s->known_h;
    }
    const double deviation = noise_scale * sqrt(s->n0);
    switch (s->link->tx) {
    case 2: receive_plainly(s, all, 2, deviation); break;
    case 4: receive_plainly(s, all, 4, deviation); break;
    default: receive_plainly(s, all, s->link->tx, deviation);
    }
    return all.h;
}

static bool detect_in_double(particle_set *s, const subblock_batch *all, int first, int count,
                             imlab_error *error) {
    const imlab_link *link = s->link;
    subblock_batch some = {count, all->y + first * receiver_y_size(&link->receiver),
                           all->h + first * receiver_y_size(&link->receiver) * link->tx, all->n0,
                           all->bits + first * link->modem.block_bits};
    if (detector_run_batch(s->detector, &some, error))
        return true;
    imlab_error cause = *error;
    cause.message[sizeof cause.message - 1] = '\0';
    return receiver_has_own_detector(&link->receiver) &&
           FAIL(error, "detector \"%s\" failed in a run of splitting: %s", link->receiver.user.name,
                cause.message);
}

static bool detect(particle_set *s, const cplx *h, bool in_double, imlab_error *error) {
    subblock_batch all = {s->size, s->y, h, belief_plain_n0(&s->link->receiver, s->n0), s->decided};
    if (in_double || !s->engine)
        return detect_in_double(s, &all, 0, s->size, error);
    if (!s->kernels->detect_many(s->engine, &all, s->imprecise, error))
        return false;
    for (int i = 0; i < s->size; i++)
        if (s->imprecise[i] && !detect_in_double(s, &all, i, 1, error))
            return false;
    return true;
}

bool particles_detect(particle_set *s, particle all, const level *at, double *share,
                      imlab_error *error) {
    const int width = s->link->modem.block_bits;
    if (!detect(s, receive(s, all, at->noise_scale), at->in_double, error))
        return false;
    int wrong = 0;
    for (int i = 0; i < s->size; i++)
        wrong += s->wrong[i] =
            memcmp(s->decided + i * width, all.bits + i * width, (size_t)width) != 0;
    *share = (double)wrong / s->size;
    return true;
}

void particles_count(const particle_set *s, double *bits, double *words) {
    const int p = s->link->modem.p, all_words = s->size * s->link->modem.streams;
    int wrong_bits = 0, wrong_words = 0;
    for (int word = 0; word < all_words; word++) {
        const int before = wrong_bits;
        for (int bit = word * p; bit < (word + 1) * p; bit++)
            wrong_bits += s->decided[bit] != s->now.bits[bit];
        wrong_words += wrong_bits > before;
    }
    *bits = (double)wrong_bits / (all_words * p);
    *words = (double)wrong_words / all_words;
}
