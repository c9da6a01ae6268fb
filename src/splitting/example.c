#include "splitting/example.h"

#include "chain/stage.h"
#include "scheme/parts/slots.h"

typedef struct {
    const imlab_link *link;
    const colouring *colouring;
    particle particle;
    double n0;
} example;

static int subcarrier_of(const example *w, int n) {
    return layout_subcarrier(grid_first_layout(&w->link->grid), w->colouring->subblock, n);
}

static void place_bits(const example *w, const frame_signal *s) {
    block_write(s, w->colouring->subblock, w->particle.bits);
}

static void place_taps(const example *w, const frame_signal *s) {
    colouring_impose(w->colouring, w->particle.z, s->values);
}

/* The particle's H, plus `miss` times its error of H. */
static void place_h(const example *w, double miss, const frame_signal *s) {
    const imlab_link *link = w->link;
    const int pairs = link->rx * link->tx;
    for (int n = 0; n < link->modem.n; n++) {
        const cplx *normals =
            w->particle.w + n * particle_noise_size(&link->receiver) + link->receiver.h_rows;
        for (int i = 0; i < pairs; i++)
            s->values[subcarrier_of(w, n) * pairs + i] =
                w->particle.h[n * pairs + i] + (miss > 0 ? miss * normals[i] : 0);
    }
}

static void place_response(const example *w, const frame_signal *s) {
    place_h(w, 0, s);
}

static void place_csi(const example *w, const frame_signal *s) {
    place_h(w, sqrt(receiver_csi_variance(&w->link->receiver, w->n0)), s);
}

static void place_noise(const example *w, const frame_signal *s) {
    const imlab_link *link = w->link;
    for (int n = 0; n < link->modem.n; n++) {
        cplx noise[MAX_H_ROWS];
        COPY(noise, w->particle.w + n * particle_noise_size(&link->receiver),
             link->receiver.h_rows);
        slots_fold(&link->receiver, noise, NULL); /* which undoes itself */
        for (int row = 0; row < link->receiver.h_rows; row++)
            s->values[row % link->rx * s->shape.dims[1] + row / link->rx * link->grid.nfft +
                      subcarrier_of(w, n)] = sqrt(w->n0) * noise[row];
    }
}

/* Lets the chain make a signal, changes it, and goes back so that all that follows sees the change.
 */
static bool overwrite(frame *f, const example *w, const signal_kind *kind,
                      void (*place)(const example *, const frame_signal *), imlab_error *error) {
    frame_signal *s = frame_find(f, kind);
    if (!frame_run_to(f, s->stage, error))
        return false;
    place(w, s);
    if (!signal_pin_as_it_is(s, &f->memory, error))
        return false;
    frame_start(f, f->id, f->n0);
    return true;
}

bool example_stage(frame *f, const particle_set *s, particle m, imlab_error *error) {
    const example w = {s->link, &s->colouring, m, s->n0};
    return overwrite(f, &w, &bits_signal, place_bits, error) &&
           (propagation_has_taps(&s->link->propagation)
                ? overwrite(f, &w, &taps_signal, place_taps, error)
                : overwrite(f, &w, &response_signal, place_response, error)) &&
           overwrite(f, &w, &noise_signal, place_noise, error) &&
           (!receiver_has_csi_error(&s->link->receiver) ||
            overwrite(f, &w, &csi_signal, place_csi, error)) &&
           frame_run_to(f, stage_number(&deinterleave_stage), error);
}
