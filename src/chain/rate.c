#include "chain/rate.h"

/* The scales that can matter, as powers of two, and how often the search then halves its step. */
enum { LEAST_OCTAVE = -100, LARGEST_OCTAVE = 36, HALVINGS = 8 };

void histogram_move(llr_histogram *shared, llr_histogram *own) {
    for (int i = 0; i < 2 * LLR_BINS; i++) {
        llr_bin *from = &own->bin[i / LLR_BINS][i % LLR_BINS];
        llr_bin *to = &shared->bin[i / LLR_BINS][i % LLR_BINS];
        if (from->count) {
            __atomic_fetch_add(&to->count, from->count, __ATOMIC_RELAXED);
            __atomic_fetch_add(&to->places, from->places, __ATOMIC_RELAXED);
            *from = (llr_bin){0};
        }
    }
}

/* The bins that hold something. */
typedef struct {
    int count;
    double bits[2 * LLR_BINS], support[2 * LLR_BINS];
} occupied;

/* The first bin also holds the LLRs that are 0, whose sign means nothing. */
static double mean_size(llr_bin bin, int number) {
    uint32_t word = (uint32_t)(FIRST_LLR_BIN + number) << LLR_BIN_SHIFT;
    word += (uint32_t)(bin.places / bin.count);
    float size = 0;
    memcpy(&size, &word, sizeof size);
    return number ? size : 0;
}

/* In nats. */
static double total_loss(const occupied *o, double octave) {
    double scale = exp2(octave), loss = 0;
    for (int i = 0; i < o->count; i++)
        loss += o->bits[i] * log1p(exp(-saturate_llr(scale * o->support[i])));
    return loss;
}

typedef struct {
    double octave, loss;
} candidate;

static void consider(candidate *best, const occupied *o, double octave) {
    double loss = total_loss(o, octave);
    if (loss < best->loss)
        *best = (candidate){octave, loss};
}

double histogram_least_loss(const llr_histogram *h) {
    occupied o = {0};
    double bits = 0;
    for (int side = 0; side < 2; side++)
        for (int number = 0; number < LLR_BINS; number++) {
            llr_bin bin = h->bin[side][number];
            if (bin.count) {
                bits += o.bits[o.count] = (double)bin.count;
                o.support[o.count++] = (side ? -1 : 1) * mean_size(bin, number);
            }
        }
    candidate best = {LEAST_OCTAVE, bits * M_LN2};
    for (int octave = LEAST_OCTAVE; octave <= LARGEST_OCTAVE; octave++)
        consider(&best, &o, octave);
    for (int halving = 1; halving <= HALVINGS; halving++) {
        double centre = best.octave;
        consider(&best, &o, centre - ldexp(1, -halving));
        consider(&best, &o, centre + ldexp(1, -halving));
    }
    return best.loss / M_LN2 / bits;
}
