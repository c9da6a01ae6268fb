#include "random_link.h"

#include "detect/detect.h"
#include "kernels/kernels.h"
#include "setup/params.h"
#include <stdio.h>
#include <stdlib.h>

int pick(int count) {
    static uint64_t draws;
    uint32_t word = random_words((frame_id){1, ++draws}, DRAW_THEORY, 0, 0).word[0];
    return (int)(word % (uint32_t)MAX(1, count));
}

static double uniform(void) {
    return (pick(1 << 20) + 0.5) / (1 << 20);
}

cplx random_normal(void) {
    double size = sqrt(-log(uniform()));
    return size * phasor(uniform());
}

/* Sizes depend on those before them in the table. A new number must be given its values here. */
static double pick_number(const imlab_link *link, const char *key) {
    const struct {
        const char *key;
        double value;
    } numbers[] = {
        {"tx", PICK(1, 2, 2, 3, 4, 4, 6)},
        {"rx", PICK(1, 2, 3, 4, 7, link->tx)},
        {"n", scheme_is(&link->modem, SCHEME_TRELLIS) ? PICK(2, 3, 4, 4, 6)
                                                      : PICK(2, 3, 4, 4, 4, 8, 12, 16, 40, 64)},
        {"k", 1 + pick(link->modem.n)},
        {"list", PICK(16, 16, 16, 1, 5, 40)},
        {"iterations", link->modem.code ? PICK(1, 3) : 1},
        {"nfft", link->modem.n * PICK(1, 3, 8, 17) + PICK(0, 0, 5)},
        {"used", link->grid.nfft - link->grid.nfft % link->modem.n},
        {"cp", PICK(40, 40, 40, 2)},
        {"spacing", 7.68e6 / link->grid.nfft},
        {"symbols", PICK(0, 0, 2)},
        {"chirp", PICK(0, 0, 4)},
        {"taps", PICK(1, 3, 10, 17)},
        {"delay_spread", link->propagation.channel >= CHANNEL_TDL ? PICK(0, 3e-8, 3e-7) : 0},
        {"rician_k", PICK(0, 0, 0, 2)},
        {"corr_tx", PICK(0, 0, 0, 0.6)},
        {"corr_rx", PICK(0, 0, 0, 0.5)},
        {"doppler", PICK(0, 0, 0, 0, 0, link->grid.spacing / 100)},
        {"backoff", PICK(0, 0, 0, 0, 0, 0, 0, 0, 3, -1)},
        {"cfo", PICK(0, 0, 0, 0, 0, 0, link->grid.spacing / 50, -link->grid.spacing / 3)},
        {"phase_noise", PICK(0, 0, 0, 0, 0, 0, 0, link->grid.spacing / 100)},
        {"csi_q", PICK(0, 0, 0, 5, 0.3)},
        {"csi_error", link->receiver.csi_q > 0 ? 0 : PICK(0, 0, 0, 0.02)},
        {"pilot_spacing", PICK(0, 0, 0, 0, link->tx + pick(12))},
        {"pilot_period", link->grid.pilot_spacing ? PICK(1, 1, 2, 3) : 1},
    };
    for (int i = 0; i < LENGTH(numbers); i++)
        if (strcmp(key, numbers[i].key) == 0)
            return numbers[i].value;
    fprintf(stderr, "random_link.c has no values for %s\n", key);
    abort();
}

/* The default is the likeliest, since links that depart in everything seldom fit together. */
static const char *pick_choice(const param *p) {
    int count = 0;
    while (param_choice(p, count))
        count++;
    if (strcmp(p->key, "waveform") == 0 || strcmp(p->key, "equalizer") == 0)
        return pick(5) ? p->initial : param_choice(p, pick(count));
    bool evenly = strcmp(p->key, "detector") == 0;
    return evenly || pick(2) ? param_choice(p, pick(count)) : p->initial;
}

static bool pick_parameter(imlab_link *link, const param *p, imlab_error *error) {
    if (p->kind == PARAM_TEXT)
        return true;
    if (p->kind == PARAM_CHOICE || p->kind == PARAM_FLAG)
        return param_parse(link, p,
                           p->kind == PARAM_CHOICE ? pick_choice(p)
                           : pick(2)               ? p->initial
                           : pick(2)               ? "true"
                                                   : "false",
                           error);
    double number = pick_number(link, p->key);
    return (p->optional && number == 0) ||
           param_set(link, p, (param_value){.type = GIVEN_NUMBER, .number = number}, error);
}

static bool pick_constellation(imlab_link *link, imlab_error *error) {
    cplx points[8];
    for (int i = 0; i < LENGTH(points); i++)
        points[i] = (0.5 + uniform()) * phasor((i + 0.5 * uniform()) / LENGTH(points));
    link->modem.mod = CUSTOM;
    return constellation_from_points(&link->modem.constellation, points, 2 << pick(3), error);
}

/* Rows may repeat, and the link is then drawn again. */
static bool pick_table(imlab_link *link, imlab_error *error) {
    int rows = 1 << pick(6), indices[32 * MAX_N];
    for (int row = 0, at = 0; row < rows; row++)
        for (int n = link->modem.n, left = link->modem.k; left > 0; n--)
            if (pick(n) < left) {
                indices[at++] = n;
                left--;
            }
    link->modem.lut = CUSTOM;
    return scheme_takes(&link->modem, TAKES_K) &&
           mapping_from_rows(&link->modem.mapping, link->modem.n, indices, rows, link->modem.k,
                             &link->memory, error);
}

static void pick_profile(imlab_link *link) {
    link->propagation.channel = CUSTOM;
    link->propagation.delay_spread = 0;
    link->propagation.profile.count = 1 + pick(6);
    for (int path = 0; path < link->propagation.profile.count; path++) {
        link->propagation.profile.delay[path] = PICK(path, 12 * uniform());
        link->propagation.profile.power[path] = uniform();
    }
}

static bool pick_link(imlab_link *link, imlab_error *error) {
    for (const param *p = params; p->key; p++)
        if (!pick_parameter(link, p, error))
            return false;
    if (strcmp(link->receiver.detector->entry.name, "greedy") == 0) /* or it would seldom fit */
        link->tx = 1;
    if (pick(8) == 0)
        pick_profile(link);
    if (scheme_is(&link->modem, SCHEME_TRELLIS) && link->modem.k > 2 &&
        link->modem.mod > 1) /* slow to build */
        return false;
    return (pick(8) || pick_constellation(link, error)) && (pick(4) || pick_table(link, error)) &&
           link_finish(link, error);
}

static bool is_quick(const imlab_link *link) {
    double patterns = fmin((double)link->modem.mapping.count, MAX_SOFT_PATTERNS) * link->modem.k;
    double terms = detector_search_size(link->receiver.detector, &link->receiver) +
                   link->tx * (patterns + link->modem.n * link->modem.constellation.size * 4);
    if (link->receiver.iterations > 1 && link->receiver.detector->searches_jointly)
        terms += 4 * trellis_terms(&link->modem.by_subcarrier, link->modem.streams);
    if (link->modem.by_value.section)
        terms += 4 * link->modem.streams * trellis_terms(&link->modem.by_value, 1);
    if (link->receiver.resolves_motion && link->grid.used * link->tx > 64)
        return false;
    return terms * link->grid.subblocks < 2e5 && link->modem.channel_bits < 20000;
}

imlab_link *random_link(void) {
    for (;;) {
        imlab_error error;
        imlab_link *link = link_begin(&error);
        if (!link)
            abort();
        if (pick_link(link, &error) && is_quick(link))
            return link;
        imlab_link_close(link);
    }
}
