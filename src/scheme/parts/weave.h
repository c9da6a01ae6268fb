/* The trellis of a scheme's words. */
#ifndef SCHEME_PARTS_WEAVE_H
#define SCHEME_PARTS_WEAVE_H

#include "scheme/scheme.h"

/* Whether the trellis with letters of this width takes no more than about a second to build. */
bool weave_fits(const imlab_link *link, int width);

bool weave(imlab_link *link, int width, trellis *t, imlab_error *error);

/* The same for a codebook, whose words are listed. */
bool weave_codebook(imlab_link *link, int width, trellis *t, imlab_error *error);

#endif
