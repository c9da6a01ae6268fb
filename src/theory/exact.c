/* The exact BER of Gray rectangular QAM. It sums Gaussian tails over the decision boundaries of
 * each axis (Cho and Yoon, 2002). */
#include "theory/theory.h"

/* The mean of Q(sqrt(2 g)), where g is the sum of `branches` exponentials of mean `snr`. */
static double tail(double snr, int branches) {
    if (branches == 0)
        return q_function(sqrt(2 * snr));
    double mu = sqrt(snr / (1 + snr));
    double p = 0.5 / ((1 + snr) * (1 + mu)); /* (1 - mu) / 2, without the cancellation */
    double sum = 0, term = 1;
    for (int k = 0; k < branches; k++) {
        sum += term;
        term *= (1 - p) * (branches + k) / (k + 1);
    }
    return pow(p, branches) * sum;
}

static int bits_apart(int level, int other) {
    return __builtin_popcount((unsigned)(gray_code(level) ^ gray_code(other)));
}

/* Noise that passes the j-th threshold from the level sent changes the bit errors by one, up or
 * down. The labelling is symmetric, so one direction counts for both. */
static double axis_bit_errors(int levels, double unit, double snr, int branches) {
    double errors = 0;
    for (int j = 1; j < levels; j++) {
        int change = 0;
        for (int sent = 0; sent + j < levels; sent++)
            change += bits_apart(sent, sent + j) - bits_apart(sent, sent + j - 1);
        errors += 2.0 * change / levels * tail(pow((2 * j - 1) * unit, 2) * snr, branches);
    }
    return errors;
}

double qam_ber(const constellation *c, double snr, int branches) {
    return (axis_bit_errors(1 << c->axis_bits[0], c->unit, snr, branches) +
            axis_bit_errors(1 << c->axis_bits[1], c->unit, snr, branches)) /
           c->bits;
}
