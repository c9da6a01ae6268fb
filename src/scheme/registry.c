/* All schemes, in the order in which help lists them. */
#include "scheme/scheme.h"

extern const scheme_kind ofdm_im_scheme;
extern const scheme_kind vblast_scheme;
extern const scheme_kind alamouti_scheme;
extern const scheme_kind sm_scheme;
extern const scheme_kind ssk_scheme;
extern const scheme_kind gsm_scheme;
extern const scheme_kind qsm_scheme;
extern const scheme_kind dual_mode_scheme;
extern const scheme_kind ci_scheme;
extern const scheme_kind iq_scheme;
extern const scheme_kind spread_scheme;

// clang-format off
const registry_entry *const scheme_registry[] = {
    &ofdm_im_scheme.entry,
    &vblast_scheme.entry,
    &alamouti_scheme.entry,
    &sm_scheme.entry,
    &ssk_scheme.entry,
    &gsm_scheme.entry,
    &qsm_scheme.entry,
    &dual_mode_scheme.entry,
    &ci_scheme.entry,
    &iq_scheme.entry,
    &spread_scheme.entry,
    NULL,
};
// clang-format on
