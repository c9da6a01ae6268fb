/* The least few of many whole numbers, in each lane alone. A sorting network makes the same
 * comparisons whatever the numbers are, so the lanes need not part ways. */
#ifndef KERNELS_LANES_SORTING_H
#define KERNELS_LANES_SORTING_H

#include "kernels/lanes/lanes.h"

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
    for (vi *block = key; block < key + blocks * size; block += size) {
        if (block > key && blocks > few && !any_below(block, size, key[wanted - 1]))
            continue;
        sort_block(block, bits);
        if (block == key)
            continue;
        UNROLL_LONG
        for (int i = 0; i < size; i++)
            key[i] = least_of(key[i], block[size - 1 - i]);
        sort_hill(key, bits);
    }
}

#endif
