/* All codes, in the order in which help lists them. */
#include "code/code.h"

extern const code_kind conv_1_2_code, conv_2_3_code, conv_3_4_code;
extern const code_kind ldpc_1_3_code, ldpc_1_2_code, ldpc_2_3_code, ldpc_3_4_code, ldpc_5_6_code;

static const registry_entry none = {"none", "the bits go out as they are"};

// clang-format off
const registry_entry *const code_registry[] = {
    &none,
    &conv_1_2_code.entry,
    &conv_2_3_code.entry,
    &conv_3_4_code.entry,
    &ldpc_1_3_code.entry,
    &ldpc_1_2_code.entry,
    &ldpc_2_3_code.entry,
    &ldpc_3_4_code.entry,
    &ldpc_5_6_code.entry,
    NULL,
};
// clang-format on
