/* A host program or a script may choose a locale with a decimal comma, or its own order of letters.
 * What imlab writes for machines, and reads from them, must not follow it. */
#ifndef BASE_PLAIN_LOCALE_H
#define BASE_PLAIN_LOCALE_H

#include <locale.h>

/* Puts this thread in the C locale. Returns the earlier one, to give to uselocale afterwards. */
locale_t use_plain_locale(void);

#endif
