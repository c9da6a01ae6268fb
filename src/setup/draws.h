/* Fitting a user's own draws to a link. */
#ifndef SETUP_DRAWS_H
#define SETUP_DRAWS_H

#include "link/link.h"

/* Checks them against the link, and scales them on the subcarriers that it uses. Responses become
 * taps where they can. The delays of taps must be in samples by now. */
bool draws_resolve(imlab_link *link, imlab_error *error);

#endif
