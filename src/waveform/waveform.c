#include "waveform/waveform.h"

bool waveform_open(waveform_map *m, const link_grid *grid, arena *memory, imlab_error *error) {
    *m = (waveform_map){grid};
    if (!grid->waveform)
        return true;
    m->own = grid->waveform->prepare ? grid->waveform->prepare(grid, memory) : NULL;
    m->along = arena_check(memory, error) ? fft_open(grid->used, error) : NULL;
    m->across = m->along ? fft_open(grid->symbols, error) : NULL;
    return m->across != NULL;
}

void waveform_close(const waveform_map *m) {
    fft_close(m->along);
    fft_close(m->across);
}

void waveform_run(const waveform_map *m, map_direction direction, cplx *values, int count) {
    for (int i = 0; m->grid->waveform && i < count; i++)
        m->grid->waveform->run(m, direction, values + i * m->grid->symbols * m->grid->used);
}

void waveform_dft(fft *plan, bool is_inverse, cplx *values, int size, int stride) {
    cplx *buffer = fft_buffer(plan);
    const double scale = 1 / sqrt(size);
    for (int i = 0; i < size; i++)
        buffer[i] = values[i * stride];
    (is_inverse ? fft_backward : fft_forward)(plan);
    for (int i = 0; i < size; i++)
        values[i * stride] = scale * buffer[i];
}
