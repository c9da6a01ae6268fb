#include "setup/label.h"

#include "base/hash.h"
#include "base/plain_locale.h"
#include "code/code.h"
#include "detect/detect.h"
#include "equalize/equalizer.h"
#include "setup/params.h"
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

/* Begins a part, and returns the text to which it is appended. */
static imlab_error *part(label_parts *parts, const char *key) {
    parts->keys[parts->count] = key;
    parts->starts[parts->count++] = strlen(parts->text.message);
    return &parts->text;
}

/* A user's own part has no name, so a short hash of its data tells it from others. */
static void add_tag(uint64_t hash, imlab_error *text) {
    error_append(text, " #%06x", (unsigned)((hash ^ hash >> 24 ^ hash >> 48) & 0xffffff));
}

static void name_constellation(const imlab_link *link, imlab_error *text) {
    if (link->modem.mod == CUSTOM) {
        error_append(text, " %d-point", link->modem.constellation.size);
        add_tag(link_hash_points(link, HASH_START), text);
        return;
    }
    const char *name = constellation_names[link->modem.mod];
    int digits = (int)strspn(name, "0123456789");
    error_append(text, " %.*s%s", digits, name, digits ? "-" : "");
    for (name += digits; *name; name++)
        error_append(text, "%c", toupper(*name));
}

static void name_unless_default(const imlab_link *link, const char *key, label_parts *parts) {
    imlab_error unused;
    const param *p = param_find(key, &unused);
    if (param_get(link, p).number != strtod(p->initial, NULL))
        error_append(part(parts, p->key), " %s=%.12g", p->key, param_get(link, p).number);
}

/* Sizes and choices that are not the paper's. */
static void name_departures(const imlab_link *link, label_parts *parts) {
    static const char *const keys[] = {"nfft", "cp", "taps", "spacing"};
    for (int i = 0; i < LENGTH(keys); i++)
        name_unless_default(link, keys[i], parts);
    if (link->grid.used < link->grid.nfft)
        error_append(part(parts, "used"), " used=%d", link->grid.used);
    if (link->grid.dc_null)
        error_append(part(parts, "dc_null"), " dc_null");
    if (link->grid.symbols != link_default_symbols(link))
        error_append(part(parts, "symbols"), " symbols=%d", link->grid.symbols);
    if (link->modem.lut == CUSTOM) {
        error_append(part(parts, "lut"), " own table");
        add_tag(link_hash_rows(link, HASH_START), &parts->text);
    }
    mapping paper;
    if (link->modem.lut == LUT_COMBINATORIAL &&
        mapping_from_paper(&paper, link->modem.n, link->modem.k))
        error_append(part(parts, "lut"), " combinatorial");
    if (link->modem.illegal == ILLEGAL_TRUNCATE)
        error_append(part(parts, "illegal"), " truncate");
    if (!link->grid.interleave)
        error_append(part(parts, "interleave"), " not interleaved");
}

static void name_channel(const imlab_link *link, label_parts *parts) {
    if (link->propagation.channel != CHANNEL_RAYLEIGH)
        error_append(part(parts, "channel"), " %s",
                     link->propagation.draws.count ? "own draws"
                     : link->propagation.channel == CUSTOM
                         ? "own channel"
                         : channel_names[link->propagation.channel]);
    if (link->propagation.channel == CUSTOM)
        add_tag(link_hash_paths(link, HASH_START), &parts->text);
    if (link->propagation.delay_spread > 0)
        error_append(part(parts, "delay_spread"), " %.12g ns",
                     link->propagation.delay_spread * 1e9);
    if (link->propagation.rician_k > 0)
        error_append(part(parts, "rician_k"), " Rice %.12g", link->propagation.rician_k);
    if (link->propagation.corr_tx > 0 || link->propagation.corr_rx > 0)
        error_append(part(parts, "corr"), " corr %.12g/%.12g", link->propagation.corr_tx,
                     link->propagation.corr_rx);
    if (link->propagation.doppler > 0)
        error_append(part(parts, "doppler"), " %.12g Hz", link->propagation.doppler);
    if (propagation_has_shifts(&link->propagation))
        error_append(part(parts, "doppler_model"), " shifts");
}

