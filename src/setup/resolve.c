/* Checks parameters against each other, and derives the rest of a link from them. */
#include "base/hash.h"
#include "channel/amplifier.h"
#include "channel/oscillator.h"
#include "code/code.h"
#include "detect/detect.h"
#include "scheme/parts/words.h"
#include "setup/channel.h"
#include "setup/label.h"
#include "setup/params.h"
#include <stdio.h>

imlab_link *link_begin(imlab_error *error) {
    arena memory = {0};
    imlab_link *link = TAKE(&memory, imlab_link, 1);
    if (!arena_check(&memory, error))
        return NULL;
    link->memory = memory;
    for (const param *p = params; p->key; p++)
        if (!p->optional)
            param_parse(link, p, p->initial, error);
    link->given = 0;
    return link;
}

/* Whether a straight line follows H over so many symbols: it turns by at most a radian, and the
 * walk's variance is at most a tenth. */
static bool is_trackable(const imlab_link *link, int symbols) {
    double samples = (double)symbols * link_symbol_length(link);
    return symbols * link_doppler_radians(link) + samples * fabs(oscillator_drift(link)) <= 1 &&
           samples * oscillator_step_variance(link) <= 0.1;
}

/* Enough data to make the training cheap, as long as the estimate can follow H. */
int link_default_symbols(const imlab_link *link) {
    if (!link->training)
        return link->slots;
    int symbols = link_symbols_at_rest(link);
    while (symbols > 2 && !is_trackable(link, symbols + link->training))
        symbols -= 2;
    return symbols;
}

/* The most subcarriers up to `limit` that make whole subblocks and two equal halves. */
static int even_band_within(const imlab_link *link, int limit) {
    int unit = link->n % 2 ? 2 * link->n : link->n;
    return MAX(1, limit / unit) * unit;
}

static bool resolve_band(imlab_link *link, imlab_error *error) {
    int room = link->nfft - link->dc_null;
    if (!link->used)
        link->used = link->dc_null ? even_band_within(link, room) : room;
    if (link->used > room)
        return FAIL(error, "used = %d is not allowed; use at most nfft%s = %d", link->used,
                    link->dc_null ? " - 1" : "", room);
    if (link->used % link->n)
        return FAIL(error, "n = %d must divide used = %d; change n, or set used = %d", link->n,
                    link->used,
                    link->dc_null ? even_band_within(link, link->used)
                                  : MAX(1, link->used / link->n) * link->n);
    if (link->dc_null && link->used % 2)
        return FAIL(error, "used = %d is not allowed; dc_null needs an even number, such as %d",
                    link->used, even_band_within(link, link->used));
    return true;
}

/* Whatever the scheme does not take gets one value, so that equal links compare equal. */
static void clear_untaken(imlab_link *link) {
    if (!scheme_takes(link, TAKES_N))
        link->n = MAX(1, link->codebook.n);
    if (link->codebook.antennas && !param_is_given(link, "tx"))
        link->tx = link->codebook.antennas;
    if (!scheme_takes(link, TAKES_K)) {
        link->k = link->n;
        link->lut = LUT_AUTO;
        link->illegal = ILLEGAL_REPAIR;
    }
    if (!scheme_takes(link, TAKES_MOD))
        link->mod = 0;
}

/* Checked before what else n must satisfy, since no other n would do either. */
static bool check_own_table(const imlab_link *link, imlab_error *error) {
    const mapping *m = &link->mapping;
    if (link->lut != CUSTOM || !scheme_takes(link, TAKES_N) || (m->n == link->n && m->k == link->k))
        return true;
    return FAIL(error,
                "lut is a table for n = %d, k = %d, but the link has n = %d, k = %d; set them to "
                "match, or set lut = \"auto\"",
                m->n, m->k, link->n, link->k);
}

static bool resolve_sizes(imlab_link *link, imlab_error *error) {
    const scheme_kind *scheme = link->scheme;
    clear_untaken(link);
    link->slots = scheme->second_slot ? 2 : 1;
    link->training = link->estimator == ESTIMATOR_PERFECT ? 0 : link->tx;
    link->closing = link_moves(link) ? link->training : 0;
    if (!link->symbols)
        link->symbols = link_default_symbols(link);
    if (!check_own_table(link, error))
        return false;
    if (scheme_takes(link, TAKES_N) && link->k > link->n)
        return FAIL(error, "k = %d is not allowed; use 1 to n = %d", link->k, link->n);
    if (!resolve_band(link, error))
        return false;
    if (scheme->tx && link->tx != scheme->tx)
        return FAIL(error, "tx = %d is not allowed; scheme \"%s\" needs tx = %d", link->tx,
                    scheme->entry.name, scheme->tx);
    if (link->symbols % link->slots)
        return FAIL(error, "symbols = %d is not allowed; scheme \"%s\" needs an even number",
                    link->symbols, scheme->entry.name);
    link->groups = link->used / link->n;
    link->subblocks = link->groups * link->symbols / link->slots;
    link->h_rows = link->rx * link->slots;
    return true;
}

