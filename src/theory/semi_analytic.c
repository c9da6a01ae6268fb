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

/* V = Q^2 / 2C = (1/A_11 - 1/rho) / 2 N0F, where A_11 is a continued fraction. */
static double post_filter_snr(const imlab_link *link, const bidiagonal *h, double n0) {
    double ridge = n0 / link->activity, rest = 0;
    for (int i = link->tx - 1; i >= 0; i--)
        rest = h->diagonal[i] * (rest + ridge) / (rest + ridge + h->above[i]);
    return rest / (2 * n0);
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

static double symbol_bit_errors(const spectrum *s, double v) {
    double errors = 0;
    for (int entry = 0; entry < s->count; entry++) {
        double argument = v * (double)s->distance[entry] * SPECTRUM_UNIT;
        if (argument > 0 && argument < 200) /* beyond that Q is below 1e-44 */
            errors += s->bit_errors[entry] * q_function(sqrt(argument));
    }
    return errors;
}

bool semi_analytic(const theory_request *request, double *ber, imlab_error *error) {
    const imlab_link *link = request->link;
    spectrum s;
    bool ok = symbol_spectrum(&s, request, error);
    double *n0 = TAKE(&s.memory, double, request->count);
    ok = ok && arena_check(&s.memory, error);
    for (int i = 0; ok && i < request->count; i++) {
        n0[i] = imlab_link_n0(link, request->snr[i]);
        ber[i] = 0;
    }
    double weight = (double)link->k / link->p / (double)request->samples;
    for (int64_t sample = 1; ok && sample <= request->samples; sample++) {
        bidiagonal h = draw_channel(link, (frame_id){request->seed, (uint64_t)sample});
        for (int i = 0; i < request->count; i++)
            ber[i] += weight * symbol_bit_errors(&s, post_filter_snr(link, &h, n0[i]));
        ok = !cancelled(request->cancel) || FAIL_CANCELLED(error);
    }
    spectrum_free(&s);
    return ok;
}
