/* What the rest of a word says of each of its letters. Tables are [cell][width], where the width is
 * trellis_most_letters. */
#ifndef SCHEME_PARTS_LETTERS_H
#define SCHEME_PARTS_LETTERS_H

#include "link/link.h"

/* One thread's working space for link->by_value. NULL if memory fails. */
typedef struct letter_search letter_search;

letter_search *letters_open(const imlab_link *link, arena *memory);

/* Each letter's cost by the cheapest word that has it, less its own cost in `cost`. The least in
 * each cell is 0. `cost` and prior[p] may be NULL. */
void letters_advise(const letter_search *s, const double *prior, const double *cost,
                    double *advice);

/* Each letter's probability, from prior[p] alone. */
void letters_chances(const letter_search *s, const double *prior, double *chance);

#endif
