/* The functions that make a frame's signals, each from the ones before it. */
#ifndef CHAIN_STAGES_H
#define CHAIN_STAGES_H

#include "chain/frame.h"

shape signal_shape(const imlab_link *link, signal_id id);

/* transmit.c */
void draw_message(frame *f);
void make_bits(frame *f);
void map_subblocks(frame *f);
void interleave(frame *f);
void modulate(frame *f);
void add_prefixes(frame *f);
void make_earlier_symbol(frame *f);

/* propagate.c */
void draw_taps(frame *f);
void make_response(frame *f);
void fade(frame *f);
void draw_noise(frame *f);
void add_noise(frame *f);

/* receive.c */
void remove_prefixes(frame *f);
void demodulate(frame *f);
void estimate_channel(frame *f);
void deinterleave_y(frame *f);
void deinterleave_h(frame *f);
bool detect_subblocks(frame *f, imlab_error *error);
void demap(frame *f);
void decode(frame *f);

/* The paper scales the IFFT so that time samples have unit power, and undoes it after the FFT. */
static inline double time_scale(const imlab_link *link) {
    return 1 / sqrt(link->activity);
}

/* Where element n of subblock g lies among one antenna's subcarriers of the whole frame.
 * A second slot is nfft further on. */
static inline int frame_position(const imlab_link *link, int g, int n) {
    int symbol = link->training + g / link->groups * link->slots;
    return symbol * link->nfft + link_subcarrier(link, g % link->groups, n);
}

/* These copy subblock g out of a signal[t][g][...] into a block[t][...], and back. `size` is that
 * of one antenna's subblock, in bytes. */
static inline void block_read(const imlab_link *link, int g, const void *signal, void *block,
                              size_t size) {
    for (int t = 0; t < link->tx; t++)
        memcpy((char *)block + (size_t)t * size,
               (const char *)signal + (size_t)(t * link->subblocks + g) * size, size);
}

static inline void block_write(const imlab_link *link, int g, const void *block, void *signal,
                               size_t size) {
    for (int t = 0; t < link->tx; t++)
        memcpy((char *)signal + (size_t)(t * link->subblocks + g) * size,
               (const char *)block + (size_t)t * size, size);
}

#endif
