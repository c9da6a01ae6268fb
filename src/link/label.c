#include "link/label.h"

#include "link/params.h"
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

static void name_constellation(const imlab_link *link, imlab_error *text) {
    if (link->mod == CUSTOM) {
        error_append(text, " %d-point", link->constellation.size);
        return;
    }
    const char *name = constellation_names[link->mod];
    int digits = (int)strspn(name, "0123456789");
    error_append(text, " %.*s%s", digits, name, digits ? "-" : "");
    for (name += digits; *name; name++)
        error_append(text, "%c", toupper(*name));
}

/* Sizes and choices that are not the paper's. */
static void name_departures(const imlab_link *link, imlab_error *text) {
    static const char *const keys[] = {"nfft", "cp", "taps"};
    for (int i = 0; i < LENGTH(keys); i++) {
        imlab_error unused;
        const param *p = param_find(keys[i], &unused);
        if (param_get(link, p).number != strtod(p->initial, NULL))
            error_append(text, " %s=%g", p->key, param_get(link, p).number);
    }
    if (link->used < link->nfft)
        error_append(text, " used=%d", link->used);
    if (link->lut == CUSTOM)
        error_append(text, " own table");
    if (link->illegal == ILLEGAL_TRUNCATE)
        error_append(text, " truncate");
    if (!link->interleave)
        error_append(text, " not interleaved");
}

static void name_impairments(const imlab_link *link, imlab_error *text) {
    if (link->channel != CHANNEL_RAYLEIGH)
        error_append(text, " %s",
                     link->channel == CUSTOM ? "own channel" : channel_names[link->channel]);
    if (link->rician_k > 0)
        error_append(text, " Rice %g", link->rician_k);
    if (link->corr_tx > 0 || link->corr_rx > 0)
        error_append(text, " corr %g/%g", link->corr_tx, link->corr_rx);
    if (link->doppler > 0)
        error_append(text, " %g Hz", link->doppler);
    if (link->csi_q > 0)
        error_append(text, " Q=%g", link->csi_q);
    if (link->estimator != ESTIMATOR_PERFECT)
        error_append(text, " %s", link->estimator == ESTIMATOR_LS ? "LS" : "LMMSE");
    if (link->receiver_noise == NOISE_THERMAL && link_has_extra_noise(link))
        error_append(text, " thermal");
}

void link_make_label(imlab_link *link) {
    imlab_error text;
    error_write(&text, "%dx%d ", link->tx, link->rx);
    if (link->scheme == SCHEME_IM)
        error_append(&text, "IM (%d,%d)", link->n, link->k);
    else
        error_append(&text, "%s", link->scheme == SCHEME_VBLAST ? "V-BLAST" : "Alamouti");
    name_constellation(link, &text);
    if (link->detector == CUSTOM)
        error_append(&text, " %s", link->user.name);
    else if (link->scheme != SCHEME_ALAMOUTI)
        error_append(&text, " %s", detector_names[link->detector]);
    name_departures(link, &text);
    name_impairments(link, &text);
    if (link->code != CODE_NONE)
        error_append(&text, " %s", code_names[link->code]);
    snprintf(link->label, sizeof link->label, "%.*s", MAX_LABEL, text.message);
}
