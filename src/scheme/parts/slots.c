#include "scheme/parts/slots.h"

/* The second slot has y = sum over t of h_t sign_t x*_stream, and its conjugate is linear in x. */
void slots_fold(const link_receiver *receiver, cplx *y, cplx *h) {
    const repetition *sent = receiver->modem->scheme->second_slot;
    for (int r = receiver->rx; r < receiver->h_rows; r++) {
        if (y)
            y[r] = conj(y[r]);
        if (!h)
            continue;
        cplx row[MAX_TX];
        COPY(row, h + r * receiver->tx, receiver->tx);
        for (int t = 0; t < receiver->tx; t++)
            h[r * receiver->tx + sent[t].stream] = sent[t].sign * conj(row[t]);
    }
}
