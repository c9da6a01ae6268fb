#include "channel/multipath.h"

#include "channel/fading.h"
#include "channel/ofdm.h"

bool multipath_prepare(multipath *m, const imlab_link *link, fft *plan, cancel_flag cancel,
                       arena *memory, imlab_error *error) {
    int paths = link->propagation.profile.count, symbols = 1 + grid_frame_symbols(&link->grid);
    *m = (multipath){.link = link, .plan = plan, .cancel = cancel};
    m->steering = TAKE(memory, cplx, paths * link->grid.nfft);
    m->advance = TAKE(memory, cplx, paths * link->grid.nfft);
    m->stream = TAKE(memory, cplx, symbols * grid_symbol_length(&link->grid));
    m->shifted = TAKE(memory, cplx, symbols * grid_symbol_length(&link->grid));
    m->spectra = TAKE(memory, cplx, MAX(symbols, link->tx) * link->grid.nfft);
    m->symbol = TAKE(memory, cplx, grid_symbol_length(&link->grid));
    m->mean_taps = TAKE(memory, cplx, link->rx * link->tx * paths);
    if (!arena_check(memory, error))
        return false;
    for (int path = 0; path < paths && !cancelled(cancel); path++) {
        double excess =
            ceil(link->propagation.profile.delay[path]) - link->propagation.profile.delay[path];
        for (int k = 0; k < link->grid.nfft; k++) {
            m->steering[path * link->grid.nfft + k] = fading_steering(link, path, k);
            if (excess > 0)
                m->advance[path * link->grid.nfft + k] =
                    phasor(excess * grid_frequency(&link->grid, k) / link->grid.nfft);
        }
    }
    return !cancelled(cancel) || FAIL_CANCELLED(error);
}

static void transform_taps(const multipath *m, const cplx *taps, cplx *response) {
    int pairs = m->link->rx * m->link->tx, paths = m->link->propagation.profile.count,
        nfft = m->link->grid.nfft;
    for (int k = 0; k < nfft && !cancelled(m->cancel); k++)
        for (int pair = 0; pair < pairs; pair++) {
            cplx sum = 0;
            for (int path = 0; path < paths; path++)
                sum += taps[pair * paths + path] * m->steering[path * nfft + k];
            response[k * pairs + pair] = sum;
        }
}

/* The mean of the piecewise linear gains over one symbol's FFT window. */
static void average_taps(const multipath *m, const cplx *taps, const double *phase, int symbol) {
    const imlab_link *link = m->link;
    int count = link->rx * link->tx * link->propagation.profile.count,
        end = (symbol + 1) * grid_symbol_length(&link->grid);
    double rate = fading_instants_per_sample(link);
    ZERO(m->mean_taps, count);
    for (int sample = end - link->grid.nfft; sample < end;) {
        int instant = (int)(sample * rate);
        cplx weight[2] = {0, 0};
        for (; sample < end && (int)(sample * rate) == instant; sample++) {
            cplx turn = phase ? cexp(complex_of(0, phase[sample])) : 1;
            weight[0] += turn * (instant + 1 - sample * rate);
            weight[1] += turn * (sample * rate - instant);
        }
        const cplx *now = taps + instant * count;
        for (int i = 0; i < count; i++)
            m->mean_taps[i] += (weight[0] * now[i] + weight[1] * now[count + i]) / link->grid.nfft;
    }
}

void multipath_response(const multipath *m, const cplx *taps, const double *phase, cplx *response) {
    const imlab_link *link = m->link;
    if (link->propagation.doppler == 0) {
        transform_taps(m, taps, response);
        return;
    }
    for (int symbol = 0; symbol < grid_frame_symbols(&link->grid); symbol++) {
        average_taps(m, taps, phase, symbol);
        transform_taps(m, m->mean_taps, response + symbol * link->grid.nfft * link->rx * link->tx);
    }
}

/* Within one OFDM symbol the waveform is a sum of known sinusoids, so it can be read exactly
 * between samples by a phase ramp. No interpolation filter widens the channel or tilts the band. */
