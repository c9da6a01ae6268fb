/* The transmitter: from bits to samples with their prefixes. */
#include "chain/stages.h"
#include "channel/ofdm.h"
#include "scheme/parts/subblock.h"

void draw_message(frame *f) {
    random_bits(f->id, DRAW_MESSAGE, 0, f->signal[SIGNAL_MESSAGE].bits, f->link->message_bits);
}

void make_bits(frame *f) {
    const imlab_link *link = f->link;
    uint8_t *bits = f->signal[SIGNAL_BITS].bits, drawn[MAX_TX * MAX_SUBBLOCK_BITS];
    if (link->code) {
        code_encode(&link->coding, f->signal[SIGNAL_MESSAGE].bits, bits);
        return;
    }
    for (int g = 0; g < link->subblocks; g++) {
        random_bits(f->id, DRAW_BITS, g, drawn, link->tx * link->p);
        for (int t = 0; t < link->tx; t++)
            COPY(bits + (t * link->subblocks + g) * link->p, drawn + t * link->p, link->p);
    }
}

void map_subblocks(frame *f) {
    const imlab_link *link = f->link;
    for (int i = 0; i < link->tx * link->subblocks; i++)
        subblock_map(link, f->signal[SIGNAL_BITS].bits + i * link->p,
                     f->signal[SIGNAL_X].values + i * link->n);
}

/* Alamouti's second slot carries -s2* on the first antenna and s1* on the second. */
static void repeat_for_alamouti(const imlab_link *link, cplx *first, cplx *second) {
    for (int g = 0; g < link->subblocks; g++) {
        int at = frame_position(link, g, 0);
        first[at + link->nfft] = -conj(second[at]);
        second[at + link->nfft] = conj(first[at]);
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
    if (link->scheme == SCHEME_ALAMOUTI)
        repeat_for_alamouti(link, all, all + length);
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
    uint8_t bits[MAX_TX * MAX_SUBBLOCK_BITS];
    cplx x[MAX_N];
    ZERO(f->scratch, link->tx * link->nfft);
    for (int g = 0; g < link->groups; g++) {
        random_bits(f->id, DRAW_EARLIER_BITS, g, bits, link->tx * link->p);
        for (int t = 0; t < link->tx; t++) {
            subblock_map(link, bits + t * link->p, x);
            for (int n = 0; n < link->n; n++)
                f->scratch[t * link->nfft + link_subcarrier(link, g, n)] = x[n];
        }
    }
    for (int t = 0; t < link->tx; t++) {
        cplx *body = f->scratch + t * link->nfft;
        ofdm_modulate(link, f->plan, body, body, time_scale(link));
        ofdm_add_prefix(link, body, f->earlier + t * (link->nfft + link->cp));
    }
}
