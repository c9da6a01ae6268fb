#include "link/constellation.h"

#include "base/linalg.h"

#include <stdlib.h>

const char *const constellation_names[] = {"bpsk",   "qpsk",    "8psk",  "16psk",  "8qam",
                                           "16qam",  "32qam",   "64qam", "128qam", "256qam",
                                           "512qam", "1024qam", NULL};

typedef enum { RECTANGLE, CIRCLE, CROSS } family;

/* In the order of constellation_names. */
static const struct {
    family family;
    int bits;
} standard[] = {{RECTANGLE, 1}, {RECTANGLE, 2}, {CIRCLE, 3},    {CIRCLE, 4},
                {RECTANGLE, 3}, {RECTANGLE, 4}, {CROSS, 5},     {RECTANGLE, 6},
                {CROSS, 7},     {RECTANGLE, 8}, {RECTANGLE, 9}, {RECTANGLE, 10}};

/* Returns the scale that it applied. */
static double normalise(constellation *c) {
    double scale = sqrt(c->size / linalg_energy(c->points, c->size)), least = INFINITY;
    for (int i = 0; i < c->size; i++) {
        c->points[i] *= scale;
        for (int j = 0; j < i; j++)
            least = MIN(least, energy(c->points[i] - c->points[j]));
    }
    c->min_distance = sqrt(least);
    return scale;
}

/* Moves the outer columns of a 2:1 rectangle above and below it, so that most neighbours still
 * differ in one bit. No exact Gray labelling of a cross exists. */
static cplx fold_into_cross(int i, int q, int rows) {
    if (2 * abs(i) < 3 * rows)
        return complex_of(i, q);
    bool corner = 2 * abs(q) > rows;
    return complex_of(copysign(corner ? abs(i) - rows : 2 * rows - abs(i), i),
                      copysign(corner ? 2 * rows - abs(q) : abs(q) + rows, q));
}

static void lay_grid(constellation *c, bool cross) {
    c->axis_bits[0] = (c->bits + 1) / 2;
    c->axis_bits[1] = c->bits / 2;
    int columns = 1 << c->axis_bits[0], rows = 1 << c->axis_bits[1];
    for (int column = 0; column < columns; column++)
        for (int row = 0; row < rows; row++) {
            int i = columns - 1 - 2 * column, q = rows - 1 - 2 * row;
            c->points[gray_code(column) * rows + gray_code(row)] =
                cross ? fold_into_cross(i, q, rows) : complex_of(i, q);
        }
}

void constellation_standard(constellation *c, int which) {
    c->bits = standard[which].bits;
    c->size = 1 << c->bits;
    c->rectangular = standard[which].family == RECTANGLE;
    c->circular = standard[which].family == CIRCLE;
    if (c->circular)
        for (int i = 0; i < c->size; i++)
            c->points[gray_code(i)] = phasor((double)i / c->size);
    else
        lay_grid(c, standard[which].family == CROSS);
    c->unit = normalise(c);
}

bool constellation_from_points(constellation *c, const cplx *points, int count,
                               imlab_error *error) {
    if (count < 2 || count > MAX_POINTS || (count & (count - 1)))
        return FAIL(error, "a constellation has %d points; it needs a power of two from 2 to %d",
                    count, MAX_POINTS);
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = fmax(largest, cabs(points[i]));
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++)
            if (!(cabs(points[i] - points[j]) > 1e-4 * largest))
                return FAIL(error,
                            "constellation points %d and %d coincide; points must differ by more "
                            "than 1e-4 of the largest",
                            j + 1, i + 1);
    *c = (constellation){.bits = __builtin_ctz((unsigned)count), .size = count};
    for (int i = 0; i < count; i++)
        c->points[i] = points[i] / largest;
    normalise(c);
    return true;
}

int constellation_nearest(const constellation *c, cplx z) {
    int best = 0;
    for (int label = 1; label < c->size; label++)
        if (energy(z - c->points[label]) < energy(z - c->points[best]))
            best = label;
    return best;
}
