/* A user's equalizer, which gets y = H x + w among the cells, with the whole of H.
 *
 * A block is the cells that reach one another: a symbol's, or the frame's where the waveform
 * spreads over that. Pilots are taken off y, so x is 0 on each cell without data. */
#ifndef EQUALIZE_USERS_H
#define EQUALIZE_USERS_H

#include "equalize/equalizer.h"

extern const equalizer_kind users_equalizer;

bool users_equalizer_fits(const link_receiver *receiver, imlab_error *error);

typedef struct {
    const equalizer *equalizer;
    equalize_call call;
    cplx *symbol_h; /* as observation_matrix fills it */
    cplx *line;     /* [cell] */
} own_equalizer;

/* A failure is left in `memory`. */
own_equalizer users_equalizer_prepare(const equalizer *e, arena *memory);

/* As equalizer_run. */
bool users_equalize(own_equalizer *own, imlab_error *error);

#endif