static bool resolve_bits(imlab_link *link, imlab_error *error) {
    const char *mod = link->scheme->default_mod;
    if (mod && link->mod != CUSTOM && !param_is_given(link, "mod"))
        param_parse(link, param_find("mod", error), mod, error);
    if (link->mod != CUSTOM)
        constellation_standard(&link->constellation, link->mod);
    link->label_bits = link->constellation.bits;
    link->streams = link->tx;
    if (!link->scheme->resolve(link, error))
        return false;
    link->p = link->p1 + link->p2;
    for (int t = 0; t < link->tx; t++)
        link->antenna_power[t] = link->activity;
    if (link_is_joint(link) && !words_measure_antennas(link, error))
        return false;
    link->block_bits = link->streams * link->p;
    link->channel_bits = link->message_bits = link->subblocks * link->block_bits;
    return !link->code || code_resolve(link, error);
}

static bool resolve_radio(imlab_link *link, imlab_error *error) {
    link->has_amplifier = param_is_given(link, "backoff");
    if (link->training && !amplifier_fit_training(link, error))
        return false;
    double most = link_sample_rate(link) / 2;
    return fabs(link->cfo) <= most ||
           FAIL(error, "cfo = %s is not allowed; use -%g to %g Hz, which is half the sampling rate",
                exact_text(link->cfo).text, most, most);
}

static bool check_knowledge(const imlab_link *link, imlab_error *error) {
    if (link->csi_q > 0 && link->estimator != ESTIMATOR_PERFECT)
        return FAIL(error,
                    "csi_q = %g stands in for an estimator; set csi_q = false, or "
                    "estimator = \"perfect\"",
                    link->csi_q);
    if (link->csi_error > 0 && (link->csi_q > 0 || link->estimator != ESTIMATOR_PERFECT))
        return FAIL(error, "csi_error = %g stands in for %s; set csi_error = 0, or %s",
                    link->csi_error, link->training ? "an estimator" : "csi_q",
                    link->training ? "estimator = \"perfect\"" : "csi_q = false");
    return true;
}

static bool resolve_rounds(imlab_link *link, imlab_error *error) {
    char cause[32];
    snprintf(cause, sizeof cause, "iterations = %d", link->iterations);
    if (link->iterations > 1 && !link->code)
        return FAIL(error,
                    "%s needs a code, such as code = \"ldpc-1/2\"; without one, set iterations = 1",
                    cause);
    return link->iterations == 1 || detector_admit_priors(link, cause, error);
}

bool link_finish(imlab_link *link, imlab_error *error) {
    if (!resolve_sizes(link, error) || !resolve_bits(link, error) ||
        !channel_resolve(link, error) || !resolve_radio(link, error) ||
        !check_knowledge(link, error))
        return false;
    if (!link_has_own_detector(link) && !param_is_given(link, "detector"))
        link->detector = detector_default(link);
    if (!detector_check(link, error) || !resolve_rounds(link, error))
        return false;
    if (!link->label[0])
        link_make_label(link);
    return true;
}

uint64_t link_hash_points(const imlab_link *link, uint64_t hash) {
    const constellation *c = &link->constellation;
    return hash_bytes(hash, c->points, (size_t)c->size * sizeof *c->points);
}

uint64_t link_hash_rows(const imlab_link *link, uint64_t hash) {
    const mapping *m = &link->mapping;
    return hash_bytes(hash, m->rows, m->rows ? m->count * sizeof *m->rows : 0);
}

uint64_t link_hash_words(const imlab_link *link, uint64_t hash) {
    const codebook *c = &link->codebook;
    int layout[] = {c->n, c->antennas, (int)c->index_mask};
    return hash_bytes(hash_bytes(hash, layout, sizeof layout), c->words,
                      (size_t)(codebook_word_size(c) << c->bits) * sizeof *c->words);
}

uint64_t link_hash_paths(const imlab_link *link, uint64_t hash) {
    size_t size = link->draws.is_fitted ? 0 : (size_t)link->profile.count * sizeof(double);
    hash = hash_bytes(hash, link->profile.delay, size);
    return link->draws.count ? hash_bytes(hash, &link->draws.fingerprint, sizeof(uint64_t))
                             : hash_bytes(hash, link->profile.power, size);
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
    return link->message_bits / ((double)link_frame_symbols(link) * (link->nfft + link->cp));
}

/* All the energy of a frame, prefixes, training and distortion included, over its information bits.
 */
double imlab_link_n0(const imlab_link *link, double snr) {
    double added = (amplifier_power(link) - 1) * link->symbols; /* in OFDM symbols of data */
    for (int i = 0; i < link->training + link->closing; i++)
        added += link->pilot_energy[i % link->tx] / link_total_power(link) - 1;
    added /= link_frame_symbols(link);
    double power = link_total_power(link) * link->used / link->nfft * (1 + added);
    return power / (imlab_link_efficiency(link) * pow(10, snr / 10));
}

double link_esn0_offset(const imlab_link *link) {
    return 10 * log10(link_total_power(link) * amplifier_power(link) / imlab_link_n0(link, 0));
}
