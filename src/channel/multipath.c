#include "channel/multipath.h"

#include "base/combine.h"
#include "channel/fading.h"
#include "channel/ofdm.h"

/* Their H stays in the cache while it is filled pair by pair. */
enum { SUBCARRIERS_AT_A_TIME = 32 };

bool multipath_prepare(multipath *m, const link_propagation *propagation, fft *plan,
                       cancel_flag cancel, arena *memory, imlab_error *error) {
    const link_grid *grid = propagation->grid;
    int paths = propagation->profile.count, symbols = 1 + grid_frame_symbols(grid);
    *m = (multipath){.propagation = propagation, .plan = plan, .cancel = cancel};
    m->steering = TAKE(memory, cplx, paths * grid->nfft);
    m->advance = TAKE(memory, cplx, paths * grid->nfft);
    m->stream = TAKE(memory, cplx, symbols * grid_symbol_length(grid));
    m->shifted = TAKE(memory, cplx, symbols * grid_symbol_length(grid));
    m->spectra = TAKE(memory, cplx, MAX(symbols, propagation->tx) * grid->nfft);
    m->symbol = TAKE(memory, cplx, grid_symbol_length(grid));
    m->mean_taps = TAKE(memory, cplx, propagation->rx * propagation->tx * paths);
    if (!arena_check(memory, error))
        return false;
    for (int path = 0; path < paths && !cancelled(cancel); path++) {
        double excess = ceil(propagation->profile.delay[path]) - propagation->profile.delay[path];
        for (int k = 0; k < grid->nfft; k++) {
            m->steering[path * grid->nfft + k] = fading_steering(propagation, path, k);
            if (excess > 0)
                m->advance[path * grid->nfft + k] =
                    phasor(excess * grid_frequency(grid, k) / grid->nfft);
        }
    }
    return !cancelled(cancel) || FAIL_CANCELLED(error);
}

static void transform_taps(const multipath *m, const cplx *taps, cplx *response) {
    int pairs = m->propagation->rx * m->propagation->tx, paths = m->propagation->profile.count,
        nfft = m->propagation->grid->nfft;
    const cplx *steering[MAX_PATHS];
    for (int first = 0; first < nfft && !cancelled(m->cancel); first += SUBCARRIERS_AT_A_TIME) {
        const int count = MIN(SUBCARRIERS_AT_A_TIME, nfft - first);
        for (int path = 0; path < paths; path++)
            steering[path] = m->steering + path * nfft + first;
        for (int pair = 0; pair < pairs; pair++) {
            cplx sum[SUBCARRIERS_AT_A_TIME] = {0};
            combine(sum, count, steering, taps + pair * paths, paths);
            for (int k = 0; k < count; k++)
                response[(first + k) * pairs + pair] = sum[k];
        }
    }
}

/* The mean of the piecewise linear gains over one symbol's FFT window. */
static void average_taps(const multipath *m, const cplx *taps, const double *phase, int symbol) {
    const link_propagation *propagation = m->propagation;
    const link_grid *grid = propagation->grid;
    int count = propagation->rx * propagation->tx * propagation->profile.count,
        end = (symbol + 1) * grid_symbol_length(grid);
    double rate = fading_instants_per_sample(propagation);
    ZERO(m->mean_taps, count);
    for (int sample = end - grid->nfft; sample < end;) {
        int instant = (int)(sample * rate);
        cplx weight[2] = {0, 0};
        for (; sample < end && (int)(sample * rate) == instant; sample++) {
            cplx turn = phase ? cexp(complex_of(0, phase[sample])) : 1;
            weight[0] += turn * (instant + 1 - sample * rate);
            weight[1] += turn * (sample * rate - instant);
        }
        const cplx *now = taps + instant * count;
        for (int i = 0; i < count; i++)
            m->mean_taps[i] += (weight[0] * now[i] + weight[1] * now[count + i]) / grid->nfft;
    }
}

void multipath_first_response(const multipath *m, const cplx *taps, cplx *response) {
    transform_taps(m, taps, response);
}

void multipath_response(const multipath *m, const cplx *taps, const double *phase, cplx *response) {
    const link_propagation *propagation = m->propagation;
    if (propagation->doppler == 0) {
        transform_taps(m, taps, response);
        return;
    }
    for (int symbol = 0; symbol < grid_frame_symbols(propagation->grid); symbol++) {
        average_taps(m, taps, phase, symbol);
        transform_taps(m, m->mean_taps,
                       response +
                           symbol * propagation->grid->nfft * propagation->rx * propagation->tx);
    }
}

/* Within one OFDM symbol the waveform is a sum of known sinusoids, so it can be read exactly
 * between samples by a phase ramp. No interpolation filter widens the channel or tilts the band. */
