#include "kernels/air/doppler.h"

#include "channel/fading.h"
#include "kernels/air/rows.h"

static void set_tone(const doppler_lanes *m, int tone, double turns, double size) {
    const link_propagation *propagation = m->source.propagation;
    const cplx step = phasor(turns * fading_instants_per_symbol(propagation));
    cplx turn = size;
    expansion_of_line(&m->exact, turns, m->share + tone * MAX_TERMS);
    for (int symbol = 0; symbol < grid_frame_symbols(propagation->grid); symbol++, turn *= step)
        m->turn[symbol * m->tones + tone] = turn;
}

void doppler_prepare(doppler_lanes *m, const link_propagation *propagation, arena *memory) {
    const link_grid *grid = propagation->grid;
    const int lines = fading_lines(propagation);
    const int tones =
        lines + 1 + (propagation_has_shifts(propagation) ? propagation->profile.count : 0);
    *m = (doppler_lanes){.source = gains_prepare(propagation, memory),
                         .lines = lines,
                         .line = TAKE(memory, path_gains, lines),
                         .tones = tones,
                         .share = TAKE(memory, cplx, tones * MAX_TERMS),
                         .turn = TAKE(memory, cplx, grid_frame_symbols(grid) * tones)};
    expansion_prepare(&m->exact, propagation, memory);
    m->terms = m->exact.terms;
    for (int q = 0; q < m->terms; q++) {
        m->basis[q] = TAKE(memory, vf, symbol_rows(grid));
        m->term[q] = gains_take(&m->source, memory);
        for (int i = 0; m->basis[q] && i < grid->nfft; i++)
            lanes_of(m->basis[q])[i] = (float)m->exact.basis[q][i];
    }
    for (int line = 0; !memory->failed && line < lines; line++)
        m->line[line] = gains_take(&m->source, memory);
    for (int line = 0; !memory->failed && line <= lines; line++)
        set_tone(m, line, fading_line_turns(propagation, line), line < lines ? 1 / sqrt(lines) : 1);
}

void doppler_draw(const doppler_lanes *m, frame_id frame) {
    for (int line = 0; line < m->lines; line++)
        gains_draw(&m->source, frame, line, m->line[line]);
    for (int path = 0; m->lines + 1 + path < m->tones; path++)
        set_tone(m, m->lines + 1 + path,
                 fading_line_turns(m->source.propagation, 0) * fading_shift_share(frame, path), 1);
}

/* Each path has a tone of its own, from `turn` and `share` on. */
static void turn_paths(const doppler_lanes *m, const cplx *turn, const cplx *share,
                       path_gains term) {
    const link_propagation *propagation = m->source.propagation;
    const int paths = propagation->profile.count, count = propagation->rx * propagation->tx * paths;
    const float *re = lanes_of(m->line[0].re), *im = lanes_of(m->line[0].im);
    for (int path = 0; path < paths; path++) {
        const cplx factor = turn[path] * share[path * MAX_TERMS];
        for (int i = path; i < count; i += paths) {
            const cplx gain = factor * complex_of(re[i], im[i]);
            lanes_of(term.re)[i] = (float)creal(gain);
            lanes_of(term.im)[i] = (float)cimag(gain);
        }
    }
}

void doppler_turn_to(const doppler_lanes *m, int symbol) {
    const int direct = m->lines;
    const bool has_shifts = m->tones > direct + 1;
    const cplx *turn = m->turn + symbol * m->tones;
    for (int q = 0; q < m->terms; q++) {
        const cplx *share = m->share + q;
        gains_clear(&m->source, m->term[q]);
        if (has_shifts)
            turn_paths(m, turn + direct + 1, share + (direct + 1) * MAX_TERMS, m->term[q]);
        for (int line = 0; !has_shifts && line < m->lines; line++)
            gains_add(&m->source, turn[line] * share[line * MAX_TERMS], m->line[line], m->term[q]);
        gains_add_mean(&m->source, turn[direct] * share[direct * MAX_TERMS], m->term[q]);
    }
}

void doppler_at_start(const doppler_lanes *m) {
    gains_clear(&m->source, m->term[0]);
    for (int line = 0; line < m->lines; line++)
        gains_add(&m->source, m->turn[line], m->line[line], m->term[0]);
    gains_add_mean(&m->source, 1, m->term[0]);
}
