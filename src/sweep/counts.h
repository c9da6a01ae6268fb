/* A point's counts, and the statistics drawn from them. */
#ifndef SWEEP_COUNTS_H
#define SWEEP_COUNTS_H

#include "base/common.h"
#include "chain/tally.h"

enum { KEPT_FAILURES = 8 };

typedef struct {
    int64_t frames, frame_errors, errors, index_errors, symbol_errors;
    double squares; /* sum over frames of errors^2 */
    /* Files before version 3 have no count of wrong words, and word_squares is then NaN. */
    int64_t word_errors;
    double word_squares;
    double seconds;                 /* this point's share of the sweep's time */
    int64_t failing[KEPT_FAILURES]; /* the first frames in error */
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

/* `later` covers the frames that follow those of c. */
void counts_merge(counts *c, const counts *later);

typedef struct {
    double value, low, high; /* the estimate and its 95 % interval */
} interval;

interval counts_ber(const counts *c, int bits_per_frame);
interval counts_ser(const counts *c, int words_per_frame);
interval counts_fer(const counts *c);

#endif
