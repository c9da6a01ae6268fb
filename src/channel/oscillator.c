#include "channel/oscillator.h"

void oscillator_draw(const link_radio *radio, frame_id frame, double *phase) {
    double walk = 0, deviation = sqrt(2 * oscillator_step_variance(radio));
    cplx steps[2] = {0, 0};
    for (int i = 0; i < grid_frame_length(radio->grid); i++) {
        if (i % 4 == 0 && deviation > 0)
            random_normal_pair(random_words(frame, DRAW_PHASE_NOISE, i / 4, 0), steps);
        phase[i] = oscillator_drift(radio) * i + walk;
        walk += deviation * (i % 2 ? cimag(steps[i / 2 % 2]) : creal(steps[i / 2 % 2]));
    }
}

double oscillator_coherence(const link_radio *radio, double shift, double lag) {
    return cos(2 * M_PI * (radio->cfo + shift) / grid_sample_rate(radio->grid) * lag) *
           exp(-0.5 * oscillator_step_variance(radio) * fabs(lag));
}
