/* Under one index value, each cell depends on a few of the symbol bits. A state between two cells
 * then need only remember the bits that a cell before and a cell after it both depend on. For ci
 * those are the two labels of a pair, and for dual-mode there are none. */
#include "scheme/parts/build_trellis.h"

/* In edges, before equal endings are merged, and in the values of their symbols. */
static const double most_edges = 0x1p21, most_values = 0x1p22;

enum { MOST_INDEX_BITS = 16, MOST_CELLS = MAX_N };

typedef struct {
    uint64_t index;                   /* in its place in the word */
    uint64_t carried[MOST_CELLS + 1]; /* the bits that the states before a cell remember */
    uint64_t fresh[MOST_CELLS];       /* those that the cell settles */
} layout;

static uint64_t all_symbol_bits(const link_modem *modem) {
    return modem->p2 ? UINT64_MAX >> (MAX_WORD_BITS - modem->p2) : 0;
}

static void lay_out(const link_modem *modem, const trellis *t, uint64_t index, layout *l) {
    uint64_t needed[MOST_CELLS] = {0}, before = 0, after = 0;
    l->index = modem->p1 ? index << modem->p2 : 0;
    l->carried[t->cells] = 0;
    for (int cell = t->cells - 1; cell >= 0; cell--) {
        for (int w = 0; w < t->width; w++)
            needed[cell] |=
                modem->scheme->labels_of
                    ? modem->scheme->labels_of(modem, l->index, trellis_entry(t, cell, w))
                    : all_symbol_bits(modem);
        l->carried[cell] = after |= needed[cell];
    }
    for (int cell = 0; cell < t->cells; before |= needed[cell++]) {
        l->carried[cell] &= before;
        l->fresh[cell] = needed[cell] & ~before;
    }
}

typedef struct {
    double edges, widest; /* over all index values and cells, and in any one of them */
} extent;

static extent measure(const link_modem *modem, const trellis *t) {
    extent size = {0, 0};
    for (uint64_t index = 0; index >> modem->p1 == 0; index++) {
        layout l = {0};
        lay_out(modem, t, index, &l);
        for (int cell = 0; cell < t->cells; cell++) {
            double edges = ldexp(1, __builtin_popcountll(l.carried[cell] | l.fresh[cell]));
            size = (extent){size.edges + edges, fmax(size.widest, edges)};
        }
    }
    return size;
}

static trellis shape_of(const link_modem *modem, int width) {
    return (trellis){.cells = modem_word_size(modem) / width, .width = width};
}

bool trellis_is_buildable(const link_modem *modem, int width) {
    if (modem->p > MAX_WORD_BITS || modem->p1 > MOST_INDEX_BITS)
        return false;
    trellis t = shape_of(modem, width);
    double edges = measure(modem, &t).edges;
    return edges <= most_edges && edges * width <= most_values;
}

/* The values of a mask's bits in rising order: the one after `value`, which is 0 after the last. */
static uint64_t next_value(uint64_t value, uint64_t mask) {
    return (value - mask) & mask;
}

/* The place of a word's masked bits in that order. */
static int value_number(uint64_t word, uint64_t mask) {
    int number = 0;
    for (int place = 0; mask; place++)
        number |= (int)((word >> pattern_pop(&mask)) & 1) << place;
    return number;
}

typedef struct {
    const link_modem *modem;
    trellis_builder *builder;
    trellis_edge *edges;
    int *before, *after; /* the states on both sides of a cell, by the value that they remember */
} trellis_plan;

static int add_state(const trellis_plan *m, const layout *l, int cell, uint64_t remembered) {
    uint64_t bits = 0;
    int count = 0;
    do {
        cplx x[MOST_CELLS];
        uint64_t word = l->index | remembered | bits;
        scheme_word(m->modem, word, x);
        m->edges[count++] =
            (trellis_edge){l->fresh[cell], bits, m->after[value_number(word, l->carried[cell + 1])],
                           trellis_add_symbol(m->builder, cell, x)};
        bits = next_value(bits, l->fresh[cell]);
    } while (bits);
    return trellis_add_state(m->builder, cell + 1, m->edges, count);
}

/* Adds the words of one index value, and returns the state where they begin. */
static int add_words(trellis_plan m, const layout *l, int cells) {
    m.after[0] = 0;
    for (int cell = cells - 1; cell >= 0; cell--) {
        uint64_t remembered = 0;
        int *state = m.before;
        do {
            *state++ = add_state(&m, l, cell, remembered);
            remembered = next_value(remembered, l->carried[cell]);
        } while (remembered);
        m = (trellis_plan){m.modem, m.builder, m.edges, m.after, m.before};
    }
    return m.after[0];
}

bool build_trellis(link_modem *modem, int width, trellis *t, imlab_error *error) {
    *t = shape_of(modem, width);
    arena scratch = {0};
    int widest = (int)measure(modem, t).widest, indices = 1 << modem->p1;
    trellis_edge *starts = TAKE(&scratch, trellis_edge, indices);
    trellis_plan m = {modem, NULL, TAKE(&scratch, trellis_edge, widest),
                      TAKE(&scratch, int, widest), TAKE(&scratch, int, widest)};
    if (arena_check(&scratch, error))
        m.builder = trellis_begin(t->cells, width, error);
    for (int index = 0; m.builder && index < indices; index++) {
        layout l = {0};
        lay_out(modem, t, (uint64_t)index, &l);
        starts[index] = (trellis_edge){modem->p1 ? (uint64_t)(indices - 1) << modem->p2 : 0,
                                       l.index, add_words(m, &l, t->cells), 0};
    }
    if (m.builder)
        trellis_add_state(m.builder, 0, starts, indices);
    arena_free(&scratch);
    return m.builder && trellis_end(m.builder, t, modem->memory, error);
}
