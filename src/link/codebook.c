#include "link/codebook.h"

#include "link/link.h"
#include <stdlib.h>

/* Words this close are equal. Values less than a tenth of it apart do not differ, as in a spectrum.
 */
static const double least_distance = 1e-4, least_difference = 1e-5;

/* Words that are close are also close along any one direction. So after sorting by one, each word
 * need only be held against the next few. */
typedef struct {
    double along;
    int word;
} projection;

static int by_projection(const void *a, const void *b) {
    const projection *x = a, *y = b;
    return x->along != y->along ? (x->along > y->along) - (x->along < y->along) : x->word - y->word;
}

/* The direction is an irregular unit vector over the values from `first` on, `step` apart. */
static void sort_words(const codebook *c, int first, int step, projection *order) {
    int size = codebook_word_size(c);
    ZERO(order, 1 << c->bits);
    for (int i = first; i < size; i += step) {
        cplx weight = phasor(sqrt(i + 2) * M_E) / sqrt((double)size / step);
        for (int word = 0; word < 1 << c->bits; word++)
            order[word] =
                (projection){order[word].along + creal(weight * c->words[word * size + i]), word};
    }
    qsort(order, (size_t)1 << c->bits, sizeof *order, by_projection);
}

typedef struct {
    double squared;
    int word[2];
} close_pair;

/* The closest two words, if they are closer than `limit`. */
static close_pair closest_pair(const codebook *c, double limit, cancel_flag cancel,
                               projection *order) {
    int size = codebook_word_size(c), count = 1 << c->bits;
    close_pair best = {limit * limit, {0, 0}};
    sort_words(c, 0, 1, order);
    for (const projection *a = order; a < order + count && !cancelled(cancel); a++)
        for (const projection *b = a + 1;
             b < order + count && (b->along - a->along) * (b->along - a->along) < best.squared;
             b++) {
            double squared = 0;
            for (int i = 0; i < size && squared < best.squared; i++)
                squared += energy(c->words[a->word * size + i] - c->words[b->word * size + i]);
            if (squared < best.squared)
                best = (close_pair){squared, {MIN(a->word, b->word), MAX(a->word, b->word)}};
        }
    return best;
}

/* The subcarriers on which two words differ, counted up to `most`. */
static int count_differences(const codebook *c, int a, int b, int most) {
    int size = codebook_word_size(c), count = 0;
    for (int n = 0; n < c->n && count < most; n++) {
        double squared = 0;
        for (int i = n; i < size; i += c->n)
            squared += energy(c->words[a * size + i] - c->words[b * size + i]);
        count += squared > least_difference * least_difference;
    }
    return count;
}

/* Two words that differ on fewer than d subcarriers agree on one of the first d. */
static int fewest_differences(const codebook *c, cancel_flag cancel, projection *order) {
    int fewest = c->n, count = 1 << c->bits;
    for (int n = 0; n < fewest; n++) {
        sort_words(c, n, c->n, order);
        for (int a = 0; a < count && fewest > 1 && !cancelled(cancel); a++)
            for (int b = a + 1; b < count && order[b].along - order[a].along <= least_difference;
                 b++)
                fewest = count_differences(c, order[a].word, order[b].word, fewest);
    }
    return fewest;
}

bool codebook_measure(const codebook *c, cancel_flag cancel, codebook_spread *spread,
                      imlab_error *error) {
    arena scratch = {0};
    projection *order = TAKE(&scratch, projection, 1 << c->bits);
    bool ok = arena_check(&scratch, error);
    if (ok)
        *spread = (codebook_spread){sqrt(closest_pair(c, INFINITY, cancel, order).squared),
                                    fewest_differences(c, cancel, order)};
    arena_free(&scratch);
    return ok && (!cancelled(cancel) || FAIL_CANCELLED(error));
}

static bool check_distinct(const codebook *c, imlab_error *error) {
    arena scratch = {0};
    projection *order = TAKE(&scratch, projection, 1 << c->bits);
    bool ok = arena_check(&scratch, error);
    close_pair equal = ok ? closest_pair(c, least_distance, NULL, order) : (close_pair){0};
    arena_free(&scratch);
    return ok && (!equal.word[1] ||
                  FAIL(error,
                       "codebook row %d repeats row %d; words must differ by more than %g of a "
                       "typical value",
                       equal.word[1] + 1, equal.word[0] + 1, least_distance));
}

static bool check_shape(shape s, imlab_error *error) {
    int count = s.dims[0];
    if (s.rank < 2 || s.rank > 3)
        return FAIL(error, "a codebook has %d dimensions; use words[i][n] or words[i][n][t]",
                    s.rank);
    if (count < 2 || count > 1 << MAX_CODEBOOK_BITS)
        return FAIL(error, "a codebook has %d rows; it needs 2 to %d", count,
                    1 << MAX_CODEBOOK_BITS);
    int fewer = 1 << (31 - __builtin_clz((unsigned)count));
    if (count != fewer)
        return FAIL(error,
                    "a codebook has %d rows, which is no power of two; end at row %d or go on to "
                    "row %d",
                    count, fewer, 2 * fewer);
    if (s.dims[1] > MAX_N)
        return FAIL(error, "codebook row 1 has %d subcarriers; the limit is %d", s.dims[1], MAX_N);
    if (s.rank == 3 && s.dims[2] > MAX_TX)
        return FAIL(error, "codebook row 1 has %d antennas; the limit is %d", s.dims[2], MAX_TX);
    return shape_size(s) <= MAX_CODEBOOK_VALUES ||
           FAIL(error, "a codebook has %.0f values; the limit is %d", shape_size(s),
                MAX_CODEBOOK_VALUES);
}

/* Values too small to differ from 0 count as 0. */
static double typical_size(const array *words) {
    double largest = 0, total = 0, active = 0;
    for (int i = array_count(words) - 1; i >= 0; i--)
        largest = fmax(largest, cabs(words->data[i]));
    for (int i = array_count(words) - 1; largest > 0 && i >= 0; i--) {
        double share = energy(words->data[i] / largest);
        total += share;
        active += share > least_difference * least_difference;
    }
    return largest > 0 ? largest * sqrt(total / active) : 1;
}

bool codebook_from_array(codebook *c, const array *words, uint64_t index_mask, arena *memory,
                         imlab_error *error) {
    shape s = words->shape;
    if (!check_shape(s, error))
        return false;
    cplx *scaled = TAKE(memory, cplx, array_count(words));
    if (!arena_check(memory, error))
        return false;
    *c = (codebook){__builtin_ctz((unsigned)s.dims[0]), s.dims[1], s.rank == 3 ? s.dims[2] : 0,
                    index_mask & (uint64_t)(s.dims[0] - 1), scaled};
    double typical = typical_size(words);
    for (int i = array_count(words) - 1; i >= 0; i--)
        scaled[codebook_place(c, i)] = words->data[i] / typical;
    return check_distinct(c, error);
}
