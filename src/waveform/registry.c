/* All waveforms, in the order in which help lists them. */
#include "waveform/waveform.h"

extern const waveform_kind dft_s_waveform, otfs_waveform, afdm_waveform;

static const registry_entry ofdm = {"ofdm", "each cell is a subcarrier"};

// clang-format off
const registry_entry *const waveform_registry[] = {
    &ofdm,
    &dft_s_waveform.entry,
    &otfs_waveform.entry,
    &afdm_waveform.entry,
    NULL,
};
// clang-format on
