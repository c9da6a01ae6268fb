/* A frame's waveforms between their samples. */
#include "bind/bind.h"
#include "chain/signals.h"
#include "channel/ofdm.h"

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

static const char meter_type[] = "imlab.peak_meter";

typedef struct {
    const link_grid *grid;
    int factor;
    fft *plan, *fine;
    cplx symbol[]; /* oversampled, with its prefix */
} peak_meter;

static int close_meter(lua_State *L) {
    peak_meter *self = luaL_checkudata(L, 1, meter_type);
    fft_close(self->plan);
    fft_close(self->fine);
    self->plan = self->fine = NULL;
    return 0;
}

/* peak_meter(link, factor) */
static int open_meter(lua_State *L) {
    const link_grid *grid = &link_check(L, 1)->grid;
    int factor = check_range(L, 2, "oversample", 1, MOST_OVERSAMPLING);
    size_t length = (size_t)factor * (size_t)grid_symbol_length(grid);
    peak_meter *self = new_object(L, meter_type, sizeof *self + length * sizeof(cplx));
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    imlab_error error;
    self->grid = grid;
    self->factor = factor;
    self->plan = fft_open(grid->nfft, &error);
    self->fine = self->plan ? fft_open(factor * grid->nfft, &error) : NULL;
    check_ok(L, self->fine, &error);
    return 1;
}

/* 0 for silence. */
static double peak_over_mean(const cplx *samples, int count) {
    double peak = 0, total = 0;
    for (int i = 0; i < count; i++) {
        peak = MAX(peak, energy(samples[i]));
        total += energy(samples[i]);
    }
    return total > 0 ? peak * count / total : 0;
}

/* measure(samples, list) appends the PAPR in dB of each antenna's data symbols, without their
 * prefixes. It oversamples a signal that is at the sampling rate, and passes over silence. */
static int measure(lua_State *L) {
    peak_meter *self = luaL_checkudata(L, 1, meter_type);
    const array *in = array_check(L, 2, 2, "the samples");
    luaL_checktype(L, 3, LUA_TTABLE);
    luaL_argcheck(L, self->fine, 1, "closed");
    const link_grid *grid = self->grid;
    const int own = in->shape.dims[1] / grid_frame_length(grid),
              factor = own > 1 ? own : self->factor;
    luaL_argcheck(L, in->shape.dims[1] % grid_frame_length(grid) == 0 && own > 0, 2, "no frame");
    lua_Integer listed = (lua_Integer)lua_rawlen(L, 3);
    for (int i = 0; i < in->shape.dims[0] * grid_frame_symbols(grid); i++) {
        if (!grid_is_data_symbol(grid, i % grid_frame_symbols(grid)))
            continue;
        const cplx *symbol = in->data + i * own * grid_symbol_length(grid);
        if (factor > own) {
            ofdm_oversample(grid, self->plan, self->fine, factor, symbol, self->symbol);
            symbol = self->symbol;
        }
        double ratio = peak_over_mean(symbol + factor * grid->cp, factor * grid->nfft);
        if (ratio > 0) {
            lua_pushnumber(L, fmax(0, 10 * log10(ratio)));
            lua_rawseti(L, 3, ++listed);
        }
    }
    return 0;
}

void open_waveform(lua_State *L) {
    define_type(L, meter_type, (luaL_Reg[]){{"measure", measure}, {0}}, close_meter);
    luaL_setfuncs(L, (luaL_Reg[]){{"oversample", oversample}, {"peak_meter", open_meter}, {0}}, 0);
    set_integer(L, "most_oversampling", MOST_OVERSAMPLING);
}
