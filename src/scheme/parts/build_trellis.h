/* The trellis of a scheme's words. */
#ifndef SCHEME_PARTS_BUILD_TRELLIS_H
#define SCHEME_PARTS_BUILD_TRELLIS_H

#include "scheme/scheme.h"

/* Whether the trellis with symbols of this width takes no more than about a second to build. */
bool trellis_is_buildable(const link_modem *modem, int width);

bool build_trellis(link_modem *modem, int width, trellis *t, imlab_error *error);

/* The same for a codebook, whose words are listed. */
bool build_codebook_trellis(link_modem *modem, int width, trellis *t, imlab_error *error);

#endif
