/* The least few of many whole numbers, in each lane alone. A sorting network makes the same
 * comparisons whatever the numbers are, so the lanes need not part ways. */
#ifndef KERNELS_LANES_SORTING_H
#define KERNELS_LANES_SORTING_H

#include "kernels/lanes/lanes.h"

/* Dearer than any real cost, and still safe to add up. */
#define FAR_COST 1e30F

/* Blocks of the usual size have unrolled code. A key gives at most so many bits to its number. */
enum { USUAL_BLOCK_BITS = 4, MOST_NUMBER_BITS = 9 };

/* Sorts behind all others. */
#define NO_KEY ((vi)splat_u(INT32_MAX))

static inline int bits_for(int count) {
    int bits = 1;
    while (1 << bits < count)
        bits++;
    return bits;
}

static inline int block_bits_for(int wanted) {
    return MAX(USUAL_BLOCK_BITS, bits_for(wanted));
}

/* A cost of 0 or more, with the bits of the mask `numbers` given over to its number. */
INLINE vi key_of(vf cost, uint32_t numbers, vu number) {
    return (vi)(((vu)cost & ~numbers) | number);
}

INLINE void put_in_order(vi *low, vi *high) {
    vi least = least_of(*low, *high);
    *high = greatest_of(*low, *high);
    *low = least;
}

/* Batcher's odd-even merge sort of 2^all_bits keys. Each pass merges sorted runs of 2^bits. */
INLINE void sort_block(vi *key, int all_bits) {
    UNROLL
    for (int bits = 0; bits < all_bits; bits++) {
        UNROLL
        for (int bit = bits; bit >= 0; bit--) {
            UNROLL_LONG
            for (int i = 0; i < 1 << all_bits; i++)
                if (((i >> bit) & 1) == (bit < bits) && (i ^ (i + (1 << bit))) >> (bits + 1) == 0)
                    put_in_order(&key[i], &key[i + (1 << bit)]);
        }
    }
}

/* Sorts 2^bits keys that first rise and then fall. */
INLINE void sort_hill(vi *key, int bits) {
    UNROLL
    for (int bit = bits - 1; bit >= 0; bit--) {
        UNROLL_LONG
        for (int i = 0; i < 1 << bits; i++)
            if (!((i >> bit) & 1))
                put_in_order(&key[i], &key[i + (1 << bit)]);
    }
}

/* Leaves the lesser half of two blocks in the first, which is in order before and after. */
INLINE void merge_block(vi *key, vi *block, int bits) {
    const int size = 1 << bits;
    sort_block(block, bits);
    UNROLL_LONG
    for (int i = 0; i < size; i++)
        key[i] = least_of(key[i], block[size - 1 - i]);
    sort_hill(key, bits);
}

INLINE bool any_below(const vi *key, int count, vi limit) {
    vi least = key[0];
    for (int i = 1; i < count; i++)
        least = least_of(least, key[i]);
    return any(least < limit);
}

/* Leaves the least `wanted` of all the blocks of 2^bits keys at the start of the first, in order.
 * Of many blocks, most have nothing to add. */
INLINE void keep_least(vi *key, int blocks, int bits, int wanted) {
    const int size = 1 << bits, few = 6;
    sort_block(key, bits);
    for (vi *block = key + size; block < key + blocks * size; block += size)
        if (blocks <= few || any_below(block, size, key[wanted - 1]))
            merge_block(key, block, bits);
}

/* The same for `count` keys, whose last block it fills up. `bits` is USUAL_BLOCK_BITS or more. */
INLINE void sort_least(vi *key, int count, int bits, int wanted) {
    const int blocks = ((count - 1) >> bits) + 1;
    for (int i = count; i < blocks << bits; i++)
        key[i] = NO_KEY;
    if (bits == USUAL_BLOCK_BITS)
        keep_least(key, blocks, USUAL_BLOCK_BITS, wanted);
    else
        keep_least(key, blocks, MAX(USUAL_BLOCK_BITS, bits), wanted);
}

#endif
