/* All stages, in the order in which a frame goes through them. */
#include "chain/stage.h"

extern const stage_kind bits_stage;
extern const stage_kind encode_stage;
extern const stage_kind interleave_stage;
extern const stage_kind spread_stage;
extern const stage_kind ifft_stage;
extern const stage_kind prefix_stage;
extern const stage_kind amplifier_stage;
extern const stage_kind own_tx_stage;
extern const stage_kind oscillator_stage;
extern const stage_kind noise_stage;
extern const stage_kind own_rx_stage;
extern const stage_kind unprefix_stage;
extern const stage_kind estimate_stage;
extern const stage_kind demap_stage;
extern const stage_kind decode_stage;

// clang-format off
const stage_kind *const stage_registry[] = {
    &bits_stage,
    &encode_stage,
    &map_stage,
    &interleave_stage,
    &spread_stage,
    &ifft_stage,
    &prefix_stage,
    &amplifier_stage,
    &own_tx_stage,
    &channel_stage,
    &oscillator_stage,
    &noise_stage,
    &synchronise_stage,
    &own_rx_stage,
    &unprefix_stage,
    &fft_stage,
    &estimate_stage,
    &equalize_stage,
    &deinterleave_stage,
    &detect_stage,
    &demap_stage,
    &decode_stage,
    NULL,
};
// clang-format on