static const cplx *advance_stream(const multipath *m, int path) {
    const link_propagation *propagation = m->propagation;
    const link_grid *grid = propagation->grid;
    int length = grid_symbol_length(grid), nfft = grid->nfft;
    if (propagation->profile.delay[path] == ceil(propagation->profile.delay[path]))
        return m->stream;
    for (int symbol = 0; symbol <= grid_frame_symbols(grid); symbol++) {
        const cplx *original = m->stream + symbol * length;
        cplx *out = m->shifted + symbol * length;
        for (int k = 0; k < nfft; k++)
            m->symbol[k] = m->spectra[symbol * nfft + k] * m->advance[path * nfft + k];
        ofdm_modulate(grid, m->plan, m->symbol, m->symbol, 1);
        ofdm_add_prefix(grid, m->symbol, out);
        /* Whatever was overwritten in the prefix is no copy of the body: carry it along. */
        for (int i = 0; i < grid->cp; i++)
            out[i] += original[i] - original[i + nfft];
    }
    return m->shifted;
}

/* out[i] += gain(i) in[i], where the gain's instants lie `stride` apart. */
static void add_path(const link_propagation *propagation, const cplx *gain, int stride,
                     const cplx *in, cplx *out) {
    int length = grid_frame_length(propagation->grid);
    double rate = fading_instants_per_sample(propagation);
    if (rate == 0) {
        combine(out, length, &in, gain, 1);
        return;
    }
    for (int i = 0, instant = 0; i < length; instant++, gain += stride) {
        int end = (int)fmin(length, ceil((instant + 1) / rate));
        cplx slope = (gain[stride] - gain[0]) * rate;
        for (cplx now = gain[0] + (i - instant / rate) * slope; i < end; i++, now += slope)
            out[i] += now * in[i];
    }
}

static void load_stream(const multipath *m, const cplx *earlier, const cplx *sent) {
    const link_propagation *propagation = m->propagation;
    const link_grid *grid = propagation->grid;
    int length = grid_symbol_length(grid);
    COPY(m->stream, earlier, length);
    COPY(m->stream + length, sent, grid_frame_length(grid));
    if (profile_is_sample_spaced(&propagation->profile))
        return;
    for (int symbol = 0; symbol <= grid_frame_symbols(grid); symbol++)
        ofdm_demodulate(grid, m->plan, m->stream + symbol * length + grid->cp,
                        m->spectra + symbol * grid->nfft, 1);
}

/* For whole delays and gains that stand still, which all read the one stream. */
static void add_all_paths(const multipath *m, const cplx *taps, int t, cplx *faded) {
    const link_propagation *propagation = m->propagation;
    const int paths = propagation->profile.count, length = grid_frame_length(propagation->grid);
    const cplx *delayed[MAX_PATHS];
    for (int path = 0; path < paths; path++)
        delayed[path] = m->stream + grid_symbol_length(propagation->grid) -
                        (int)propagation->profile.delay[path];
    for (int r = 0; r < propagation->rx && !cancelled(m->cancel); r++)
        combine(faded + r * length, length, delayed, taps + (r * propagation->tx + t) * paths,
                paths);
}

void multipath_convolve(const multipath *m, const cplx *taps, const cplx *earlier, const cplx *sent,
                        cplx *faded) {
    const link_propagation *propagation = m->propagation;
    const link_grid *grid = propagation->grid;
    int paths = propagation->profile.count, length = grid_frame_length(grid);
    ZERO(faded, propagation->rx * length);
    for (int t = 0; t < propagation->tx; t++) {
        load_stream(m, earlier + t * grid_symbol_length(grid), sent + t * length);
        if (propagation->doppler == 0 && profile_is_sample_spaced(&propagation->profile)) {
            add_all_paths(m, taps, t, faded);
            continue;
        }
        for (int path = 0; path < paths && !cancelled(m->cancel); path++) {
            int lag = (int)ceil(propagation->profile.delay[path]);
            const cplx *delayed = advance_stream(m, path) + (grid_symbol_length(grid) - lag);
            for (int r = 0; r < propagation->rx && !cancelled(m->cancel); r++)
                add_path(propagation, taps + (r * propagation->tx + t) * paths + path,
                         propagation->rx * propagation->tx * paths, delayed, faded + r * length);
        }
    }
}

void multipath_filter(const multipath *m, const cplx *response, const cplx *sent, cplx *faded) {
    const link_propagation *propagation = m->propagation;
    const link_grid *grid = propagation->grid;
    int nfft = grid->nfft, length = grid_frame_length(grid), tx = propagation->tx,
        rx = propagation->rx;
    for (int start = 0; start < length; start += grid_symbol_length(grid)) {
        for (int t = 0; t < tx; t++)
            ofdm_demodulate(grid, m->plan, sent + t * length + start + grid->cp,
                            m->spectra + t * nfft, 1);
        for (int r = 0; r < rx; r++) {
            ZERO(m->symbol, nfft);
            for (int k = 0; k < nfft; k++)
                for (int t = 0; t < tx; t++)
                    m->symbol[k] += response[(k * rx + r) * tx + t] * m->spectra[t * nfft + k];
            ofdm_modulate(grid, m->plan, m->symbol, m->symbol, 1);
            ofdm_add_prefix(grid, m->symbol, faded + r * length + start);
        }
        if (propagation->doppler > 0)
            response += nfft * rx * tx;
    }
}
