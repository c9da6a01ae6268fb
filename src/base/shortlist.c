#include "base/shortlist.h"

void shortlist_offer(void *list, int *count, int capacity, size_t item_size, const void *item) {
    char *items = list;
    size_t at = (size_t)*count;
    while (at > 0 && *(const double *)item < *(const double *)(items + (at - 1) * item_size))
        at--;
    if (at >= (size_t)capacity)
        return;
    *count = MIN(*count + 1, capacity);
    char *place = items + at * item_size;
    memmove(place + item_size, place, ((size_t)*count - 1 - at) * item_size);
    memcpy(place, item, item_size);
}
