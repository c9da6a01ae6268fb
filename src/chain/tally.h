/* What one frame adds to a sweep's counts. */
#ifndef CHAIN_TALLY_H
#define CHAIN_TALLY_H

typedef struct {
    int errors;                      /* in information bits */
    int index_errors, symbol_errors; /* in the bits on the channel, before any decoder */
    int word_errors;                 /* the words with a wrong bit among those */
    double mse; /* of the receiver's H, over the data's cells and the antenna pairs */
} frame_tally;

#endif