static void name_radio(const imlab_link *link, label_parts *parts) {
    if (link->radio.has_amplifier)
        error_append(part(parts, "backoff"), " backoff=%.12g", link->radio.backoff);
    if (link->radio.cfo != 0)
        error_append(part(parts, "cfo"), " cfo=%.12g", link->radio.cfo);
    if (link->radio.phase_noise > 0)
        error_append(part(parts, "phase_noise"), " phase_noise=%.12g", link->radio.phase_noise);
    for (int side = 0; side < 2; side++)
        if (link->radio.own_stage[side].name)
            error_append(part(parts, side == TX_SIDE ? "tx_stage" : "rx_stage"), " %s:%s",
                         side == TX_SIDE ? "tx" : "rx", link->radio.own_stage[side].title);
}

static void name_knowledge(const imlab_link *link, label_parts *parts) {
    if (link->receiver.csi_q > 0)
        error_append(part(parts, "csi_q"), " Q=%.12g", link->receiver.csi_q);
    if (link->receiver.csi_error > 0)
        error_append(part(parts, "csi_error"), " csi_error=%.12g", link->receiver.csi_error);
    if (link->receiver.estimator)
        error_append(part(parts, "estimator"), " %s", estimator_title(&link->receiver));
    if (link->grid.pilot_spacing)
        error_append(part(parts, "pilot_spacing"), " pilot_spacing=%d", link->grid.pilot_spacing);
    name_unless_default(link, "pilot_period", parts);
    if (link->receiver.receiver_noise == NOISE_THERMAL &&
        receiver_sees_extra_noise(&link->receiver))
        error_append(part(parts, "receiver_noise"), " thermal");
}

static void name_waveform(const imlab_link *link, label_parts *parts) {
    const waveform_kind *waveform = link->grid.waveform;
    if (waveform)
        error_append(part(parts, "waveform"), " %s", waveform->title);
    if (waveform && waveform->takes_chirp && param_is_given(link, "chirp"))
        error_append(part(parts, "chirp"), " chirp=%d", link->grid.chirp);
    if (link->receiver.equalizer)
        error_append(part(parts, "equalizer"), " %s", equalizer_title(&link->receiver));
}

void link_label_parts(const imlab_link *link, label_parts *parts) {
    locale_t earlier = use_plain_locale();
    *parts = (label_parts){0};
    error_append(part(parts, "antennas"), "%dx%d", link->tx, link->rx);
    error_append(part(parts, "scheme"), " %s", link->modem.scheme->title);
    if (scheme_takes(&link->modem, TAKES_N))
        error_append(part(parts, "size"), " (%d,%d)", link->modem.n, link->modem.k);
    else if (scheme_takes(&link->modem, TAKES_K))
        error_append(part(parts, "size"), " k=%d", link->modem.k);
    if (link->modem.codebook.words)
        add_tag(link_hash_words(link, HASH_START), &parts->text);
    if (scheme_takes(&link->modem, TAKES_MOD))
        name_constellation(link, part(parts, "mod"));
    name_waveform(link, parts);
    if (receiver_has_own_detector(&link->receiver))
        error_append(part(parts, "detector"), " %s", link->receiver.user.title);
    else if (!scheme_is(&link->modem, SCHEME_ORTHOGONAL))
        error_append(part(parts, "detector"), " %s", link->receiver.detector->entry.name);
    if (link->receiver.detector->has_list)
        name_unless_default(link, "list", parts);
    name_departures(link, parts);
    name_channel(link, parts);
    name_radio(link, parts);
    name_knowledge(link, parts);
    if (link->modem.code)
        error_append(part(parts, "code"), " %s", link->modem.code->entry.name);
    name_unless_default(link, "iterations", parts);
    parts->starts[parts->count] = strlen(parts->text.message);
    uselocale(earlier);
}

void link_make_label(imlab_link *link) {
    label_parts parts;
    link_label_parts(link, &parts);
    imlab_error text = parts.text;
    if (strlen(text.message) > MAX_LABEL) { /* what is cut off may be all that differs */
        uint64_t hash = hash_bytes(HASH_START, text.message, strlen(text.message));
        size_t end = MAX_LABEL - strlen(" #123456");
        while ((text.message[end] & 0xc0) == 0x80) /* inside a character of UTF-8 */
            end--;
        text.message[end] = '\0';
        add_tag(hash, &text);
    }
    snprintf(link->label, sizeof link->label, "%.*s", MAX_LABEL, text.message);
}
