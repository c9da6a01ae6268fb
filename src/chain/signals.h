/* A signal is an array that one stage makes and later ones read. */
#ifndef CHAIN_SIGNALS_H
#define CHAIN_SIGNALS_H

#include "base/array.h"
#include "link/link.h"

typedef enum { ELEMENT_BIT, ELEMENT_REAL, ELEMENT_COMPLEX } element_type;

typedef struct signal_kind {
    const char *name, *axes, *help;
    element_type type;
    shape (*shape)(const imlab_link *link); /* rank 0 where the link has no such signal */
    /* Later stages that ask for that signal get this one. So a stage can go between two others. */
    const struct signal_kind *replaces;

    /* For users who overwrite signals: */
    bool is_draw;                        /* it does not follow from the signals before it, ... */
    const struct signal_kind *made_from; /* ... except perhaps from this one */
    bool is_inside;      /* it only shows the detector's work, and no stage reads it */
    const char *setting; /* "snr" or "detector", if it is the first that follows from that */
} signal_kind;

/* One frame's values of a signal. */
typedef struct {
    const signal_kind *kind;
    shape shape;
    int stage; /* the place in the registry of the stage that makes it */
    bool filled;
    union {
        void *data; /* NULL where the link has no such signal */
        uint8_t *bits;
        double *reals;
        cplx *values;
    };
    void *pinned; /* a user's values, which replace those of the chain */
} frame_signal;

/* The signals that other stages read. Each is described with its stage. */
extern const signal_kind message_signal, bits_signal, x_signal, subcarriers_signal, samples_signal,
    sent_signal, taps_signal, response_signal, faded_signal, noise_signal, received_signal,
    stripped_signal, spectrum_signal, csi_signal, phase_signal, y_signal, h_signal, decided_signal,
    bit_llr_signal, decided_bits_signal, decoded_signal, extrinsic_signal;

/* The shapes that several signals have. */
shape message_shape(const imlab_link *link);     /* [bit], with a code */
shape bits_shape(const imlab_link *link);        /* [t][g][bit] */
shape priors_shape(const imlab_link *link);      /* the same, with several rounds */
shape subblocks_shape(const imlab_link *link);   /* [t][g][n] */
shape tx_shape(const imlab_link *link);          /* [t][k] or [t][i] */
shape rx_shape(const imlab_link *link);          /* [r][k] or [r][i] */
shape tx_prefixed_shape(const imlab_link *link); /* [t][i], with the prefixes */
shape rx_prefixed_shape(const imlab_link *link); /* [r][i], with the prefixes */
shape response_shape(const imlab_link *link);    /* [k][r][t] */
shape known_h_shape(const imlab_link *link);     /* the same, as the receiver has it */

size_t signal_bytes(const frame_signal *s);

/* These copy subblock g of a signal[t][g][...] to a block[t][...], and back. */
void block_read(const frame_signal *s, int g, void *block);
void block_write(const frame_signal *s, int g, const void *block);

/* The values as complex numbers, whatever their type. */
void signal_read(const frame_signal *s, cplx *values);

/* Makes later runs use these values, of the signal's shape, in place of the signal. */
bool signal_pin(frame_signal *s, const cplx *values, arena *memory, imlab_error *error);

/* The same with the values that the signal has now. */
bool signal_pin_as_it_is(frame_signal *s, arena *memory, imlab_error *error);

#endif
