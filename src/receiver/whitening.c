/* K is the identity plus one term s a a^H for each transmit antenna, where a is its column of H.
 * I - beta a a^H whitens one such term, with beta = s / (q (1 + q)) and q = sqrt(1 + s |a|^2). It
 * also acts on the other columns, which then are the remaining terms. */
#include "receiver/whitening.h"

#include "detect/detect.h"

/* With less white noise than this share, single precision could not cancel a column. */
static const double least_white = 1e-6;

/* Taken for white, the share c of the noise that comes through H makes the LLRs too large by
 * 1 + c (rx / senders - 1) on average. It also varies with each subcarrier's gain, which matters
 * only to a decoder or an equalizer. Echoes and Doppler come through H only in part, and only on
 * average over the draws, so on their own they must at least double the LLRs. */
static bool is_worth_whitening(const link_receiver *receiver, int rows, double share) {
    const link_radio *radio = receiver->radio;
    const double least_excess = 0.15;
    const double combining = (double)rows / modem_senders(radio->modem);
    if (!radio_has_oscillator(radio) && !radio->has_amplifier && !radio->own_stage[TX_SIDE].name)
        return share * (combining - 1) >= 1;
    const bool weighs_cells = radio->modem->code || receiver->equalizer;
    return share * (weighs_cells ? fmax(1, combining) : combining - 1) >= least_excess;
}

whitening whitening_design(const link_receiver *receiver, noise_budget noise) {
    /* An estimate that has lost nearly all of H can make the model's share negative. */
    const double share = fmax(0, fmin(noise.through_h / noise.n0, 1 - least_white));
    const double h_power = noise.h_power;
    const int rows = 2 * noise.of_transmitter > noise.through_h
                         ? receiver->rx * receiver->grid->slots
                         : receiver->rx;
    if (receiver->detector->is_noncoherent ||
        !(is_worth_whitening(receiver, rows, share) && h_power > 0))
        return (whitening){0};
    whitening w = {rows, 1 / sqrt(1 - share)};
    for (int t = 0; t < receiver->tx; t++)
        w.weight[t] = share / (1 - share) / h_power * receiver->modem->antenna_power[t] /
                      modem_total_power(receiver->modem);
    return w;
}

/* v -= beta a a^H v, for a vector whose entries are `stride` apart. */
static void shrink_along(const cplx *a, double beta, int rx, cplx *v, int stride) {
    cplx along = 0;
    for (int r = 0; r < rx; r++)
        along += conj(a[r]) * v[r * stride];
    for (int r = 0; r < rx; r++)
        v[r * stride] -= beta * along * a[r];
}

void whitening_apply(const link_receiver *receiver, const whitening *w, cplx *y, cplx *h) {
    const int rx = w->rows, tx = receiver->tx;
    for (int t = 0; t < tx; t++) {
        cplx a[MAX_H_ROWS];
        double power = 0;
        for (int r = 0; r < rx; r++)
            power += energy(a[r] = h[r * tx + t]);
        const double q = sqrt(1 + w->weight[t] * power), beta = w->weight[t] / (q * (1 + q));
        shrink_along(a, beta, rx, y, 1);
        for (int column = 0; column < tx; column++)
            shrink_along(a, beta, rx, h + column, tx);
    }
    for (int r = 0; r < rx; r++)
        y[r] *= w->gain;
    for (int i = 0; i < rx * tx; i++)
        h[i] *= w->gain;
}
