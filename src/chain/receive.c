/* The receiver: from samples to bits. */
#include "chain/stages.h"
#include "channel/ofdm.h"
#include "scheme/parts/slots.h"

void remove_prefixes(frame *f) {
    const imlab_link *link = f->link;
    for (int i = 0; i < link->rx * link_frame_symbols(link); i++)
        COPY(f->signal[SIGNAL_STRIPPED].values + i * link->nfft,
             f->signal[SIGNAL_RECEIVED].values + i * (link->nfft + link->cp) + link->cp,
             link->nfft);
}

void demodulate(frame *f) {
    const imlab_link *link = f->link;
    for (int i = 0; i < link->rx * link_frame_symbols(link); i++)
        ofdm_demodulate(link, f->plan, f->signal[SIGNAL_STRIPPED].values + i * link->nfft,
                        f->signal[SIGNAL_SPECTRUM].values + i * link->nfft, 1 / time_scale(link));
}

/* H + E, with E drawn once for each subcarrier. */
static void disturb_response(frame *f) {
    const imlab_link *link = f->link;
    int pairs = link->rx * link->tx;
    double deviation = sqrt(f->n0 / link->csi_q);
    for (int k = 0; k < f->signal[SIGNAL_CSI].shape.dims[0]; k++) {
        cplx *csi = f->signal[SIGNAL_CSI].values + k * pairs;
        random_normals(f->id, DRAW_CSI_ERROR, k % link->nfft, csi, pairs);
        for (int i = 0; i < pairs; i++)
            csi[i] = f->signal[SIGNAL_RESPONSE].values[k * pairs + i] + deviation * csi[i];
    }
}

void estimate_channel(frame *f) {
    if (f->link->training)
        estimator_run(&f->estimator, f->signal[SIGNAL_SPECTRUM].values, f->n0,
                      f->signal[SIGNAL_CSI].values);
    else
        disturb_response(f);
}

void deinterleave_y(frame *f) {
    const imlab_link *link = f->link;
    int length = link_frame_symbols(link) * link->nfft;
    cplx *y = f->signal[SIGNAL_Y].values;
    for (int cell = 0; cell < link->subblocks * link->n; cell++, y += link->h_rows) {
        const cplx *spectrum = f->signal[SIGNAL_SPECTRUM].values +
                               frame_position(link, cell / link->n, cell % link->n);
        for (int slot = 0; slot < link->slots; slot++)
            for (int r = 0; r < link->rx; r++)
                y[slot * link->rx + r] = spectrum[r * length + slot * link->nfft];
        slots_fold(link, y, NULL);
    }
}

void deinterleave_h(frame *f) {
    const imlab_link *link = f->link;
    const frame_signal *known =
        &f->signal[f->signal[SIGNAL_CSI].data ? SIGNAL_CSI : SIGNAL_RESPONSE];
    int pairs = link->rx * link->tx;
    cplx *h = f->signal[SIGNAL_H].values;
    for (int cell = 0; cell < link->subblocks * link->n; cell++, h += link->slots * pairs) {
        for (int slot = 0; slot < link->slots; slot++) {
            int position = frame_position(link, cell / link->n, cell % link->n) + slot * link->nfft;
            COPY(h + slot * pairs, known->values + position % known->shape.dims[0] * pairs, pairs);
        }
        slots_fold(link, NULL, h);
    }
}

typedef struct {
    frame *frame;
    int g;
} collector;

/* Files what a detector exposes under the signal of that name, if its shape is [t][n]. */
static void collect(void *observer, const imlab_value *value) {
    const collector *c = observer;
    const imlab_link *link = c->frame->link;
    if (value->rank != 2 || value->dims[0] != link->tx || value->dims[1] != link->n)
        return;
    for (int id = SIGNAL_ESTIMATE; id <= SIGNAL_LLR; id++) {
        frame_signal *s = &c->frame->signal[id];
        if (strcmp(value->name, signal_table[id].name) != 0)
            continue;
        s->filled = true;
        for (int i = 0; i < link->tx * link->n; i++) {
            int at = (i / link->n * link->subblocks + c->g) * link->n + i % link->n;
            cplx z = value->reals ? value->reals[i] : value->complexes[i];
            if (signal_table[id].type == ELEMENT_COMPLEX)
                s->values[at] = z;
            else
                s->reals[at] = creal(z);
        }
    }
}

bool detect_subblocks(frame *f, imlab_error *error) {
    const imlab_link *link = f->link;
    uint8_t bits[MAX_BLOCK_BITS];
    double bit_llr[MAX_BLOCK_BITS];
    collector c = {f, 0};
    imlab_decision out = {bits, f->detail >= KEEP_BIT_LLRS ? bit_llr : NULL,
                          f->detail == KEEP_EVERYTHING ? collect : NULL, &c};
    for (; c.g < link->subblocks; c.g++) {
        int first = c.g * link->n * link->h_rows;
        if (!detector_run(f->detector, f->signal[SIGNAL_Y].values + first,
                          f->signal[SIGNAL_H].values + first * link->tx, f->detector_n0, &out,
                          error)) {
            detector_blame(link, f->id.index, c.g, error);
            return false;
        }
        cplx x[MAX_TX * MAX_N];
        link->scheme->map(link, bits, x);
        block_write(link, c.g, x, f->signal[SIGNAL_DECIDED].values, (size_t)link->n * sizeof *x);
        if (out.bit_llr)
            block_write(link, c.g, bit_llr, f->signal[SIGNAL_BIT_LLR].reals,
                        (size_t)link->p * sizeof *bit_llr);
    }
    f->signal[SIGNAL_DECIDED].filled = true;
    f->signal[SIGNAL_BIT_LLR].filled = out.bit_llr != NULL;
    return true;
}

void demap(frame *f) {
    const imlab_link *link = f->link;
    for (int g = 0; g < link->subblocks; g++) {
        uint8_t bits[MAX_BLOCK_BITS];
        cplx x[MAX_TX * MAX_N];
        block_read(link, g, f->signal[SIGNAL_DECIDED].values, x, (size_t)link->n * sizeof *x);
        link->scheme->demap(link, x, bits);
        block_write(link, g, bits, f->signal[SIGNAL_DECIDED_BITS].bits, (size_t)link->p);
    }
}

void decode(frame *f) {
    code_decode(f->link, &f->code, f->signal[SIGNAL_BIT_LLR].reals, f->signal[SIGNAL_DECODED].bits);
}
