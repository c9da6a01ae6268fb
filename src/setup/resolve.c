/* Checks parameters against each other, and derives the rest of a link from them. */
#include "base/hash.h"
#include "channel/amplifier.h"
#include "channel/oscillator.h"
#include "code/code.h"
#include "detect/detect.h"
#include "estimate/estimator.h"
#include "scheme/parts/words.h"
#include "setup/channel.h"
#include "setup/equalizer.h"
#include "setup/label.h"
#include "setup/params.h"
#include "setup/pilots.h"
#include <stdio.h>

static void connect_parts(imlab_link *link) {
    link->modem.memory = link->propagation.memory = &link->memory;
    link->propagation.grid = link->radio.grid = link->receiver.grid = &link->grid;
    link->radio.modem = link->receiver.modem = &link->modem;
    link->receiver.propagation = &link->propagation;
    link->receiver.radio = &link->radio;
    link->receiver.handle = link;
}

static void share_sizes(imlab_link *link) {
    link->grid.tx = link->modem.tx = link->propagation.tx = link->receiver.tx = link->tx;
    link->propagation.rx = link->receiver.rx = link->rx;
    link->grid.n = link->receiver.n = link->modem.n;
}

imlab_link *link_begin(imlab_error *error) {
    arena memory = {0};
    imlab_link *link = TAKE(&memory, imlab_link, 1);
    if (!arena_check(&memory, error))
        return NULL;
    link->memory = memory;
    connect_parts(link);
    for (const param *p = params; p->key; p++)
        if (!p->optional)
            param_parse(link, p, p->initial, error);
    link->given = 0;
    return link;
}

/* Whether a straight line follows H over so many symbols: it turns by at most a radian, and the
 * walk's variance is at most a tenth. */
static bool is_trackable(const imlab_link *link, int symbols) {
    double samples = (double)symbols * grid_symbol_length(&link->grid);
    return symbols * propagation_doppler_radians(&link->propagation) +
                   samples * fabs(oscillator_drift(&link->radio)) <=
               1 &&
           samples * oscillator_step_variance(&link->radio) <= 0.1;
}

int link_trackable_symbols(const imlab_link *link, int most) {
    int symbols = most;
    while (symbols > 0 && !is_trackable(link, symbols + link->grid.training))
        symbols -= link->grid.slots;
    return symbols;
}

/* From one symbol with pilots to the next, or enough data to make the training cheap, as long as
 * the estimate can follow H. */
int link_default_symbols(const imlab_link *link) {
    const int slots = link->grid.slots, period = link->grid.pilot_period;
    if (!link->grid.training)
        return period > 1 ? MIN(MAX_SYMBOLS, (period + slots) / slots * slots) : slots;
    return MAX(2, link_trackable_symbols(link, grid_symbols_at_rest(&link->grid)) / 2 * 2);
}

/* The most subcarriers up to `limit` that make whole subblocks and two equal halves. */
static int even_band_within(const imlab_link *link, int limit) {
    int unit = link->modem.n % 2 ? 2 * link->modem.n : link->modem.n;
    return MAX(1, limit / unit) * unit;
}

static bool resolve_band(imlab_link *link, imlab_error *error) {
    int room = link->grid.nfft - link->grid.dc_null;
    if (!link->grid.used)
        link->grid.used = link->grid.dc_null ? even_band_within(link, room) : room;
    if (link->grid.used > room)
        return FAIL(error, "used = %d is not allowed; use at most nfft%s = %d", link->grid.used,
                    link->grid.dc_null ? " - 1" : "", room);
    if (link->grid.used % link->modem.n && !link->grid.pilot_spacing)
        return FAIL(error, "n = %d must divide used = %d; change n, or set used = %d",
                    link->modem.n, link->grid.used,
                    link->grid.dc_null ? even_band_within(link, link->grid.used)
                                       : MAX(1, link->grid.used / link->modem.n) * link->modem.n);
    if (link->grid.dc_null && link->grid.used % 2)
        return FAIL(error, "used = %d is not allowed; dc_null needs an even number, such as %d",
                    link->grid.used, even_band_within(link, link->grid.used));
    return true;
}

/* Whatever the scheme does not take gets one value, so that equal links compare equal. */
static void clear_untaken(imlab_link *link) {
    if (!scheme_takes(&link->modem, TAKES_N))
        link->modem.n = MAX(1, link->modem.codebook.n);
    if (link->modem.codebook.antennas && !param_is_given(link, "tx"))
        link->tx = link->modem.codebook.antennas;
    if (!scheme_takes(&link->modem, TAKES_K)) {
        link->modem.k = link->modem.n;
        link->modem.lut = LUT_AUTO;
        link->modem.illegal = ILLEGAL_REPAIR;
    }
    if (!scheme_takes(&link->modem, TAKES_MOD))
        link->modem.mod = 0;
}

