#include "kernels/air/oscillator.h"

#include "channel/oscillator.h"
#include "kernels/air/draws.h"
#include "kernels/lanes/functions.h"

/* Each draw gives four steps in each lane. */
static int draws_for(const link_radio *radio) {
    return (grid_frame_length(radio->grid) + 4 * LANES - 1) / (4 * LANES);
}

/* Step 4 position + part lies in the vector numbered `part` of its draw. */
INLINE float step_at(const vf *steps, unsigned i) {
    return steps[i / (4 * LANES) * 4 + i % 4][i / 4 % LANES];
}

/* The phase is kept in double precision until its whole turns are taken off. */
static void fill_turns(const oscillator_lanes *s) {
    const link_radio *radio = s->radio;
    const link_grid *grid = radio->grid;
    const double drift = oscillator_drift(radio) / (2 * M_PI), rounder = 0x1.8p52;
    const double deviation = sqrt(2 * oscillator_step_variance(radio)) / (2 * M_PI);
    const int cp = grid->cp, nfft = grid->nfft, rows = symbol_rows(grid);
    double walk = 0;
    unsigned sample = 0;
    for (int symbol = 0; symbol < grid_frame_symbols(grid); symbol++) {
        vc *turn = s->turn + symbol * rows;
        for (int i = -cp; i < nfft; i++, sample++) {
            double turns = drift * sample + deviation * walk;
            if (i >= 0)
                turn[i / LANES].re[i % LANES] = (float)(turns - (turns + rounder - rounder));
            walk += step_at(s->steps, sample);
        }
        for (int row = 0; row < rows; row++)
            turn[row] = half_turns(turn[row].re + turn[row].re);
    }
}

oscillator_lanes oscillator_lanes_prepare(const link_radio *radio, arena *memory) {
    const link_grid *grid = radio->grid;
    oscillator_lanes s = {radio, rows_take(grid, grid_frame_symbols(grid), 1, memory),
                          TAKE(memory, vf, 4 * draws_for(radio)), rows_take(grid, 1, 1, memory)};
    if (!memory->failed)
        fill_turns(&s);
    return s;
}

void oscillator_lanes_draw(const oscillator_lanes *s, frame_id frame) {
    if (s->radio->phase_noise == 0) /* an offset alone is the same in every frame */
        return;
    for (int i = 0; i < draws_for(s->radio); i++)
        draw_normal_pair(frame, DRAW_PHASE_NOISE, row_numbers(i), 0, (vc *)(s->steps + 4 * i));
    fill_turns(s);
}

cplx oscillator_lanes_mean(const oscillator_lanes *s, int symbol, const vf *weight) {
    const int rows = symbol_rows(s->radio->grid);
    for (int row = 0; row < rows; row++)
        s->weight[row].re = weight[row];
    return rows_correlate(s->weight, 1, oscillator_lanes_in(s, symbol), 1, rows) /
           s->radio->grid->nfft;
}
