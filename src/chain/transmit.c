/* The transmitter: from bits to samples with their prefixes. */
#include "chain/stages.h"
#include "channel/ofdm.h"
#include "scheme/scheme.h"

void draw_message(frame *f) {
    random_bits(f->id, DRAW_MESSAGE, 0, f->signal[SIGNAL_MESSAGE].bits, f->link->message_bits);
}

void make_bits(frame *f) {
    const imlab_link *link = f->link;
    uint8_t *bits = f->signal[SIGNAL_BITS].bits, drawn[MAX_BLOCK_BITS];
    if (link->code) {
        code_encode(link, &f->code, f->signal[SIGNAL_MESSAGE].bits, bits);
        return;
    }
    for (int g = 0; g < link->subblocks; g++) {
        random_bits(f->id, DRAW_BITS, g, drawn, link->block_bits);
        block_write(link, g, drawn, bits, (size_t)link->p);
    }
}

void map_subblocks(frame *f) {
    const imlab_link *link = f->link;
    for (int g = 0; g < link->subblocks; g++) {
        uint8_t bits[MAX_BLOCK_BITS];
        cplx x[MAX_TX * MAX_N];
        block_read(link, g, f->signal[SIGNAL_BITS].bits, bits, (size_t)link->p);
        link->scheme->map(link, bits, x);
        block_write(link, g, x, f->signal[SIGNAL_X].values, (size_t)link->n * sizeof *x);
    }
}

/* all[t][k] has `length` subcarriers of each antenna. */
static void fill_second_slots(const imlab_link *link, cplx *all, int length) {
    for (int t = 0; t < link->tx; t++) {
        repetition sent = link->scheme->second_slot[t];
        for (int cell = 0; cell < link->subblocks * link->n; cell++) {
            int at = frame_position(link, cell / link->n, cell % link->n);
            all[t * length + at + link->nfft] = sent.sign * conj(all[sent.stream * length + at]);
        }
    }
}

void interleave(frame *f) {
    const imlab_link *link = f->link;
    int length = link_frame_symbols(link) * link->nfft;
    const cplx *x = f->signal[SIGNAL_X].values;
    cplx *all = f->signal[SIGNAL_SUBCARRIERS].values;
    ZERO(all, link->tx * length);
    for (int t = 0; t < link->tx; t++) {
        cplx *subcarriers = all + t * length;
        estimator_place_pilots(&f->estimator, t, subcarriers);
        for (int g = 0; g < link->subblocks; g++)
            for (int n = 0; n < link->n; n++)
                subcarriers[frame_position(link, g, n)] = *x++;
    }
    if (link->scheme->second_slot)
        fill_second_slots(link, all, length);
}

void modulate(frame *f) {
    const imlab_link *link = f->link;
    for (int i = 0; i < link->tx * link_frame_symbols(link); i++)
        ofdm_modulate(link, f->plan, f->signal[SIGNAL_SUBCARRIERS].values + i * link->nfft,
                      f->signal[SIGNAL_SAMPLES].values + i * link->nfft, time_scale(link));
}

void add_prefixes(frame *f) {
    const imlab_link *link = f->link;
    for (int i = 0; i < link->tx * link_frame_symbols(link); i++)
        ofdm_add_prefix(link, f->signal[SIGNAL_SAMPLES].values + i * link->nfft,
                        f->signal[SIGNAL_SENT].values + i * (link->nfft + link->cp));
}

/* Random data, whose echoes reach into the frame when the prefix is too short. */
void make_earlier_symbol(frame *f) {
    const imlab_link *link = f->link;
    uint8_t bits[MAX_BLOCK_BITS];
    cplx x[MAX_TX * MAX_N];
    ZERO(f->scratch, link->tx * link->nfft);
    for (int g = 0; g < link->groups; g++) {
        random_bits(f->id, DRAW_EARLIER_BITS, g, bits, link->block_bits);
        link->scheme->map(link, bits, x);
        for (int t = 0; t < link->tx; t++)
            for (int n = 0; n < link->n; n++)
                f->scratch[t * link->nfft + link_subcarrier(link, g, n)] = x[t * link->n + n];
    }
    for (int t = 0; t < link->tx; t++) {
        cplx *body = f->scratch + t * link->nfft;
        ofdm_modulate(link, f->plan, body, body, time_scale(link));
        ofdm_add_prefix(link, body, f->earlier + t * (link->nfft + link->cp));
    }
}
