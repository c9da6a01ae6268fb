#include "splitting/swarm.h"

/* The members are fewer where their H would hold more than so many values. */
enum { MOST_MEMBERS = 256, FEWEST_MEMBERS = 64, MOST_VALUES = 1 << 21 };

static member take_members(const swarm *s, arena *memory) {
    const imlab_link *link = s->link;
    return (member){TAKE(memory, cplx, s->size * member_h_size(link)),
                    TAKE(memory, cplx, s->size * member_h_size(link)),
                    TAKE(memory, cplx, s->size * member_w_size(link)),
                    TAKE(memory, cplx, s->size * link->tx * link->n),
                    TAKE(memory, uint8_t, s->size * link->block_bits)};
}

swarm *swarm_open(const imlab_link *link, const kernel_set *kernels, fast_engine *engine,
                  cancel_flag cancel, imlab_error *error) {
    arena memory = {0};
    swarm *s = TAKE(&memory, swarm, 1);
    if (!arena_check(&memory, error))
        return NULL;
    const int size = MAX(FEWEST_MEMBERS, MIN(MOST_MEMBERS, MOST_VALUES / member_h_size(link)));
    *s = (swarm){.link = link,
                 .size = size,
                 .kernels = kernels,
                 .engine = kernels_have_detector(link, false) ? engine : NULL,
                 .colouring = colouring_prepare(link, &memory),
                 .normals = TAKE(
                     &memory, float,
                     2 * (size * (member_h_size(link) + member_w_size(link)) + NORMALS_AT_A_TIME)),
                 .y = TAKE(&memory, cplx, size * link_y_size(link)),
                 .known_h = TAKE(&memory, cplx, size * link_y_size(link) * link->tx),
                 .decided = TAKE(&memory, uint8_t, size * link->block_bits),
                 .imprecise = TAKE(&memory, bool, size),
                 .wrong = TAKE(&memory, bool, size)};
    s->now = take_members(s, &memory);
    s->spare = take_members(s, &memory);
    s->memory = memory;
    if (arena_check(&memory, error) && (s->detector = detector_open(link, cancel, error)))
        return s;
    swarm_close(s);
    return NULL;
}

void swarm_close(swarm *s) {
    if (!s)
        return;
    detector_close(s->detector);
    arena_free(&s->memory);
}

void member_copy(const imlab_link *link, member to, member from, int count) {
    if (to.z != from.z) {
        COPY(to.z, from.z, count * member_h_size(link));
        COPY(to.h, from.h, count * member_h_size(link));
    }
    if (to.w != from.w)
        COPY(to.w, from.w, count * member_w_size(link));
    if (to.x != from.x) {
        COPY(to.x, from.x, count * link->tx * link->n);
        COPY(to.bits, from.bits, count * link->block_bits);
    }
}

random_block swarm_dice(swarm *s) {
    return random_words(s->id, s->purpose, 0, s->draws_made++);
}

/* The random offset gives each survivor the same number of copies on average. */
void swarm_thin(swarm *s) {
    int survivor[MOST_MEMBERS] = {0}, count = 0;
    for (int i = 0; i < s->size; i++)
        if (s->wrong[i])
            survivor[count++] = i;
    const int offset = (int)(random_uniform(swarm_dice(s).word[0]) * count);
    for (int i = 0; i < s->size; i++)
        member_copy(s->link, swarm_member(s, s->spare, i),
                    swarm_member(s, s->now, survivor[(i * count + offset) / s->size]), 1);
    member thinned = s->spare;
    s->spare = s->now;
    s->now = thinned;
}
