/* What the hardware does to the samples: the amplifier, the oscillator, and users' stages. */
#ifndef LINK_RADIO_H
#define LINK_RADIO_H

#include "base/array.h"
#include "base/error.h"
#include "base/random.h"
#include "link/grid.h"
#include "link/modem.h"

/* A user's stage on the sent or the received samples. It runs only on the thread that made it, and
 * whoever sets it keeps it alive as long as the link. */
typedef enum { TX_SIDE, RX_SIDE } link_side;

typedef struct {
    link_side side;
    frame_id frame;
    double n0;
    array samples; /* [antenna][i], which it changes in place */
} stage_call;

typedef struct {
    const char *name;
    const char *title; /* the name with its options */
    bool (*run)(void *context, stage_call *, imlab_error *);
    void *context;
} user_stage;

typedef struct link_radio {
    double backoff, cfo, phase_noise;
    int tx_stage, rx_stage;

    const link_grid *grid;
    const link_modem *modem; /* whose signal it amplifies */
    bool has_amplifier;
    /* Its frames come from a recording, and the channel and oscillator are only what the receiver
     * expects. It is set before the link is finished. */
    bool is_recorded;
    /* What the amplifier does to a waveform whose samples need not be Gaussian; else all zero. */
    struct {
        double gain, power, distortion;
    } measured;
    user_stage own_stage[2];     /* by side; all zero where there is none */
    double pilot_energy[MAX_TX]; /* of each antenna's pilots or training, as it is radiated */
} link_radio;

/* Whether the receiver's oscillator is off the carrier, or wanders. */
static inline bool radio_has_oscillator(const link_radio *radio) {
    return radio->cfo != 0 || radio->phase_noise > 0;
}

static inline bool radio_has_own_stage(const link_radio *radio) {
    return radio->own_stage[TX_SIDE].name || radio->own_stage[RX_SIDE].name;
}

static inline bool radio_has_distortion(const link_radio *radio) {
    return radio->has_amplifier || radio_has_own_stage(radio);
}

#endif
