#include "recording/mixer.h"

/* A block at a time, so that no product waits for the one before. */
void mix(cplx *values, int count, int channels, cplx start, double turns) {
    enum { BLOCK = 16 };
    cplx within[BLOCK + 1] = {1, phasor(turns)};
    for (int i = 2; i <= BLOCK; i++)
        within[i] = within[i / 2] * within[i - i / 2];
    for (int first = 0; first < count; first += BLOCK, start *= within[BLOCK])
        for (int channel = 0, length = MIN(BLOCK, count - first); channel < channels; channel++)
            for (int i = 0; i < length; i++)
                values[(first + i) * channels + channel] *= start * within[i];
}
