#include "splitting/particles.h"

/* The particles are fewer where their H would hold more than so many values. */
enum { MOST_PARTICLES = 256, FEWEST_PARTICLES = 64, MOST_VALUES = 1 << 21 };

static particle take_particles(const particle_set *s, arena *memory) {
    const imlab_link *link = s->link;
    return (particle){TAKE(memory, cplx, s->size * particle_h_size(&link->propagation)),
                      TAKE(memory, cplx, s->size * particle_h_size(&link->propagation)),
                      TAKE(memory, cplx, s->size * particle_w_size(&link->receiver)),
                      TAKE(memory, cplx, s->size * link->tx * link->modem.n),
                      TAKE(memory, uint8_t, s->size * link->modem.block_bits)};
}

particle_set *particles_open(const imlab_link *link, const kernel_set *kernels, fast_engine *engine,
                             cancel_flag cancel, imlab_error *error) {
    arena memory = {0};
    particle_set *s = TAKE(&memory, particle_set, 1);
    if (!arena_check(&memory, error))
        return NULL;
    const int size = MAX(FEWEST_PARTICLES,
                         MIN(MOST_PARTICLES, MOST_VALUES / particle_h_size(&link->propagation)));
    *s = (particle_set){
        .link = link,
        .size = size,
        .kernels = kernels,
        .engine = kernels_have_detector(&link->receiver, false) ? engine : NULL,
        .colouring = colouring_prepare(&link->propagation, &memory),
        .normals = TAKE(
            &memory, float,
            2 * (size * (particle_h_size(&link->propagation) + particle_w_size(&link->receiver)) +
                 NORMALS_AT_A_TIME)),
        .y = TAKE(&memory, cplx, size * receiver_y_size(&link->receiver)),
        .known_h = TAKE(&memory, cplx, size * receiver_y_size(&link->receiver) * link->tx),
        .decided = TAKE(&memory, uint8_t, size * link->modem.block_bits),
        .imprecise = TAKE(&memory, bool, size),
        .wrong = TAKE(&memory, bool, size)};
    s->now = take_particles(s, &memory);
    s->spare = take_particles(s, &memory);
    s->memory = memory;
    if (arena_check(&memory, error) &&
        (s->detector = detector_open(&link->receiver, cancel, error)))
        return s;
    particles_close(s);
    return NULL;
}

void particles_close(particle_set *s) {
    if (!s)
        return;
    detector_close(s->detector);
    arena_free(&s->memory);
}

void particle_copy(const link_receiver *receiver, particle to, particle from, int count) {
    if (to.z != from.z) {
        COPY(to.z, from.z, count * particle_h_size(receiver->propagation));
        COPY(to.h, from.h, count * particle_h_size(receiver->propagation));
    }
    if (to.w != from.w)
        COPY(to.w, from.w, count * particle_w_size(receiver));
    if (to.x != from.x) {
        COPY(to.x, from.x, count * receiver->tx * receiver->n);
        COPY(to.bits, from.bits, count * receiver->modem->block_bits);
    }
}

random_block particles_random_words(particle_set *s) {
    return random_words(s->id, s->purpose, 0, s->draws_made++);
}

/* The random offset gives each survivor the same number of copies on average. */
void particles_resample(particle_set *s) {
    int survivor[MOST_PARTICLES] = {0}, count = 0;
    for (int i = 0; i < s->size; i++)
        if (s->wrong[i])
            survivor[count++] = i;
    const int offset = (int)(random_uniform(particles_random_words(s).word[0]) * count);
    for (int i = 0; i < s->size; i++)
        particle_copy(&s->link->receiver, particle_at(s, s->spare, i),
                      particle_at(s, s->now, survivor[(i * count + offset) / s->size]), 1);
    particle thinned = s->spare;
    s->spare = s->now;
    s->now = thinned;
}
