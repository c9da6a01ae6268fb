/* The cheapest few of the candidates that are offered, in each lane alone. Of equal costs the
 * earlier wins, so a lane's list does not depend on what only other lanes had use for. */
#ifndef KERNELS_LANES_SHORTLIST_H
#define KERNELS_LANES_SHORTLIST_H

#include "base/arena.h"
#include "kernels/lanes/sorting.h"

typedef struct {
    int wanted, bits; /* a block of 2^bits keys holds those wanted */
    uint32_t numbers; /* as in key_of */
    vf *cost;         /* [number] */
    vu *item;         /* [number] */
    vi *key;          /* a block with the best so far in order, and one with the newcomers */
    int taken, newcomers;
} lane_shortlist;

/* Drops all candidates. */
INLINE void lane_shortlist_clear(lane_shortlist *s) {
    for (int i = 0; i < 1 << s->bits; i++)
        s->key[i] = NO_KEY;
    s->taken = s->newcomers = 0;
}

static inline lane_shortlist lane_shortlist_prepare(int wanted, arena *memory) {
    const int bits = block_bits_for(wanted), room = 1 << MIN(bits + 3, MOST_NUMBER_BITS);
    return (lane_shortlist){wanted,
                            bits,
                            (uint32_t)room - 1,
                            TAKE(memory, vf, room),
                            TAKE(memory, vu, room),
                            TAKE(memory, vi, 2 << bits)};
}

static inline void lane_shortlist_merge(lane_shortlist *s) {
    vi *block = s->key + (1 << s->bits);
    for (int i = s->newcomers; i < 1 << s->bits; i++)
        block[i] = NO_KEY;
    if (s->bits == USUAL_BLOCK_BITS)
        merge_block(s->key, block, USUAL_BLOCK_BITS);
    else
        merge_block(s->key, block, MAX(USUAL_BLOCK_BITS, s->bits));
    s->newcomers = 0;
}

/* Writes the list in order, and returns its length. */
static inline int lane_shortlist_read(lane_shortlist *s, vf *cost, vu *item) {
    const int count = MIN(s->wanted, s->taken);
    if (s->newcomers)
        lane_shortlist_merge(s);
    for (int i = 0; i < count; i++) {
        const vu number = (vu)s->key[i] & s->numbers;
        cost[i] = gather(s->cost, number);
        item[i] = (vu)gather((const vf *)s->item, number);
    }
    return count;
}

/* Frees the numbers of the candidates that have lost. */
static inline void lane_shortlist_renumber(lane_shortlist *s) {
    vf cost[1 << (MOST_NUMBER_BITS - 1)];
    vu item[LENGTH(cost)];
    const int count = lane_shortlist_read(s, cost, item);
    lane_shortlist_clear(s);
    s->taken = count;
    for (int i = 0; i < count; i++) {
        s->key[i] = key_of(s->cost[i] = cost[i], s->numbers, splat_u((uint32_t)i));
        s->item[i] = item[i];
    }
}

/* Returns false if no lane has use for it, and so none for any that is dearer. */
INLINE bool lane_shortlist_offer(lane_shortlist *s, vf cost, vu item) {
    cost = smaller(cost, splat(FAR_COST));
    const vi key = key_of(cost, s->numbers, splat_u((uint32_t)s->taken));
    if (!any(key < s->key[s->wanted - 1]))
        return false;
    s->cost[s->taken] = cost;
    s->item[s->taken++] = item;
    s->key[(1 << s->bits) + s->newcomers++] = key;
    if (s->taken > (int)s->numbers)
        lane_shortlist_renumber(s);
    else if (s->newcomers == 1 << s->bits)
        lane_shortlist_merge(s);
    return true;
}

#endif
