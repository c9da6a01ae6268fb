/* The air between the antennas: fading and noise. */
#include "chain/stages.h"
#include "channel/fading.h"
#include "channel/ofdm.h"

void draw_taps(frame *f) {
    fading_draw_taps(f->link, f->id, f->cancel, f->signal[SIGNAL_TAPS].values);
}

void make_response(frame *f) {
    cplx *response = f->signal[SIGNAL_RESPONSE].values;
    if (f->link->channel == CHANNEL_IID)
        fading_draw_iid(f->link, f->id, f->cancel, response);
    else
        multipath_response(&f->multipath, f->signal[SIGNAL_TAPS].values, response);
}

void fade(frame *f) {
    const cplx *sent = f->signal[SIGNAL_SENT].values;
    cplx *faded = f->signal[SIGNAL_FADED].values;
    if (f->link->channel == CHANNEL_IID || f->signal[SIGNAL_RESPONSE].pinned) {
        multipath_filter(&f->multipath, f->signal[SIGNAL_RESPONSE].values, sent, faded);
        return;
    }
    if (link_prefix_is_short(f->link))
        make_earlier_symbol(f);
    multipath_convolve(&f->multipath, f->signal[SIGNAL_TAPS].values, f->earlier, sent, faded);
}

void draw_noise(frame *f) {
    const imlab_link *link = f->link;
    int length = link_frame_symbols(link) * link->nfft;
    double deviation = sqrt(f->n0);
    for (int i = 0; i < length && !cancelled(f->cancel); i++) {
        /* The data takes the first draws, so it meets the same noise with and without training. */
        int position = (i + length - link->training * link->nfft) % length;
        cplx drawn[MAX_RX];
        random_normals(f->id, DRAW_NOISE, position, drawn, link->rx);
        for (int r = 0; r < link->rx; r++)
            f->signal[SIGNAL_NOISE].values[r * length + i] = deviation * drawn[r];
    }
}

/* The receiver drops these samples. They are noisy so that the waveform is true. */
static void add_prefix_noise(frame *f, int symbol) {
    const imlab_link *link = f->link;
    int length = link->nfft + link->cp, symbols = link_frame_symbols(link);
    for (int i = 0; i < link->cp; i++) {
        cplx drawn[MAX_RX];
        random_normals(f->id, DRAW_PREFIX_NOISE, symbol * link->cp + i, drawn, link->rx);
        for (int r = 0; r < link->rx; r++)
            f->signal[SIGNAL_RECEIVED].values[(r * symbols + symbol) * length + i] +=
                sqrt(f->n0) * time_scale(link) * drawn[r];
    }
}

void add_noise(frame *f) {
    const imlab_link *link = f->link;
    int length = link->nfft + link->cp, symbols = link_frame_symbols(link);
    cplx *received = f->signal[SIGNAL_RECEIVED].values;
    COPY(received, f->signal[SIGNAL_FADED].values, link->rx * symbols * length);
    for (int symbol = 0; symbol < link->rx * symbols; symbol++) {
        ofdm_modulate(link, f->plan, f->signal[SIGNAL_NOISE].values + symbol * link->nfft,
                      f->scratch, time_scale(link));
        for (int i = 0; i < link->nfft; i++)
            received[symbol * length + link->cp + i] += f->scratch[i];
    }
    for (int symbol = 0; symbol < symbols && !f->signal[SIGNAL_NOISE].pinned; symbol++)
        add_prefix_noise(f, symbol);
}
