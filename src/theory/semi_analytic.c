/* Remark 2's semi-analytic estimate for the MMSE detector. */
#include "base/random.h"
#include "theory/spectrum.h"
#include "theory/theory.h"

/* A Gaussian H has the same MMSE statistics for its first antenna as a bidiagonal matrix whose
 * squared entries are Gamma(R - i) on the diagonal and Gamma(T - 1 - i) above it. */
typedef struct {
    double diagonal[MAX_TX], above[MAX_TX];
} bidiagonal;

typedef struct {
    frame_id id;
    int used;
    random_block block;
} word_stream;

static double draw_gamma(word_stream *stream, int shape) {
    double product = 1;
    for (int i = 0; i < shape; i++, stream->used++) {
        if (stream->used % 4 == 0)
            stream->block = random_words(stream->id, DRAW_THEORY, stream->used / 4, 0);
        product *= random_uniform(stream->block.word[stream->used % 4]);
    }
    return -log(product);
}

static bidiagonal draw_channel(const imlab_link *link, frame_id id) {
    word_stream stream = {.id = id};
    bidiagonal h = {0};
    for (int i = 0; i < link->tx; i++) {
        h.diagonal[i] = draw_gamma(&stream, link->rx - i);
        h.above[i] = draw_gamma(&stream, link->tx - 1 - i);
    }
    return h;
}

/* v[point] = Q^2 / 2C = (1/A_11 - 1/rho) / 2 N0F, where A_11 is a continued fraction. */
static void post_filter_snrs(const imlab_link *link, const bidiagonal *h, const double *n0,
                             int count, double *v) {
    const double share = 1 / link->activity;
    ZERO(v, count);
    for (int i = link->tx - 1; i >= 0; i--)
        for (int point = 0; point < count; point++) {
            double rest = v[point] + n0[point] * share;
            v[point] = h->diagonal[i] * rest / (rest + h->above[i]);
        }
    for (int point = 0; point < count; point++)
        v[point] /= 2 * n0[point];
}

/* Q(x) for 0 <= x < Q_REACH as cubics that have its value and slope at both ends. They are right to
 * a part in ten million, and several times as quick as erfc. Beyond them Q is below 1e-44. */
enum { Q_REACH = 14, Q_STEPS = 256 };

typedef struct {
    double power[4];
} cubic;

static cubic *tabulate_q(arena *memory) {
    cubic *pieces = TAKE(memory, cubic, Q_REACH * Q_STEPS + 1);
    for (int i = 0; pieces && i <= Q_REACH * Q_STEPS; i++) {
        double from = (double)i / Q_STEPS, to = from + 1.0 / Q_STEPS,
               steepest = -1 / sqrt(2 * M_PI) / Q_STEPS;
        double rise = q_function(to) - q_function(from);
        double first = steepest * exp(-from * from / 2), last = steepest * exp(-to * to / 2);
        pieces[i] = (cubic){
            {q_function(from), first, 3 * rise - 2 * first - last, first + last - 2 * rise}};
    }
    return pieces;
}

static double tabulated_q(const cubic *pieces, double x) {
    int piece = (int)(x * Q_STEPS);
    const double *c = pieces[piece].power, t = x * Q_STEPS - piece;
    return c[0] + t * (c[1] + t * (c[2] + t * c[3]));
}

/* The spectrum of one symbol: of the link cut down to one subcarrier. */
static bool symbol_spectrum(spectrum *s, const theory_request *request, imlab_error *error) {
    static const uint64_t always_active = 1;
    imlab_link single = *request->link;
    single.n = single.k = 1;
    single.p1 = 0;
    single.p = single.constellation.bits;
    single.mapping = (mapping){.n = 1, .k = 1, .count = 1, .rows = &always_active};
    return spectrum_build(s, &single, 1, DISTANCES_SORTED, request->cancel, error);
}

static double symbol_bit_errors(const spectrum *s, const cubic *q, double v) {
    double errors = 0;
    for (int entry = 0; entry < s->count; entry++) {
        double argument = v * (double)s->distance[entry] * SPECTRUM_UNIT;
        if (argument > 0 && argument < Q_REACH * Q_REACH)
            errors += s->bit_errors[entry] * tabulated_q(q, sqrt(argument));
    }
    return errors;
}

bool semi_analytic(const theory_request *request, double *ber, imlab_error *error) {
    const imlab_link *link = request->link;
    spectrum s;
    bool ok = symbol_spectrum(&s, request, error);
    double *n0 = TAKE(&s.memory, double, request->count),
           *v = TAKE(&s.memory, double, request->count);
    const cubic *q = tabulate_q(&s.memory);
    ok = ok && arena_check(&s.memory, error) && q;
    for (int i = 0; ok && i < request->count; i++) {
        n0[i] = imlab_link_n0(link, request->snr[i]);
        ber[i] = 0;
    }
    double weight = (double)link->k / link->p / (double)request->samples;
    for (int64_t sample = 1; ok && sample <= request->samples; sample++) {
        bidiagonal h = draw_channel(link, (frame_id){request->seed, (uint64_t)sample});
        post_filter_snrs(link, &h, n0, request->count, v);
        for (int i = 0; i < request->count; i++)
            ber[i] += weight * symbol_bit_errors(&s, q, v[i]);
        ok = !cancelled(request->cancel) || FAIL_CANCELLED(error);
    }
    spectrum_free(&s);
    return ok;
}
