/* The few cheapest of many items. */
#ifndef BASE_SHORTLIST_H
#define BASE_SHORTLIST_H

#include "base/common.h"

/* Puts an item that begins with a double, its cost, into a list sorted by cost that holds up to
 * `capacity`. Among equals the earlier stays first. */
void shortlist_offer(void *list, int *count, int capacity, size_t item_size, const void *item);

#endif
