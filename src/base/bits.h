/* Numbers as fields of bits, one bit to a byte, most significant first. */
#ifndef BASE_BITS_H
#define BASE_BITS_H

#include <stdint.h>

static inline uint64_t bits_read(const uint8_t *bits, int width) {
    uint64_t value = 0;
    for (int i = 0; i < width; i++)
        value = value << 1 | bits[i];
    return value;
}

static inline void bits_write(uint8_t *bits, int width, uint64_t value) {
    for (int i = 0; i < width; i++)
        bits[i] = (value >> (width - 1 - i)) & 1;
}

#endif
