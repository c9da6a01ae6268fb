/* All estimators, in the order in which help lists them. */
#include "estimate/estimator.h"

extern const estimator_kind ls_estimator, lmmse_estimator, initial_estimator;

static const registry_entry perfect = {"perfect",
                                       "the true H; if it moves, its mean over each OFDM symbol"};

// clang-format off
const registry_entry *const estimator_registry[] = {
    &perfect,
    &ls_estimator.entry,
    &lmmse_estimator.entry,
    &initial_estimator.entry,
    NULL,
};
// clang-format on
