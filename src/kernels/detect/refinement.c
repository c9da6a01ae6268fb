#include "kernels/detect/refinement.h"

#define IN_DOUBLE
#include "kernels/detect/elimination.h"

/* Only a column of H that is all but 0 has more, and `eliminate` may have raised its pivot. */
static const double largest_mse = 1e20;

/* A place is one half of the lanes on one subcarrier, and has the number 2 n + half. */
struct refinement {
    filtered all;       /* [place] */
    int *places, count; /* those with unsound lanes */
    vz *y, *h;          /* of the place in hand */
};

filter_lanes *refined_filter_open(const detector_setup *setup, bool with_inverse, arena *memory) {
    const int tx = setup->receiver->tx, rx = setup->receiver->h_rows,
              places = 2 * setup->receiver->n;
    filter_lanes *f = filter_open(setup, with_inverse, memory);
    struct refinement *r = TAKE(memory, struct refinement, 1);
    if (!f || !r)
        return NULL;
    *r = (struct refinement){
        .all = {TAKE(memory, vz, places * tx), TAKE(memory, vd, places * tx),
                with_inverse ? TAKE(memory, vz, places * tx * tx) : NULL},
        .places = TAKE(memory, int, places),
        .y = TAKE(memory, vz, rx),
        .h = TAKE(memory, vz, rx * tx),
    };
    f->refinement = r;
    return f;
}

/* Fills to[size] from all[count][n][size]. The spare lanes repeat the last. */
INLINE void load_originals(const link_receiver *receiver, const cplx *all, int count, int place,
                           int size, vz *to) {
    const cplx *from[DOUBLES];
    for (int lane = 0; lane < DOUBLES; lane++)
        from[lane] =
            all + (MIN(place % 2 * DOUBLES + lane, count - 1) * receiver->n + place / 2) * size;
    for (int i = 0; i < size; i++) {
        vz z = {0};
        UNROLL_LONG
        for (int lane = 0; lane < DOUBLES; lane++) {
            z.re[lane] = creal(from[lane][i]);
            z.im[lane] = cimag(from[lane][i]);
        }
        to[i] = z;
    }
}

static void load_place(const filter_lanes *f, const batch *b, int place) {
    const link_receiver *receiver = f->setup->receiver;
    const struct refinement *r = f->refinement;
    const int n = place / 2, rx = receiver->h_rows, pairs = rx * receiver->tx;
    if (b->unrounded.count) {
        load_originals(receiver, b->unrounded.y, b->unrounded.count, place, rx, r->y);
        load_originals(receiver, b->unrounded.h, b->unrounded.count, place, pairs, r->h);
        return;
    }
    for (int i = 0; i < rx; i++)
        r->y[i] = widen_c(&b->y[n * rx + i], place % 2);
    for (int i = 0; i < pairs; i++)
        r->h[i] = widen_c(&b->h[n * pairs + i], place % 2);
}

INLINE void round_back(const filter_lanes *f, int tx, int place, filtered s) {
    const int n = place / 2, half = place % 2;
    const vi unsound = f->unsound[n];
    vc *estimate = f->estimate + n * tx;
    vf *mse = f->mse + n * tx;
    UNROLL
    for (int t = 0; t < tx; t++) {
        narrow_where(&unsound, half, s.estimate[t].re, &estimate[t].re);
        narrow_where(&unsound, half, s.estimate[t].im, &estimate[t].im);
        narrow_where(&unsound, half, s.mse[t], &mse[t]);
    }
}

INLINE void solve_place(const filter_lanes *f, batch *b, int tx, int place) {
    const struct refinement *r = f->refinement;
    const filtered s = filtered_at(r->all, tx, place, f->inverse != NULL);
    const double limit = f->inflation_limit * (SINGLE_ROUNDING / ROUNDING);
    load_place(f, b, place);
    vl sound = solve(r->h, r->y, tx, f->setup->receiver->h_rows, splat(f->ridge), splat(limit), s);
    UNROLL
    for (int t = 0; t < tx; t++)
        sound &= s.mse[t] < largest_mse;
    round_back(f, tx, place, s);
    for (int lane = 0, at = place % 2 * DOUBLES; any_d(~sound) && lane < DOUBLES; lane++, at++)
        if (!sound[lane])
            b->imprecise[at] |= f->unsound[place / 2][at];
}

void refine_filter(filter_lanes *f, batch *b) {
    const link_receiver *receiver = f->setup->receiver;
    struct refinement *r = f->refinement;
    b->imprecise = (vi){0};
    r->count = 0;
    for (int place = 0; place < 2 * receiver->n; place++)
        if (any_d(widen_mask(&f->unsound[place / 2], place % 2)))
            r->places[r->count++] = place;
    for (int i = 0; i < r->count; i++)
        switch (receiver->tx) {
        case 2: solve_place(f, b, 2, r->places[i]); break;
        case 4: solve_place(f, b, 4, r->places[i]); break;
        default: solve_place(f, b, receiver->tx, r->places[i]);
        }
}

INLINE void condition_places(const filter_lanes *f, int tx, const vi *chosen, const vi *open,
                             const vc *x) {
    const struct refinement *r = f->refinement;
    vl is_chosen[2][MAX_TX], is_open[2][MAX_TX];
    for (int half = 0; half < 2; half++)
        for (int t = 0; t < tx; t++) {
            is_chosen[half][t] = widen_mask(&chosen[t], half);
            is_open[half][t] = widen_mask(&open[t], half);
        }
    for (int i = 0; i < r->count; i++) {
        const int place = r->places[i], half = place % 2;
        const filtered s = filtered_at(r->all, tx, place, true);
        condition(s, tx, is_chosen[half], is_open[half], output_of(s, tx, is_chosen[half]),
                  widen_c(&x[place / 2], half));
        round_back(f, tx, place, s);
    }
}

void refined_filter_condition(filter_lanes *f, const vi *chosen, const vi *open, const vc *x) {
    if (f->setup->receiver->tx == 4)
        condition_places(f, 4, chosen, open, x);
    else
        condition_places(f, f->setup->receiver->tx, chosen, open, x);
}
