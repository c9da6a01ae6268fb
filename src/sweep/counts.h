/* A point's counts, and the statistics drawn from them. */
#ifndef SWEEP_COUNTS_H
#define SWEEP_COUNTS_H

#include "base/common.h"
#include "chain/tally.h"

enum { KEPT_FAILURES = 8 };

/* A user's own channel draws are cut into this many runs of neighbours, or one for each if they are
 * fewer. Each run has its own count of wrong bits, frames and words. */
enum { MOST_RUNS = 16 };
typedef enum { OF_BITS, OF_FRAMES, OF_WORDS, RATE_KINDS } rate_kind;

/* What the independent runs of splitting have estimated, as sums over them. */
typedef struct {
    int64_t count;
    double ber, ber_squares, ser, ser_squares;
    double nested; /* the part of `ber` that is wrong at each louder level too */
    bool is_limit; /* they ended above the true noise */
} split_sums;

typedef struct {
    int64_t frames, frame_errors, errors, index_errors, symbol_errors;
    double squares; /* sum over frames of errors^2 */
    /* Files before version 3 have no count of wrong words, and word_squares is then NaN. */
    int64_t word_errors;
    double word_squares;
    double mse, mse_squares;        /* sums over the frames; NaN from files before version 7 */
    double seconds;                 /* this point's share of the sweep's time */
    int64_t failing[KEPT_FAILURES]; /* the first frames in error */
    split_sums split;
    int64_t by_run[RATE_KINDS][MOST_RUNS];
} counts;

/* The whole numbers that every point has, for merging, Lua and the files. Ends with a NULL name. */
typedef struct {
    const char *name;
    size_t offset;
} count_field;

extern const count_field count_fields[];

static inline int64_t *count_in(const counts *c, const count_field *field) {
    return (int64_t *)((char *)c + field->offset);
}

void counts_add_frame(counts *c, int64_t index, frame_tally tally);

/* The same for by_run, with a link of so many draws. */
void counts_add_to_run(counts *c, int64_t index, int draws, frame_tally tally);

/* `later` covers the frames that follow those of c. */
void counts_merge(counts *c, const counts *later);

typedef struct {
    double value, low, high; /* the estimate and its 95 % interval */
} interval;

interval counts_ber(const counts *c, int bits_per_frame);
interval counts_ser(const counts *c, int words_per_frame);
interval counts_fer(const counts *c);

/* Frames that share one of so many draws count as one sample. */
interval counts_mse(const counts *c, int draws);

/* From the runs of splitting. An upper limit has the value 0. */
interval split_ber(const split_sums *s);
interval split_ser(const split_sums *s);

/* One of the first three, with so many bits, 1 or words in a frame. `draws` is 0 for a channel from
 * a model. Frames on the same draw are no independent samples, and neither may be those on its
 * neighbours. So once all draws are used, the interval is widened to that of their runs. */
interval counts_rate(const counts *c, rate_kind kind, int per_frame, int draws);

#endif
