#include "sweep/counts.h"

static const double z_95 = 1.959964;

#define COUNT(name) \
    { #name, offsetof(counts, name) }

const count_field count_fields[] = {
    COUNT(errors),       COUNT(index_errors), COUNT(symbol_errors),
    COUNT(frame_errors), COUNT(frames),       {0},
};

void counts_add_frame(counts *c, int64_t index, frame_tally tally) {
    if (tally.errors && c->frame_errors < KEPT_FAILURES)
        c->failing[c->frame_errors] = index;
    c->frames++;
    c->frame_errors += tally.errors > 0;
    c->errors += tally.errors;
    c->index_errors += tally.index_errors;
    c->symbol_errors += tally.symbol_errors;
    c->squares += (double)tally.errors * tally.errors;
    c->word_errors += tally.word_errors;
    c->word_squares += (double)tally.word_errors * tally.word_errors;
}

void counts_merge(counts *c, const counts *later) {
    for (int64_t i = c->frame_errors; i < KEPT_FAILURES; i++)
        c->failing[i] = later->failing[i - c->frame_errors];
    for (const count_field *field = count_fields; field->name; field++)
        *count_in(c, field) += *count_in(later, field);
    c->squares += later->squares;
    c->word_errors += later->word_errors;
    c->word_squares += later->word_squares;
    c->seconds += later->seconds;
}

/* The quantile of Gamma(shape) at z standard deviations, after Wilson and Hilferty. */
static double gamma_quantile(double shape, double z) {
    return shape * pow(fmax(0, 1 - 1 / (9 * shape) + z / (3 * sqrt(shape))), 3);
}

/* Student's t for the 95 % interval. The series is within 3 % from 4 degrees of freedom on. */
static double student_95(double freedom) {
    return z_95 + (2.372 + (2.822 + 2.556 / freedom) / freedom) / freedom;
}

/* Wilson's score interval, which stays honest with no errors and with nothing else. */
interval counts_fer(const counts *c) {
    double n = (double)c->frames, p = (double)c->frame_errors / n, z2 = z_95 * z_95;
    double centre = (p + z2 / (2 * n)) / (1 + z2 / n);
    double half = z_95 * sqrt(p * (1 - p) / n + z2 / (4 * n * n)) / (1 + z2 / n);
    return (interval){p, p > 0 ? centre - half : 0, p < 1 ? centre + half : 1};
}

/* Errors come in bursts, so the frames are the samples. Their total is taken as a Poisson number of
 * equal bursts with the same mean and variance, and gets that count's gamma interval, which reaches
 * further up than down: the bursts not yet seen are the large ones. */
static interval burst_interval(double n, double errors, double squares, int per_frame) {
    double total = n * per_frame, rate = errors / total;
    if (n == 1)
        return (interval){rate, 0, fmax(rate, 0.5)};
    double variance = (squares - errors * errors / n) * n / (n - 1);
    variance = fmax(variance, fmax(errors * (1 - rate), 1)); /* at least that of independent bits */
    double burst = variance / errors, bursts = errors / burst, z = student_95(n - 1);
    return (interval){rate, burst * gamma_quantile(bursts, -z) / total,
                      fmin(1, burst * gamma_quantile(bursts + 1, z) / total)};
}

interval counts_ber(const counts *c, int bits_per_frame) {
    if (c->errors == 0) /* a frame in error could have had half of its bits wrong */
        return (interval){0, 0, counts_fer(c).high / MIN(2, bits_per_frame)};
    return burst_interval((double)c->frames, (double)c->errors, c->squares, bits_per_frame);
}

interval counts_ser(const counts *c, int words_per_frame) {
    if (c->word_errors == 0) /* or all of its words */
        return counts_fer(&(counts){.frames = c->frames});
    return burst_interval((double)c->frames, (double)c->word_errors, c->word_squares,
                          words_per_frame);
}
