#include "recording/transmitter.h"

#include "chain/stage.h"
#include "channel/ofdm.h"
#include "recording/mixer.h"
#include "recording/resampler.h"

enum { SAMPLES_AT_A_TIME = 4096 };

/* Of full scale. The rest is for the peaks that a converter's own filter adds. */
static const double highest_level = 0.9;

static const double most_wav_bytes = 4.29e9, most_bytes = 1e15;

/* OFDM symbols of one size, at the plan's factor times their rate. */
typedef struct {
    link_grid sizes; /* only nfft and cp */
    fft *plan, *fine;
} modulator;

struct transmitter {
    transmission plan;
    preamble preamble;
    frame_header header;
    frame *chain;
    modulator of_preamble, of_frame;
    resampler resampler;
    cplx *spectra;   /* [t][symbol][size] of the preamble */
    cplx *symbol;    /* one antenna's, with its prefix, ... */
    cplx *fine;      /* ... and oversampled */
    cplx *together;  /* [i][t]: that of all antennas */
    cplx *resampled; /* [SAMPLES_AT_A_TIME][t] */
    int frames_done; /* in both passes */
    int64_t length, samples_done;
    double peak; /* as an energy */
    save_draft draft;
    sample_writer writer;
    arena memory;
};

static bool modulator_open(modulator *m, int size, int prefix, int factor, imlab_error *error) {
    m->sizes = (link_grid){.nfft = size, .cp = prefix};
    m->plan = fft_open(size, error);
    m->fine = m->plan ? fft_open(factor * size, error) : NULL;
    return m->fine != NULL;
}

static double link_samples(const transmitter *t) {
    return (double)t->plan.frames *
           (preamble_length(&t->preamble) + grid_frame_length(&t->plan.link->grid));
}

static bool open_file(transmitter *t, imlab_error *error) {
    const transmission *plan = &t->plan;
    const double length = round(link_samples(t) * plan->ratio);
    const double size = length * sample_parts(&plan->format) * plan->format.width,
                 most = plan->format.is_wav ? most_wav_bytes : most_bytes;
    if (size > most)
        return FAIL(error, "frames = %d is not allowed; use up to %.0f, which fill such a file",
                    plan->frames, floor(plan->frames * most / size));
    t->length = (int64_t)length;
    return draft_open(&t->draft, plan->path, (size_t)size, NULL, error) &&
           samples_begin(&t->writer, &t->draft, plan->format, plan->rate, plan->comment, error);
}

static bool prepare(transmitter *t, cancel_flag cancel, imlab_error *error) {
    const link_grid *grid = &t->plan.link->grid;
    const preamble *p = &t->preamble;
    const int factor = t->plan.factor;
    t->header =
        (frame_header){PREAMBLE_VERSION, 1, t->plan.frames, header_seed_check(t->plan.seed)};
    t->chain = frame_open(t->plan.link, KEEP_DECISIONS, cancel, error);
    if (!t->chain || !header_link_check(t->plan.link, cancel, &t->header.link_check, error) ||
        !preamble_prepare(&t->preamble, grid, &t->memory, error))
        return false;
    const size_t longest = (size_t)factor * (size_t)preamble_symbol_length(p);
    t->spectra = TAKE(&t->memory, cplx, 2 * p->size * grid->tx);
    t->symbol = TAKE(&t->memory, cplx, preamble_symbol_length(p));
    t->fine = TAKE(&t->memory, cplx, longest);
    t->together = TAKE(&t->memory, cplx, MAX(longest, SAMPLES_AT_A_TIME) * (size_t)grid->tx);
    t->resampled = TAKE(&t->memory, cplx, SAMPLES_AT_A_TIME * grid->tx);
    return arena_check(&t->memory, error) &&
           modulator_open(&t->of_preamble, p->size, p->prefix, factor, error) &&
           modulator_open(&t->of_frame, grid->nfft, grid->cp, factor, error) && open_file(t, error);
}

transmitter *transmitter_open(const transmission *plan, cancel_flag cancel, imlab_error *error) {
    arena memory = {0};
    transmitter *t = TAKE(&memory, transmitter, 1);
    if (!arena_check(&memory, error))
        return NULL;
    t->plan = *plan;
    t->memory = memory;
    if (prepare(t, cancel, error))
        return t;
    transmitter_close(t);
    return NULL;
}

void transmitter_close(transmitter *t) {
    if (!t)
        return;
    imlab_error unused;
    samples_end(&t->writer, &unused);
    draft_discard(&t->draft);
    resampler_close(&t->resampler);
    frame_close(t->chain);
    fft_close(t->of_preamble.plan);
    fft_close(t->of_preamble.fine);
    fft_close(t->of_frame.plan);
    fft_close(t->of_frame.fine);
    arena_free(&t->memory);
}

