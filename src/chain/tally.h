/* What one frame adds to a sweep's counts. */
#ifndef CHAIN_TALLY_H
#define CHAIN_TALLY_H

typedef struct {
    int errors;                      /* in information bits */
    int index_errors, symbol_errors; /* in the bits on the channel, before any decoder */
    int word_errors;                 /* the words with a wrong bit among those */
} frame_tally;

#endif
