/* The trellis of a codebook. Words with equal beginnings share them, and an edge settles the bits
 * on which all words through it agree. What is left of two beginnings is then often the same. */
#include "scheme/parts/build_trellis.h"

#include <stdlib.h>

typedef struct {
    int key, word;
} keyed_word;

typedef struct {
    const codebook *book;
    int cells;
    trellis_builder *builder;
} lister;

static int by_key(const void *a, const void *b) {
    const keyed_word *x = a, *y = b;
    return x->key != y->key ? x->key - y->key : x->word - y->word;
}

/* The key is a word's symbol in a section, and in the first its index bits. */
static void sort_by_key(const lister *l, int section, keyed_word *words, int count) {
    for (keyed_word *w = words; w < words + count; w++)
        w->key = section
                     ? trellis_add_symbol(l->builder, section - 1,
                                          l->book->words + w->word * codebook_word_size(l->book))
                     : w->word & (int)l->book->index_mask;
    qsort(words, (size_t)count, sizeof *words, by_key);
}

/* The state from which these words go on, with these bits still `open`. `edges` has room for one of
 * each word and section. */
static int add_state(const lister *l, int section, keyed_word *words, int count, uint64_t open,
                     trellis_edge *edges) {
    if (section > l->cells)
        return 0;
    sort_by_key(l, section, words, count);
    int made = 0;
    for (int first = 0, end = 0; first < count; first = end, made++) {
        keyed_word leader = words[first];
        uint64_t differing = 0;
        for (; end < count && words[end].key == leader.key; end++)
            differing |= (uint64_t)(words[end].word ^ leader.word);
        uint64_t settled = open & ~differing;
        int to = add_state(l, section + 1, words + first, end - first, differing, edges + made);
        edges[made] =
            (trellis_edge){settled, (uint64_t)leader.word & settled, to, section ? leader.key : 0};
    }
    return trellis_add_state(l->builder, section, edges, made);
}

bool build_codebook_trellis(link_modem *modem, int width, trellis *t, imlab_error *error) {
    arena scratch = {0};
    int count = 1 << modem->p;
    lister l = {&modem->codebook, modem_word_size(modem) / width, NULL};
    keyed_word *words = TAKE(&scratch, keyed_word, count);
    trellis_edge *edges = TAKE(&scratch, trellis_edge, count + l.cells + 1);
    if (arena_check(&scratch, error))
        l.builder = trellis_begin(l.cells, width, error);
    if (l.builder) {
        for (int word = 0; word < count; word++)
            words[word].word = word;
        add_state(&l, 0, words, count, (uint64_t)count - 1, edges);
    }
    arena_free(&scratch);
    return l.builder && trellis_end(l.builder, t, modem->memory, error);
}
