#ifndef SETUP_EQUALIZER_H
#define SETUP_EQUALIZER_H

#include "link/link.h"

/* Resolves the waveform and the equalizer, once the link has its words and its channel. */
bool equalizer_resolve(imlab_link *link, imlab_error *error);

#endif