static const cplx *advance_stream(const multipath *m, int path) {
    const imlab_link *link = m->link;
    int length = grid_symbol_length(&link->grid), nfft = link->grid.nfft;
    if (link->propagation.profile.delay[path] == ceil(link->propagation.profile.delay[path]))
        return m->stream;
    for (int symbol = 0; symbol <= grid_frame_symbols(&link->grid); symbol++) {
        const cplx *original = m->stream + symbol * length;
        cplx *out = m->shifted + symbol * length;
        for (int k = 0; k < nfft; k++)
            m->symbol[k] = m->spectra[symbol * nfft + k] * m->advance[path * nfft + k];
        ofdm_modulate(&link->grid, m->plan, m->symbol, m->symbol, 1);
        ofdm_add_prefix(&link->grid, m->symbol, out);
        /* Whatever was overwritten in the prefix is no copy of the body: carry it along. */
        for (int i = 0; i < link->grid.cp; i++)
            out[i] += original[i] - original[i + nfft];
    }
    return m->shifted;
}

/* out[i] += gain(i) in[i], where the gain's instants lie `stride` apart. */
static void add_path(const imlab_link *link, const cplx *gain, int stride, const cplx *in,
                     cplx *out) {
    int length = grid_frame_length(&link->grid);
    double rate = fading_instants_per_sample(link);
    for (int i = 0, instant = 0; i < length; instant++, gain += stride) {
        int end = rate > 0 ? (int)fmin(length, ceil((instant + 1) / rate)) : length;
        cplx slope = rate > 0 ? (gain[stride] - gain[0]) * rate : 0;
        for (cplx now = rate > 0 ? gain[0] + (i - instant / rate) * slope : *gain; i < end;
             i++, now += slope)
            out[i] += now * in[i];
    }
}

static void load_stream(const multipath *m, const cplx *earlier, const cplx *sent) {
    const imlab_link *link = m->link;
    int length = grid_symbol_length(&link->grid);
    COPY(m->stream, earlier, length);
    COPY(m->stream + length, sent, grid_frame_length(&link->grid));
    if (profile_is_sample_spaced(&link->propagation.profile))
        return;
    for (int symbol = 0; symbol <= grid_frame_symbols(&link->grid); symbol++)
        ofdm_demodulate(&link->grid, m->plan, m->stream + symbol * length + link->grid.cp,
                        m->spectra + symbol * link->grid.nfft, 1);
}

void multipath_convolve(const multipath *m, const cplx *taps, const cplx *earlier, const cplx *sent,
                        cplx *faded) {
    const imlab_link *link = m->link;
    int paths = link->propagation.profile.count, length = grid_frame_length(&link->grid);
    ZERO(faded, link->rx * length);
    for (int t = 0; t < link->tx; t++) {
        load_stream(m, earlier + t * grid_symbol_length(&link->grid), sent + t * length);
        for (int path = 0; path < paths && !cancelled(m->cancel); path++) {
            int lag = (int)ceil(link->propagation.profile.delay[path]);
            const cplx *delayed = advance_stream(m, path) + (grid_symbol_length(&link->grid) - lag);
            for (int r = 0; r < link->rx && !cancelled(m->cancel); r++)
                add_path(link, taps + (r * link->tx + t) * paths + path,
                         link->rx * link->tx * paths, delayed, faded + r * length);
        }
    }
}

void multipath_filter(const multipath *m, const cplx *response, const cplx *sent, cplx *faded) {
    const imlab_link *link = m->link;
    int nfft = link->grid.nfft, length = grid_frame_length(&link->grid), tx = link->tx,
        rx = link->rx;
    for (int start = 0; start < length; start += grid_symbol_length(&link->grid)) {
        for (int t = 0; t < tx; t++)
            ofdm_demodulate(&link->grid, m->plan, sent + t * length + start + link->grid.cp,
                            m->spectra + t * nfft, 1);
        for (int r = 0; r < rx; r++) {
            ZERO(m->symbol, nfft);
            for (int k = 0; k < nfft; k++)
                for (int t = 0; t < tx; t++)
                    m->symbol[k] += response[(k * rx + r) * tx + t] * m->spectra[t * nfft + k];
            ofdm_modulate(&link->grid, m->plan, m->symbol, m->symbol, 1);
            ofdm_add_prefix(&link->grid, m->symbol, faded + r * length + start);
        }
        if (link->propagation.doppler > 0)
            response += nfft * rx * tx;
    }
}
