/* k-best with hints from the trellis, in lanes. detect/k_best.c explains it. */
#include "kernels/detect/letters.h"
#include "kernels/detect/telling.h"

typedef struct {
    list_talk talk;
    letter_lanes *advisor;
    path_lanes *paths;
    vf *bias; /* as the hints */
} k_best_words;

static void *prepare(const detector_setup *setup, arena *memory) {
    const imlab_link *link = setup->link;
    const trellis *words = &link->by_value;
    const int width = trellis_most_letters(words);
    k_best_words *s = TAKE(memory, k_best_words, 1);
    if (s)
        *s = (k_best_words){
            list_talk_prepare(setup, width, memory), letter_lanes_open(link, memory),
            path_lanes_open(setup, words, 1, memory), TAKE(memory, vf, link->tx * link->n * width)};
    for (int n = 0; !memory->failed && n < link->n; n++)
        s->talk.lists[n] = lane_list_prepare(link, words->section[n + 1].letter,
                                             words->section[n + 1].letters, memory);
    return s;
}

static void advise(const k_best_words *s, const batch *b, const vf *cost, vf *advice) {
    for (int t = 0; t < s->talk.link->tx; t++) {
        int first = talk_cell(&s->talk, t, 0);
        letter_lanes_advise(s->advisor, b->prior ? b->prior + t * s->talk.link->p : NULL,
                            cost ? cost + first : NULL, advice + first);
    }
}

static void detect(void *own, batch *b) {
    const k_best_words *s = own;
    const list_talk *talk = &s->talk;
    const int tx = talk->link->tx, count = talk->link->n, size = talk_cell(talk, tx, 0);
    advise(s, b, NULL, s->bias);
    list_search_run(talk->search, b, s->bias, talk->lists);
    COPY(talk->hint, s->bias, size);
    list_talk_tell(talk, b);
    for (int round = 1; round < HINT_ROUNDS && count > 1; round++) {
        advise(s, b, talk->cost, talk->hint);
        for (int i = 0; i < size; i++)
            talk->hint[i] = fused(talk->hint[i] - s->bias[i], splat(HINT_DAMPING), s->bias[i]);
        list_talk_tell(talk, b);
    }
    for (int t = 0; t < tx; t++) {
        for (int n = 0; n < count; n++)
            COPY(path_lanes_costs(s->paths, n), talk->cost + talk_cell(talk, t, n),
                 talk->lists[n].letters);
        path_lanes_decide(s->paths, t, b);
    }
}

static bool fits(const imlab_link *link, bool soft) {
    return one_stream_fits(link, soft) &&
           list_search_fits(link, trellis_most_letters(&link->by_value));
}

const detector_kernel k_best_words_kernel PER_ISA(k_best_words_kernel) = {
    .open = prepare,
    .detect = detect,
    .fits = fits,
};
