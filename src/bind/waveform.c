/* A frame's waveforms between their samples. */
#include "bind/bind.h"
#include "chain/signals.h"
#include "channel/ofdm.h"

enum { MOST_OVERSAMPLING = 16 };

/* oversample(link, samples, factor), for all transmit antennas' samples with their prefixes. */
static int oversample(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    const array *in = array_check_shape(L, 2, tx_prefixed_shape(link), "the samples", "[t][i]");
    int factor = check_range(L, 3, "oversample", 1, MOST_OVERSAMPLING),
        length = grid_symbol_length(&link->grid);
    array *out =
        array_new(L, (shape){2, {link->tx, factor * grid_frame_length(&link->grid)}}, false);
    imlab_error error;
    fft *plan = fft_open(link->grid.nfft, &error),
        *fine = plan ? fft_open(factor * link->grid.nfft, &error) : NULL;
    bool ok = fine != NULL;
    for (int start = 0; ok && start < array_count(in); start += length)
        ofdm_oversample(&link->grid, plan, fine, factor, in->data + start,
                        out->data + factor * start);
    fft_close(plan);
    fft_close(fine);
    check_ok(L, ok, &error);
    return 1;
}

void open_waveform(lua_State *L) {
    luaL_setfuncs(L, (luaL_Reg[]){{"oversample", oversample}, {0}}, 0);
    set_integer(L, "most_oversampling", MOST_OVERSAMPLING);
}
