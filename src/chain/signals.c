/* The table of a frame's stages and signals. */
#include "chain/stages.h"
#include "channel/fading.h"

const char *const stage_names[STAGE_COUNT + 1] = {
    "bits",     "encode", "map",      "interleave",   "ifft",   "prefix", "channel", "noise",
    "unprefix", "fft",    "estimate", "deinterleave", "detect", "demap",  "decode",  NULL};

const signal_info signal_table[SIGNAL_COUNT] = {
    {"message", STAGE_BITS, ELEMENT_BIT, "[bit]", "Information bits of a coded link.",
     draw_message},
    {"bits", STAGE_BITS, ELEMENT_BIT, "[t][g][bit]",
     "Each subblock's index bits, then its symbol bits.", make_bits},
    {"x", STAGE_MAP, ELEMENT_COMPLEX, "[t][g][n]",
     "Subblocks: symbols on the active subcarriers, 0 elsewhere.", map_subblocks},
    {"subcarriers", STAGE_INTERLEAVE, ELEMENT_COMPLEX, "[t][k]",
     "The OFDM symbols, lowest frequency first, with any training.", interleave},
    {"samples", STAGE_IFFT, ELEMENT_COMPLEX, "[t][i]", "The OFDM symbols in time.", modulate},
    {"sent", STAGE_PREFIX, ELEMENT_COMPLEX, "[t][i]", "The same with their cyclic prefixes.",
     add_prefixes},
    {"taps", STAGE_CHANNEL, ELEMENT_COMPLEX, "[r][t][path]",
     "Path gains. Doppler adds a first index, time.", draw_taps},
    {"response", STAGE_CHANNEL, ELEMENT_COMPLEX, "[k][r][t]",
     "The true H. With Doppler, k runs on through the OFDM symbols.", make_response},
    {"faded", STAGE_CHANNEL, ELEMENT_COMPLEX, "[r][i]",
     "What reaches each receive antenna, before noise.", fade},
    {"noise", STAGE_NOISE, ELEMENT_COMPLEX, "[r][k]", "The noise on each subcarrier, CN(0, N0F).",
     draw_noise},
    {"received", STAGE_NOISE, ELEMENT_COMPLEX, "[r][i]",
     "The faded samples plus that noise, taken to time.", add_noise},
    {"stripped", STAGE_UNPREFIX, ELEMENT_COMPLEX, "[r][i]", "The same without the prefixes.",
     remove_prefixes},
    {"spectrum", STAGE_FFT, ELEMENT_COMPLEX, "[r][k]", "The received subcarriers.", demodulate},
    {"csi", STAGE_ESTIMATE, ELEMENT_COMPLEX, "[k][r][t]",
     "The receiver's H, with an estimator or csi_q.", estimate_channel},
    {"y", STAGE_DEINTERLEAVE, ELEMENT_COMPLEX, "[g][n][r]",
     "Each subblock as the detector gets it.", deinterleave_y},
    {"h", STAGE_DEINTERLEAVE, ELEMENT_COMPLEX, "[g][n][r][t]",
     "Its channel as the detector gets it.", deinterleave_h},
    {"decided", STAGE_DETECT, ELEMENT_COMPLEX, "[t][g][n]",
     "The subblocks that the detector chose.", NULL},
    {"estimate", STAGE_DETECT, ELEMENT_COMPLEX, "[t][g][n]", "The filter's output.", NULL},
    {"gain", STAGE_DETECT, ELEMENT_REAL, "[t][g][n]",
     "The paper's Q_n: the estimate's mean is Q_n x.", NULL},
    {"variance", STAGE_DETECT, ELEMENT_REAL, "[t][g][n]",
     "The paper's C_n: the estimate's variance.", NULL},
    {"llr", STAGE_DETECT, ELEMENT_REAL, "[t][g][n]",
     "The paper's lambda: the evidence that a subcarrier is active.", NULL},
    {"bit_llr", STAGE_DETECT, ELEMENT_REAL, "[t][g][bit]", "ln P(0)/P(1) of each bit.", NULL},
    {"decided_bits", STAGE_DEMAP, ELEMENT_BIT, "[t][g][bit]", "The bits of the decided subblocks.",
     demap},
    {"decoded", STAGE_DECODE, ELEMENT_BIT, "[bit]", "The Viterbi decoder's message.", decode},
};

static shape taps_shape(const imlab_link *link) {
    int paths = link->profile.count;
    if (link->doppler > 0)
        return (shape){4, {fading_instants(link), link->rx, link->tx, paths}};
    return paths ? (shape){3, {link->rx, link->tx, paths}} : (shape){0};
}

static shape response_shape(const imlab_link *link) {
    return (shape){
        3, {(link->doppler > 0 ? link_frame_symbols(link) : 1) * link->nfft, link->rx, link->tx}};
}

shape signal_shape(const imlab_link *link, signal_id id) {
    int bare = link_frame_symbols(link) * link->nfft;
    int prefixed = link_frame_symbols(link) * (link->nfft + link->cp);
    switch (id) {
    case SIGNAL_MESSAGE:
    case SIGNAL_DECODED: return link->code ? (shape){1, {link->message_bits}} : (shape){0};
    case SIGNAL_BITS:
    case SIGNAL_BIT_LLR:
    case SIGNAL_DECIDED_BITS: return (shape){3, {link->tx, link->subblocks, link->p}};
    case SIGNAL_SUBCARRIERS:
    case SIGNAL_SAMPLES: return (shape){2, {link->tx, bare}};
    case SIGNAL_SENT: return (shape){2, {link->tx, prefixed}};
    case SIGNAL_TAPS: return taps_shape(link);
    case SIGNAL_RESPONSE: return response_shape(link);
    case SIGNAL_FADED:
    case SIGNAL_RECEIVED: return (shape){2, {link->rx, prefixed}};
    case SIGNAL_NOISE:
    case SIGNAL_STRIPPED:
    case SIGNAL_SPECTRUM: return (shape){2, {link->rx, bare}};
    case SIGNAL_CSI: return link->training || link->csi_q > 0 ? response_shape(link) : (shape){0};
    case SIGNAL_Y: return (shape){3, {link->subblocks, link->n, link->h_rows}};
    case SIGNAL_H: return (shape){4, {link->subblocks, link->n, link->h_rows, link->tx}};
    default: return (shape){3, {link->tx, link->subblocks, link->n}};
    }
}
