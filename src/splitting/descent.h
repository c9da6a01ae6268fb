/* Rare errors by splitting: a swarm of wrong subblocks is taken from loud noise down to the true
 * noise, and the BER is the product of the shares that stay wrong from level to level. */
#ifndef SPLITTING_DESCENT_H
#define SPLITTING_DESCENT_H

#include "splitting/swarm.h"

enum { MAX_LEVELS = 96 };

/* The levels of one point. A pilot chooses them, since a run that chose its own would be biased. */
typedef struct {
    int count;
    bool is_whole;
    bool ends_short; /* above the true noise, so that its runs give only an upper limit */
    level level[MAX_LEVELS];
} ladder;

/* A pilot or a run under way. Start from {id, n0}. */
typedef struct {
    frame_id id;
    double n0;
    int levels_done;
    bool is_over;
    double chance;   /* that a subblock is wrong at the last level done */
    double nested;   /* the part of that chance in which it is wrong at the louder levels too */
    double stride;   /* of a pilot: the last fall in ln loudness */
    double ber, ser; /* of a run that is over */
} descent;

/* Whether the method serves a link. If not, the error says why. */
bool splitting_serves(const imlab_link *link, imlab_error *error);

/* Each does one level. Until its descent is over, the swarm must serve no other. */
bool pilot_advance(descent *d, swarm *s, ladder *made, imlab_error *error);
bool run_advance(descent *d, swarm *s, const ladder *given, imlab_error *error);

/* A whole pilot, and one of the subblocks that it leaves wrong at the true noise. */
bool pilot_find_error(descent *d, swarm *s, member *found, imlab_error *error);

#endif
