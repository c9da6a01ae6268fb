/* k-best with messages from the trellis, in lanes. detect/k_best.c explains it. */
#include "kernels/detect/messages.h"
#include "kernels/detect/posteriors.h"

typedef struct {
    list_messages messages;
    posterior_lanes *posteriors;
    path_lanes *paths;
    vf *bias; /* as the messages */
} k_best_words;

static void *prepare(const detector_setup *setup, arena *memory) {
    const link_receiver *receiver = setup->receiver;
    const trellis *words = &receiver->modem->by_value;
    const int width = trellis_most_symbols(words);
    k_best_words *s = TAKE(memory, k_best_words, 1);
    if (s)
        *s = (k_best_words){list_messages_prepare(setup, width, memory),
                            posterior_lanes_open(receiver->modem, memory),
                            path_lanes_open(setup, words, 1, memory),
                            TAKE(memory, vf, receiver->tx * receiver->n * width)};
    for (int n = 0; !memory->failed && n < receiver->n; n++)
        s->messages.lists[n] = lane_list_prepare(receiver, words->section[n + 1].symbol,
                                                 words->section[n + 1].symbols, memory);
    return s;
}

static void send_extrinsic(const k_best_words *s, const batch *b, const vf *cost, vf *extrinsic) {
    for (int t = 0; t < s->messages.receiver->tx; t++) {
        int first = message_cell(&s->messages, t, 0);
        posterior_lanes_extrinsic(s->posteriors,
                                  b->prior ? b->prior + t * s->messages.receiver->modem->p : NULL,
                                  cost ? cost + first : NULL, extrinsic + first);
    }
}

static void detect(void *own, batch *b) {
    const k_best_words *s = own;
    const list_messages *messages = &s->messages;
    const int tx = messages->receiver->tx, count = messages->receiver->n,
              size = message_cell(messages, tx, 0);
    send_extrinsic(s, b, NULL, s->bias);
    list_search_run(messages->search, b, s->bias, messages->lists);
    COPY(messages->message, s->bias, size);
    list_messages_send(messages, b);
    for (int round = 1; round < MESSAGE_ROUNDS && count > 1; round++) {
        send_extrinsic(s, b, messages->cost, messages->message);
        for (int i = 0; i < size; i++)
            messages->message[i] =
                fused(messages->message[i] - s->bias[i], splat(MESSAGE_DAMPING), s->bias[i]);
        list_messages_send(messages, b);
    }
    for (int t = 0; t < tx; t++) {
        for (int n = 0; n < count; n++)
            COPY(path_lanes_costs(s->paths, n), messages->cost + message_cell(messages, t, n),
                 messages->lists[n].symbols);
        path_lanes_decide(s->paths, t, b);
    }
}

static bool fits(const link_receiver *receiver, bool soft) {
    return one_stream_fits(receiver, soft) &&
           list_search_fits(receiver, trellis_most_symbols(&receiver->modem->by_value));
}

const detector_kernel k_best_words_kernel PER_ISA(k_best_words_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = fits,
};
