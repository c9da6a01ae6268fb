/* From a subcarrier's list to the cost of each symbol, as send_to_antennas in detect/k_best.c has
 * it in full. */
#ifndef KERNELS_DETECT_MESSAGES_H
#define KERNELS_DETECT_MESSAGES_H

#include "kernels/detect/survivors.h"

/* What both kernels of k-best have. */
typedef struct {
    const link_receiver *receiver;
    list_search *search;
    lane_list *lists; /* [n], for the caller to prepare */
    int width;
    vf *message, *cost; /* [t][n][width] */
} list_messages;

list_messages list_messages_prepare(const detector_setup *setup, int width, arena *memory)
    PER_ISA(list_messages_prepare);

INLINE int message_cell(const list_messages *messages, int t, int n) {
    return (t * messages->receiver->n + n) * messages->width;
}

/* Fills all costs, from the lists and the messages. */
void list_messages_send(const list_messages *messages, const batch *b) PER_ISA(list_messages_send);

#endif
