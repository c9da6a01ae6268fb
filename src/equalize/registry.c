/* All equalizers, in the order in which help lists them. */
#include "equalize/equalizer.h"

const equalizer_kind one_tap_equalizer = {
    .entry = {"one-tap", "each subcarrier alone, with its mean H over the symbol"},
    .title = "one-tap",
    .passes = 1,
};

const equalizer_kind mmse_equalizer = {
    .entry = {"mmse", "linear MMSE over all of a symbol's subcarriers and antennas"},
    .title = "MMSE-eq",
    .sees_motion = true,
    .passes = 1,
};

static const equalizer_kind ep_equalizer = {
    .entry = {"ep", "expectation propagation: 8 passes between that and the words"},
    .title = "EP",
    .sees_motion = true,
    .passes = 8,
};

// clang-format off
const registry_entry *const equalizer_registry[] = {
    &one_tap_equalizer.entry,
    &mmse_equalizer.entry,
    &ep_equalizer.entry,
    NULL,
};
// clang-format on
