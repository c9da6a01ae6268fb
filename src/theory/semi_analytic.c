/* The estimate of Remarks 2 and 3 for the MMSE detector: the mean of Q(sqrt(V d)) over the pairs of
 * subblocks that differ on one subcarrier, by the squared distance d. V is the filter's SINR over 2
 * K/N. It follows Basar (2016).
 *
 * The paper averages over draws of V, which never meet the deep fades that make a low BER. Here the
 * mean is an integral over the SINR's exact distribution (Gao, Smith and Clark, 1998). */
#include "theory/spectrum.h"
#include "theory/theory.h"

/* P(a Poisson count >= least), without cancellation. */
static double poisson_tail(double mean, int least) {
    double term = exp(-mean), below = 0, above = 0;
    for (int k = 0; k < least; k++) {
        below += term;
        term *= mean / (k + 1);
    }
    if (below < 0.5)
        return 1 - below;
    for (int k = least; term > 1e-17 * above; k++) {
        above += term;
        term *= mean / (k + 1);
    }
    return above;
}

/* The SINR is at most z with the probability that a Poisson count of mean z / rho, plus a binomial
 * one of T - 1 trials at the odds z, reaches R. */
static double sinr_cdf(const link_propagation *propagation, double rho, double z) {
    const int others = propagation->tx - 1;
    double binomial = pow(1 + z, -others), sum = 0;
    for (int i = 0; i <= others; i++) {
        sum += binomial * poisson_tail(z / rho, propagation->rx - i);
        binomial *= z * (others - i) / (i + 1);
    }
    return sum;
}

/* The mean of Q(sqrt(c SINR)) is the integral of cdf(u^2 / c) under the normal density of u > 0.
 * Over ln u that is a smooth bump, for which the trapezoid rule converges exponentially. */
static double pairwise_error(const link_propagation *propagation, double rho, double c) {
    enum { STEPS_BELOW = 400, STEPS_ABOVE = 60 };
    const double step = 0.05;
    double sum = 0;
    for (int i = -STEPS_BELOW; i <= STEPS_ABOVE; i++) {
        double u = exp(i * step);
        sum += u * exp(-u * u / 2) * sinr_cdf(propagation, rho, u * u / c);
    }
    return sum * step / sqrt(2 * M_PI);
}

/* The spectrum of one symbol: of the modem cut down to one subcarrier. */
static bool symbol_spectrum(spectrum *s, const theory_request *request, imlab_error *error) {
    static const uint64_t always_active = 1;
    link_modem single = request->link->modem;
    single.n = single.k = 1;
    single.p1 = 0;
    single.p = single.constellation.bits;
    single.mapping = (mapping){.n = 1, .k = 1, .count = 1, .rows = &always_active};
    return spectrum_build(s, &single, 1, DISTANCES_SORTED, request->cancel, error);
}

bool semi_analytic(const theory_request *request, double *ber, imlab_error *error) {
    const imlab_link *link = request->link;
    spectrum s;
    bool ok = symbol_spectrum(&s, request, error);
    ZERO(ber, request->count);
    for (int entry = 0; ok && entry < s.count; entry++) {
        double c = (double)s.distance[entry] * SPECTRUM_UNIT / (2 * link->modem.activity);
        for (int i = 0; c > 0 && i < request->count && !cancelled(request->cancel); i++)
            ber[i] +=
                s.bit_errors[entry] * link->modem.k / link->modem.p *
                pairwise_error(&link->propagation,
                               link->modem.activity / imlab_link_n0(link, request->snr[i]), c);
        ok = !cancelled(request->cancel) || FAIL_CANCELLED(error);
    }
    spectrum_free(&s);
    return ok;
}
