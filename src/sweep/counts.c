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
    c->mse += tally.mse;
    c->mse_squares += tally.mse * tally.mse;
}

static int run_count(int draws) {
    return MIN(draws, MOST_RUNS);
}

/* Draw d is in run d runs / draws. This is the first draw of a run. */
static int64_t run_start(int draws, int run) {
    return ((int64_t)run * draws + run_count(draws) - 1) / run_count(draws);
}

void counts_add_to_run(counts *c, int64_t index, int draws, frame_tally tally) {
    int64_t run = (index - 1) % draws * run_count(draws) / draws;
    c->by_run[OF_BITS][run] += tally.errors;
    c->by_run[OF_FRAMES][run] += tally.errors > 0;
    c->by_run[OF_WORDS][run] += tally.word_errors;
}

static void merge_split(split_sums *s, const split_sums *later) {
    s->count += later->count;
    s->ber += later->ber;
    s->ber_squares += later->ber_squares;
    s->ser += later->ser;
    s->ser_squares += later->ser_squares;
    s->nested += later->nested;
    s->is_limit |= later->is_limit;
}

void counts_merge(counts *c, const counts *later) {
    merge_split(&c->split, &later->split);
    for (int64_t i = c->frame_errors; i < KEPT_FAILURES; i++)
        c->failing[i] = later->failing[i - c->frame_errors];
    for (const count_field *field = count_fields; field->name; field++)
        *count_in(c, field) += *count_in(later, field);
    c->squares += later->squares;
    c->word_errors += later->word_errors;
    c->word_squares += later->word_squares;
    c->mse += later->mse;
    c->mse_squares += later->mse_squares;
    c->seconds += later->seconds;
    for (int kind = 0; kind < RATE_KINDS; kind++)
        for (int run = 0; run < MOST_RUNS; run++)
            c->by_run[kind][run] += later->by_run[kind][run];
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

/* A sum of skewed samples is taken as a Poisson number of equal bursts with the same mean and
 * variance, and gets that count's gamma interval, which reaches further up than down: the bursts
 * not yet seen are the large ones. The interval is that of the sum over `total`. */
static interval gamma_interval(double sum, double variance, double samples, double total) {
    double burst = variance / sum, bursts = sum / burst, z = student_95(samples - 1);
    return (interval){sum / total, burst * gamma_quantile(bursts, -z) / total,
                      fmin(1, burst * gamma_quantile(bursts + 1, z) / total)};
}

/* Errors come in bursts, so the frames are the samples. */
static interval burst_interval(double errors, double variance, double samples, double total) {
    double independent = fmax(errors * (1 - errors / total), 1); /* no bits vary less than these */
    return gamma_interval(errors, fmax(variance, independent), samples, total);
}

static double variance_of_sum(double n, double sum, double squares) {
    return (squares - sum * sum / n) * n / (n - 1);
}

static interval over_frames(double n, double errors, double squares, int per_frame) {
    double total = n * per_frame;
    if (n == 1)
        return (interval){errors / total, 0, fmax(errors / total, 0.5)};
    return burst_interval(errors, variance_of_sum(n, errors, squares), n, total);
}

interval counts_ber(const counts *c, int bits_per_frame) {
    if (c->errors == 0) /* a frame in error could have had half of its bits wrong */
        return (interval){0, 0, counts_fer(c).high / MIN(2, bits_per_frame)};
    return over_frames((double)c->frames, (double)c->errors, c->squares, bits_per_frame);
}

interval counts_ser(const counts *c, int words_per_frame) {
    if (c->word_errors == 0) /* or all of its words */
        return counts_fer(&(counts){.frames = c->frames});
    return over_frames((double)c->frames, (double)c->word_errors, c->word_squares, words_per_frame);
}

/* One frame says nothing of how they vary, and is taken to be exponential, as one value's is. */
interval counts_mse(const counts *c, int draws) {
    const double frames = (double)c->frames, mean = c->mse / frames;
    const double samples = draws > 1 ? fmin(frames, draws) : frames;
    const double variance = frames > 1
                                ? variance_of_sum(frames, c->mse, c->mse_squares) / frames / samples
                                : mean * mean;
    if (!(variance > 1e-14 * mean * mean))
        return (interval){mean, mean, mean};
    const double shape = mean * mean / variance, z = frames > 1 ? student_95(samples - 1) : z_95;
    return (interval){mean, mean * gamma_quantile(shape, -z) / shape,
                      mean * gamma_quantile(shape + 1, z) / shape};
}

/* The first few runs may agree by chance, so they are taken to differ by a fifth at least. */
static interval over_split_runs(const split_sums *s, double sum, double squares) {
    const double n = (double)s->count, least_variance = 0.04 * sum * sum / (n * n);
    if (sum == 0)
        return (interval){0, 0, 1};
    interval found =
        n > 1 ? gamma_interval(sum, fmax(variance_of_sum(n, sum, squares), least_variance), n, n)
              : (interval){sum, sum / 10, fmin(1, sum * 10)};
    return s->is_limit ? (interval){0, 0, found.high} : found;
}

interval split_ber(const split_sums *s) {
    return over_split_runs(s, s->ber, s->ber_squares);
}

interval split_ser(const split_sums *s) {
    return over_split_runs(s, s->ser, s->ser_squares);
}

/* Of the total count, from how the runs differ. */
static double variance_over_runs(const counts *c, const int64_t *by_run, double errors, int draws) {
    int runs = run_count(draws);
    int64_t passes = c->frames / draws, rest = c->frames % draws;
    double squares = 0;
    for (int run = 0; run < runs; run++) {
        int64_t first = run_start(draws, run), size = run_start(draws, run + 1) - first;
        int64_t frames = passes * size + MAX(0, MIN(size, rest - first));
        squares += pow((double)by_run[run] - errors * (double)frames / (double)c->frames, 2);
    }
    return squares * runs / (runs - 1);
}

static interval as_independent(const counts *c, rate_kind kind, int per_frame) {
    return kind == OF_BITS    ? counts_ber(c, per_frame)
           : kind == OF_WORDS ? counts_ser(c, per_frame)
                              : counts_fer(c);
}

/* A single draw is a fixed channel, and no sample of anything. Where a few runs hold most errors,
 * the rate rests on fades that the set has hardly met, and the next draw could be as bad as any. */
interval counts_rate(const counts *c, rate_kind kind, int per_frame, int draws) {
    const double fewest_bursts = 4;
    interval own = as_independent(c, kind, per_frame);
    if (draws < 2 || c->frames < draws)
        return own;
    interval unseen = as_independent(&(counts){.frames = draws}, kind, per_frame);
    if (own.value == 0)
        return unseen;
    double total = (double)c->frames * per_frame, errors = round(own.value * total);
    double variance = variance_over_runs(c, c->by_run[kind], errors, draws);
    interval wider = burst_interval(errors, variance, run_count(draws), total);
    if (errors * errors < fewest_bursts * variance)
        wider.high = fmin(1, fmax(wider.high, own.value + unseen.high));
    return (interval){own.value, fmin(own.low, wider.low), fmax(own.high, wider.high)};
}
