#include "link/trellis.h"

#include "base/catalogue.h"

enum { WIDEST_SYMBOL = 16 };

struct trellis_builder {
    trellis shape;
    catalogue *symbols, *states; /* [section] */
    bool failed;
    arena memory;
};

int trellis_most_symbols(const trellis *t) {
    int most = 0;
    for (int cell = 0; cell < t->cells; cell++)
        most = MAX(most, t->section[cell + 1].symbols);
    return most;
}

double trellis_terms(const trellis *t, int streams) {
    double terms = 0;
    for (const trellis_section *s = t->section; s <= t->section + t->cells; s++)
        terms += pow(s->edges, streams) + pow(s->states, streams) + pow(s->symbols, streams);
    return terms;
}

static int add(trellis_builder *b, catalogue *c, const void *record, size_t bytes) {
    int number = catalogue_add(c, record, bytes);
    b->failed |= number < 0;
    return MAX(0, number);
}

trellis_builder *trellis_begin(int cells, int width, imlab_error *error) {
    static const cplx zeros[WIDEST_SYMBOL];
    arena memory = {0};
    trellis_builder *b = TAKE(&memory, trellis_builder, 1);
    catalogue *catalogues = TAKE(&memory, catalogue, 2 * (cells + 1));
    if (!arena_check(&memory, error)) {
        arena_free(&memory);
        return NULL;
    }
    *b = (trellis_builder){{cells, width, NULL}, catalogues, catalogues + cells + 1, false, memory};
    add(b, b->symbols, zeros, (size_t)width * sizeof(cplx));
    return b;
}

/* Values that differ only by rounding should be one symbol. Adding 0 turns -0 into 0. */
static double on_grid(double value) {
    return rint(value * 0x1p40) * 0x1p-40 + 0.0;
}

int trellis_add_symbol(trellis_builder *b, int cell, const cplx *word) {
    cplx symbol[WIDEST_SYMBOL];
    for (int w = 0; w < b->shape.width; w++) {
        cplx value = word[trellis_entry(&b->shape, cell, w)];
        symbol[w] = complex_of(on_grid(creal(value)), on_grid(cimag(value)));
    }
    return add(b, &b->symbols[cell + 1], symbol, (size_t)b->shape.width * sizeof *symbol);
}

int trellis_add_state(trellis_builder *b, int section, const trellis_edge *edges, int count) {
    return add(b, &b->states[section], edges, (size_t)count * sizeof *edges);
}

static const void *copy_records(const catalogue *c, arena *memory) {
    uint64_t *copy = TAKE(memory, uint64_t, c->start[c->count]);
    return copy ? COPY(copy, c->words, c->start[c->count]) : NULL;
}

static trellis_section copy_section(const catalogue *symbols, const catalogue *states,
                                    arena *memory) {
    const size_t edge_words = sizeof(trellis_edge) / sizeof(uint64_t);
    int *first_edge = TAKE(memory, int, states->count + 1);
    for (int state = 0; first_edge && state <= states->count; state++)
        first_edge[state] = (int)(states->start[state] / edge_words);
    return (trellis_section){.states = states->count,
                             .edges = (int)(states->start[states->count] / edge_words),
                             .symbols = symbols->count,
                             .first_edge = first_edge,
                             .edge = copy_records(states, memory),
                             .symbol = copy_records(symbols, memory)};
}

bool trellis_end(trellis_builder *b, trellis *t, arena *memory, imlab_error *error) {
    int cells = b->shape.cells;
    trellis_section *section = TAKE(memory, trellis_section, cells + 2);
    memory->failed |= b->failed;
    for (int i = 0; i <= cells; i++) {
        if (!memory->failed)
            section[i] = copy_section(&b->symbols[i], &b->states[i], memory);
        catalogue_free(&b->symbols[i]);
        catalogue_free(&b->states[i]);
    }
    if (!memory->failed)
        section[cells + 1].states = 1;
    *t = (trellis){cells, b->shape.width, section};
    arena_free(&b->memory);
    return arena_check(memory, error);
}