/* Checked before what else n must satisfy, since no other n would do either. */
static bool check_own_table(const imlab_link *link, imlab_error *error) {
    const mapping *m = &link->modem.mapping;
    if (link->modem.lut != CUSTOM || !scheme_takes(&link->modem, TAKES_N) ||
        (m->n == link->modem.n && m->k == link->modem.k))
        return true;
    return FAIL(error,
                "lut is a table for n = %d, k = %d, but the link has n = %d, k = %d; set them to "
                "match, or set lut = \"auto\"",
                m->n, m->k, link->modem.n, link->modem.k);
}

static bool resolve_sizes(imlab_link *link, imlab_error *error) {
    const scheme_kind *scheme = link->modem.scheme;
    clear_untaken(link);
    share_sizes(link);
    link->grid.slots = scheme->second_slot ? 2 : 1;
    link->grid.training =
        estimator_learns(&link->receiver) && !link->grid.pilot_spacing ? link->tx : 0;
    link->grid.closing = receiver_sees_motion(&link->receiver) ? link->grid.training : 0;
    if (!link->grid.symbols)
        link->grid.symbols = link_default_symbols(link);
    if (!check_own_table(link, error))
        return false;
    if (scheme_takes(&link->modem, TAKES_N) && link->modem.k > link->modem.n)
        return FAIL(error, "k = %d is not allowed; use 1 to n = %d", link->modem.k, link->modem.n);
    if (!resolve_band(link, error))
        return false;
    if (scheme->tx && link->tx != scheme->tx)
        return FAIL(error, "tx = %d is not allowed; scheme \"%s\" needs tx = %d", link->tx,
                    scheme->entry.name, scheme->tx);
    if (link->grid.symbols % link->grid.slots)
        return FAIL(error, "symbols = %d is not allowed; scheme \"%s\" needs an even number",
                    link->grid.symbols, scheme->entry.name);
    return pilots_lay_out(&link->grid, &link->memory, error);
}

static bool resolve_bits(imlab_link *link, imlab_error *error) {
    const char *mod = link->modem.scheme->default_mod;
    if (mod && link->modem.mod != CUSTOM && !param_is_given(link, "mod"))
        param_parse(link, param_find("mod", error), mod, error);
    if (link->modem.mod != CUSTOM)
        constellation_standard(&link->modem.constellation, link->modem.mod);
    link->modem.label_bits = link->modem.constellation.bits;
    link->modem.streams = link->tx;
    if (!link->modem.scheme->resolve(&link->modem, error))
        return false;
    link->modem.p = link->modem.p1 + link->modem.p2;
    for (int t = 0; t < link->tx; t++)
        link->modem.antenna_power[t] = link->modem.activity;
    if (modem_is_joint(&link->modem) && !words_measure_antennas(&link->modem, error))
        return false;
    link->modem.gives_extrinsic = link->receiver.iterations > 1;
    link->modem.block_bits = link->modem.streams * link->modem.p;
    link->modem.channel_bits = link->modem.message_bits =
        link->grid.subblocks * link->modem.block_bits;
    return !link->modem.code || code_resolve(&link->modem, error);
}

static bool resolve_radio(imlab_link *link, imlab_error *error) {
    link->radio.has_amplifier = param_is_given(link, "backoff");
    if (link->radio.has_amplifier && link->grid.waveform && !amplifier_measure(&link->radio, error))
        return false;
    if (!amplifier_fit_pilots(&link->radio, error))
        return false;
    double most = grid_sample_rate(&link->grid) / 2;
    return fabs(link->radio.cfo) <= most ||
           FAIL(error, "cfo = %s is not allowed; use -%g to %g Hz, which is half the sampling rate",
                exact_text(link->radio.cfo).text, most, most);
}

static bool check_knowledge(const imlab_link *link, imlab_error *error) {
    if (estimator_learns(&link->receiver) && link->grid.pilot_spacing &&
        link->propagation.channel == CHANNEL_IID)
        return FAIL(error,
                    "pilot_spacing = %d cannot work on channel \"iid\", where a pilot says nothing "
                    "of its neighbours; use training, with pilot_spacing = false",
                    link->grid.pilot_spacing);
    if (link->receiver.csi_q > 0 && link->receiver.estimator)
        return FAIL(error,
                    "csi_q = %g stands in for an estimator; set csi_q = false, or "
                    "estimator = \"perfect\"",
                    link->receiver.csi_q);
    if (link->receiver.csi_error > 0 && (link->receiver.csi_q > 0 || link->receiver.estimator))
        return FAIL(error, "csi_error = %g stands in for %s; set csi_error = 0, or %s",
                    link->receiver.csi_error, link->receiver.estimator ? "an estimator" : "csi_q",
                    link->receiver.estimator ? "estimator = \"perfect\"" : "csi_q = false");
    return true;
}

