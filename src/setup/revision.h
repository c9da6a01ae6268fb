/* Which links count differently than they did in an earlier release, since a result was corrected.
 */
#ifndef SETUP_REVISION_H
#define SETUP_REVISION_H

#include "link/link.h"

/* Saved curves carry this number. A release that corrects any count raises it, and adds its rule.
 */
enum { REVISION = 3 };

/* Sets *reason to what has been corrected for the link since that revision, or to NULL. The rules
 * may name a link whose counts happen to be the same, but never miss one. */
bool revision_check(const imlab_link *link, int revision, bool takes_llrs, const char **reason,
                    imlab_error *error);

#endif