int64_t transmitter_length(const transmitter *t) {
    return t->length;
}

/* Takes values[count][t] at the file's rate. */
static bool deliver(transmitter *t, cplx *values, int count, imlab_error *error) {
    const int tx = t->plan.link->tx;
    const int64_t first = t->samples_done;
    count = (int)MIN(count, t->length - first);
    t->samples_done += count;
    if (t->frames_done < t->plan.frames) {
        for (int i = 0; i < count * tx; i++)
            t->peak = MAX(t->peak, energy(values[i]));
        return true;
    }
    mix(values, count, tx, highest_level / sqrt(t->peak) * carrier_at(t->plan.carrier, first),
        t->plan.carrier);
    return samples_write(&t->writer, values, count, error);
}

/* Takes the first `count` of t->together. */
static bool send(transmitter *t, int count, imlab_error *error) {
    if (!t->resampler.soxr)
        return deliver(t, t->together, count, error);
    for (int got = 1; got > 0; count = 0) {
        got = resampler_run(&t->resampler, t->together, count, t->resampled, SAMPLES_AT_A_TIME,
                            error);
        if (got < 0 || !deliver(t, t->resampled, got, error))
            return false;
    }
    return true;
}

static bool send_silence(transmitter *t, int count, imlab_error *error) {
    ZERO(t->together, count * t->plan.link->tx);
    return send(t, count, error);
}

/* Oversamples a symbol with its prefix, into an antenna's place in t->together. */
static void place_symbol(transmitter *t, const modulator *m, const cplx *symbol, int antenna) {
    const int factor = t->plan.factor, tx = t->plan.link->tx;
    if (factor > 1)
        ofdm_oversample(&m->sizes, m->plan, m->fine, factor, symbol, t->fine);
    for (int i = 0; i < factor * grid_symbol_length(&m->sizes); i++)
        t->together[i * tx + antenna] = factor > 1 ? t->fine[i] : symbol[i];
}

static bool send_preamble(transmitter *t, imlab_error *error) {
    const preamble *p = &t->preamble;
    const modulator *m = &t->of_preamble;
    for (int antenna = 0; antenna < p->tx; antenna++)
        preamble_spectra(p, t->header, antenna, t->spectra + 2 * antenna * p->size);
    for (int symbol = 0; symbol < 2; symbol++) {
        for (int antenna = 0; antenna < p->tx; antenna++) {
            ofdm_modulate(&m->sizes, m->plan, t->spectra + (2 * antenna + symbol) * p->size,
                          t->fine, 1);
            ofdm_add_prefix(&m->sizes, t->fine, t->symbol);
            place_symbol(t, m, t->symbol, antenna);
        }
        if (!send(t, t->plan.factor * preamble_symbol_length(p), error))
            return false;
    }
    return send_silence(t, t->plan.factor * p->silence, error);
}

/* What leaves the amplifier and a user's tx_stage. That stage is told of no noise. */
static bool send_frame(transmitter *t, imlab_error *error) {
    const link_grid *grid = &t->plan.link->grid;
    const int length = grid_symbol_length(grid), symbols = grid_frame_symbols(grid);
    frame_start(t->chain, (frame_id){t->plan.seed, (uint64_t)t->header.number}, 0);
    if (!frame_run_to(t->chain, stage_number(&channel_stage) - 1, error))
        return false;
    const cplx *sent = frame_input(t->chain, &sent_signal)->values;
    for (int symbol = 0; symbol < symbols; symbol++) {
        for (int antenna = 0; antenna < grid->tx; antenna++)
            place_symbol(t, &t->of_frame, sent + (antenna * symbols + symbol) * length, antenna);
        if (!send(t, t->plan.factor * length, error))
            return false;
    }
    return true;
}

/* The loop gets a whole number of samples, by a clock that is off by at most half of one. */
static bool begin_pass(transmitter *t, imlab_error *error) {
    t->samples_done = 0;
    return t->plan.ratio == t->plan.factor ||
           resampler_start(&t->resampler, link_samples(t) * t->plan.factor, (double)t->length,
                           t->plan.link->tx, error);
}

bool transmitter_advance(transmitter *t, double *done, imlab_error *error) {
    *done = 1;
    if (t->frames_done == 2 * t->plan.frames)
        return true;
    if ((t->header.number == 1 && !begin_pass(t, error)) || !send_preamble(t, error) ||
        !send_frame(t, error))
        return false;
    while (t->header.number == t->header.count && t->samples_done < t->length)
        if (!send_silence(t, SAMPLES_AT_A_TIME, error)) /* to empty the resampler */
            return false;
    t->header = header_later(t->header, 1);
    *done = ++t->frames_done / (2.0 * t->plan.frames);
    return *done < 1 || (samples_end(&t->writer, error) && draft_commit(&t->draft, error));
}
