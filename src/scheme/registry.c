/* All schemes, in the order in which help lists them. */
#include "scheme/scheme.h"

extern const scheme_kind ofdm_im_scheme;
extern const scheme_kind vblast_scheme;
extern const scheme_kind alamouti_scheme;

const registry_entry *const scheme_registry[] = {
    &ofdm_im_scheme.entry,
    &vblast_scheme.entry,
    &alamouti_scheme.entry,
    NULL,
};