static bool resolve_rounds(imlab_link *link, imlab_error *error) {
    char cause[32];
    snprintf(cause, sizeof cause, "iterations = %d", link->receiver.iterations);
    if (link->receiver.iterations > 1 && !link->modem.code)
        return FAIL(error,
                    "%s needs a code, such as code = \"ldpc-1/2\"; without one, set iterations = 1",
                    cause);
    return link->receiver.iterations == 1 || detector_admit_priors(link, cause, error);
}

bool link_finish(imlab_link *link, imlab_error *error) {
    if (!resolve_sizes(link, error) || !resolve_bits(link, error) ||
        !channel_resolve(link, error) || !equalizer_resolve(link, error) ||
        !resolve_radio(link, error) || !check_knowledge(link, error))
        return false;
    if (!receiver_has_own_detector(&link->receiver) && !param_is_given(link, "detector"))
        link->receiver.detector = detector_default(&link->receiver);
    if (!detector_check(&link->receiver, error) || !resolve_rounds(link, error))
        return false;
    if (!link->label[0])
        link_make_label(link);
    return true;
}

uint64_t link_hash_points(const imlab_link *link, uint64_t hash) {
    const constellation *c = &link->modem.constellation;
    return hash_bytes(hash, c->points, (size_t)c->size * sizeof *c->points);
}

uint64_t link_hash_rows(const imlab_link *link, uint64_t hash) {
    const mapping *m = &link->modem.mapping;
    return hash_bytes(hash, m->rows, m->rows ? m->count * sizeof *m->rows : 0);
}

uint64_t link_hash_words(const imlab_link *link, uint64_t hash) {
    const codebook *c = &link->modem.codebook;
    int layout[] = {c->n, c->antennas, (int)c->index_mask};
    return hash_bytes(hash_bytes(hash, layout, sizeof layout), c->words,
                      (size_t)(codebook_word_size(c) << c->bits) * sizeof *c->words);
}

uint64_t link_hash_paths(const imlab_link *link, uint64_t hash) {
    size_t size = link->propagation.draws.is_fitted
                      ? 0
                      : (size_t)link->propagation.profile.count * sizeof(double);
    hash = hash_bytes(hash, link->propagation.profile.delay, size);
    return link->propagation.draws.count
               ? hash_bytes(hash, &link->propagation.draws.fingerprint, sizeof(uint64_t))
               : hash_bytes(hash, link->propagation.profile.power, size);
}

bool link_check_snr(double snr, imlab_error *error) {
    return (snr >= MIN_SNR && snr <= MAX_SNR) ||
           FAIL(error, "snr = %s is not allowed; use %d to %d dB", exact_text(snr).text, MIN_SNR,
                MAX_SNR);
}

static bool apply_setting(imlab_link *link, const char *setting, imlab_error *error) {
    const char *equals = strchr(setting, '=');
    if (!equals)
        return FAIL(error, "the setting \"%.60s\" is not of the form key=value", setting);
    char key[64];
    snprintf(key, sizeof key, "%.*s", (int)(equals - setting), setting);
    const param *p = param_find(key, error);
    return p && param_parse(link, p, equals + 1, error);
}

imlab_link *imlab_link_open(const char *const *settings, imlab_error *error) {
    imlab_link *link = link_begin(error);
    bool ok = link != NULL;
    for (; ok && settings && *settings; settings++)
        ok = apply_setting(link, *settings, error);
    if (ok && link_finish(link, error))
        return link;
    imlab_link_close(link);
    return NULL;
}

void imlab_link_close(imlab_link *link) {
    if (link)
        arena_free(&link->memory);
}

const char *imlab_link_label(const imlab_link *link) {
    return link->label;
}

double imlab_link_efficiency(const imlab_link *link) {
    return link->modem.message_bits /
           ((double)grid_frame_symbols(&link->grid) * (link->grid.nfft + link->grid.cp));
}

/* All the energy of a frame, prefixes, pilots, training and distortion included, over its
 * information bits.
 */
double imlab_link_n0(const imlab_link *link, double snr) {
    const link_grid *grid = &link->grid;
    /* Beyond the energy of a frame full of data, in OFDM symbols of it. */
    double added = (amplifier_power(&link->radio) * grid_load(grid) - 1) * grid->symbols;
    for (int symbol = 0; symbol < grid_frame_symbols(grid); symbol++)
        if (!grid_is_data_symbol(grid, symbol))
            added += link->radio.pilot_energy[grid->symbol[symbol].trainer] /
                         modem_total_power(&link->modem) -
                     1;
    added /= grid_frame_symbols(&link->grid);
    double power =
        modem_total_power(&link->modem) * link->grid.used / link->grid.nfft * (1 + added);
    return power / (imlab_link_efficiency(link) * pow(10, snr / 10));
}

double link_esn0_offset(const imlab_link *link) {
    return 10 * log10(modem_total_power(&link->modem) * amplifier_power(&link->radio) /
                      imlab_link_n0(link, 0));
}
