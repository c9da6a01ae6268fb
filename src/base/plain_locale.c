#include "base/plain_locale.h"

#include <pthread.h>

static locale_t plain;

static void make_plain(void) {
    plain = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL); /* which knows the widths of characters */
    if (!plain)
        plain = newlocale(LC_ALL_MASK, "C", NULL);
}

locale_t use_plain_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain);
    return uselocale(plain);
}
