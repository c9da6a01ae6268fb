#include "scheme/parts/slots.h"

/* The second slot has y = sum over t of h_t sign_t x*_stream, and its conjugate is linear in x. */
void slots_fold(const imlab_link *link, cplx *y, cplx *h) {
    const repetition *sent = link->modem.scheme->second_slot;
    for (int r = link->rx; r < link->receiver.h_rows; r++) {
        if (y)
            y[r] = conj(y[r]);
        if (!h)
            continue;
        cplx row[MAX_TX];
        COPY(row, h + r * link->tx, link->tx);
        for (int t = 0; t < link->tx; t++)
            h[r * link->tx + sent[t].stream] = sent[t].sign * conj(row[t]);
    }
}
