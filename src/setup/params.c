#include "setup/params.h"

#include "base/plain_locale.h"
#include "code/ldpc/ldpc.h"
#include "detect/detect.h"
#include "equalize/equalizer.h"
#include <ctype.h>
#include <stdlib.h>

static const char *const lut_names[] = {"auto", "combinatorial", NULL};
static const char *const illegal_names[] = {"repair", "truncate", NULL};
static const char *const noise_names[] = {"total", "thermal", NULL};
static const char *const doppler_names[] = {"jakes", "shifts", NULL};
static const char *const no_stage[] = {"none", NULL};

enum { MOST_CHOICES = 64 };

#define KEY(name, place) .key = #name, .offset = offsetof(imlab_link, place)
#define IN(part, name) KEY(name, part.name) // NOLINT(bugprone-macro-parentheses): a member's path
#define INTEGER(least, most) .kind = PARAM_INTEGER, .min = (least), .max = (most)
#define NUMBER(least, most) .kind = PARAM_NUMBER, .min = (least), .max = (most)
#define CHOICE(names) .kind = PARAM_CHOICE, .choices = (names)
#define KIND(kinds) .kind = PARAM_CHOICE, .registry = (kinds)

const param params[] = {
    {IN(modem, scheme), KIND(scheme_registry), .initial = "ofdm-im", .heading = "Scheme",
     .is_basic = true, .also = "an im.codebook",
     .help = "How bits become what the antennas send. The schemes that choose among subcarriers "
             "take n and k."},
    {KEY(tx, tx), INTEGER(1, MAX_TX), .initial = "2", .is_basic = true,
     .help = "Transmit antennas, the paper's T."},
    {KEY(rx, rx), INTEGER(1, MAX_RX), .initial = "2", .is_basic = true,
     .help = "Receive antennas, the paper's R."},
    {IN(modem, n), INTEGER(1, MAX_N), .initial = "4", .is_basic = true,
     .help = "Subcarriers in a subblock, the paper's N."},
    {IN(modem, k), INTEGER(1, MAX_N), .initial = "2", .is_basic = true,
     .help = "Active subcarriers in a subblock, the paper's K. At most n. For gsm, it is the "
             "number of active antennas."},
    {IN(modem, mod), CHOICE(constellation_names), .initial = "bpsk", .is_basic = true,
     .also = "an im.constellation",
     .help = "The constellation on active subcarriers. For qsm, ci and iq the default is qpsk."},
    {IN(modem, lut), CHOICE(lut_names), .initial = "auto", .also = "a list of rows or an im.lut",
     .help = "The look-up table by which index bits choose the active subcarriers. \"auto\" is the "
             "paper's table for (4,2) and (4,3). Otherwise it is \"combinatorial\", which works "
             "each pattern out from its number."},
    {IN(receiver, detector), KIND(detector_registry), .initial = "mmse-llr", .heading = "Detector",
     .is_basic = true, .also = "an im.detector",
     .help = "How the receiver decides which word was sent. For schemes other than ofdm-im, vblast "
             "and alamouti the default is ml, unless that would be slow."},
    {IN(receiver, list), INTEGER(1, MAX_LIST), .initial = "16",
     .help = "How many candidates \"k-best\" keeps on each subcarrier. More come closer to ml, and "
             "take longer."},
    {IN(receiver, equalizer), KIND(equalizer_registry), .first_is_null = true, .initial = "one-tap",
     .also = "an im.equalizer",
     .help = "What undoes the channel in front of the detector. \"mmse\" and \"ep\" know how H "
             "moves within a symbol. For waveforms other than ofdm the default is \"mmse\"."},
    {IN(modem, illegal), CHOICE(illegal_names), .initial = "repair",
     .help = "What a detector does when the k likeliest subcarriers are no row of the table. "
             "\"repair\" takes the best row. \"truncate\" keeps them, and takes the low bits of "
             "their combinatorial number as the index."},
    {IN(grid, nfft), INTEGER(1, MAX_NFFT), .initial = "512", .heading = "OFDM",
     .help = "The size of the FFT, which is the number of subcarriers."},
    {IN(grid, used), INTEGER(1, MAX_NFFT), .optional = true,
     .initial = "nfft, or with dc_null as many as fit",
     .help = "Subcarriers in use, in the middle of the band. A multiple of n."},
    {IN(grid, dc_null), .kind = PARAM_FLAG, .initial = "false",
     .help = "Leave the middle subcarrier empty, with half of the used ones on each side. With "
             "nfft=64 and used=52 that is the band of IEEE 802.11."},
    {IN(grid, cp), INTEGER(0, MAX_NFFT), .initial = "36", .help = "Cyclic prefix, in samples."},
    {IN(grid, spacing), NUMBER(1, 1e9), .initial = "15000",
     .help = "Subcarrier spacing in Hz. The sampling rate is nfft times this."},
    {IN(grid, interleave), .kind = PARAM_FLAG, .initial = "true",
     .help =
         "Spread each subblock's subcarriers across the band, so that they fade independently."},
    {IN(grid, symbols), INTEGER(1, MAX_SYMBOLS), .optional = true,
     .initial = "1; 2 for Alamouti; after training up to 4 tx; pilot_period + 1",
     .help = "OFDM symbols in a frame, without any training. They share one channel draw and one "
             "code."},
    {IN(grid, waveform), KIND(waveform_registry), .first_is_null = true, .initial = "ofdm",
     .help = "How the cells that hold the subblocks are spread over the subcarriers. All keep one "
             "cyclic prefix for each symbol."},
    {IN(grid, chirp), INTEGER(1, MAX_NFFT), .optional = true,
     .initial = "2 ceil(doppler / spacing) + 1",
     .help = "How many times a chirp of \"afdm\" sweeps the band in a symbol. Its c1 is this over "
             "2 used."},
    {IN(propagation, channel), CHOICE(channel_names), .initial = "rayleigh", .heading = "Channel",
     .is_basic = true, .also = "an im.channel",
     .help = "The fading model, drawn anew for each frame and antenna pair."},
    {IN(propagation, taps), INTEGER(1, MAX_PATHS), .initial = "10",
     .help = "How many echoes of equal power the \"rayleigh\" channel has, one sample apart."},
    {IN(propagation, delay_spread), NUMBER(1e-12, 1e-2), .unit = "seconds", .optional = true,
     .initial = "1e-7 for tdl-a to tdl-e",
     .help = "The rms delay spread in seconds, to which the channels \"tdl-a\" to \"tdl-e\" are "
             "scaled. The other channels have none."},
    {IN(propagation, rician_k), NUMBER(0, 1e6), .initial = "0",
     .help = "Line-of-sight power over scattered power, as a ratio and not in dB."},
    {IN(propagation, corr_tx), NUMBER(0, 1), .initial = "0",
     .help = "How alike the fading of neighbouring transmit antennas is. Antennas i and j "
             "correlate by this to the power |i - j|."},
    {IN(propagation, corr_rx), NUMBER(0, 1), .initial = "0",
     .help = "The same as corr_tx, for the receive antennas."},
    {IN(propagation, doppler), NUMBER(0, 1e9), .initial = "0",
     .help = "Largest Doppler shift in Hz: at most half the spacing, or 8 spacings with "
             "\"shifts\". The channel then changes "
             "from sample to sample."},
    {IN(propagation, doppler_model), CHOICE(doppler_names), .initial = "jakes",
     .help =
         "With \"jakes\", each echo comes from all directions and fades. With \"shifts\" it comes "
         "from one, drawn for each frame, and only turns, as in the literature on OTFS and AFDM."},
    {IN(radio, backoff), NUMBER(-20, 40), .unit = "dB", .optional = true, .initial = "none",
     .heading = "Radio",
     .help = "Each antenna's amplifier clips at so many dB over the mean power of its input. false "
             "removes it."},
    {IN(radio, cfo), NUMBER(-1e9, 1e9), .initial = "0",
     .help = "The carrier frequency offset in Hz, the same at all receive antennas. It turns each "
             "OFDM symbol, which a perfect H includes, and makes subcarriers interfere."},
    {IN(radio, phase_noise), NUMBER(0, 1e9), .initial = "0",
     .help = "The linewidth of the receiver's oscillator in Hz. Its phase wanders at random, with "
             "a variance that grows by 2 pi times this each second."},
    {IN(radio, tx_stage), CHOICE(no_stage), .initial = "none", .also = "an im.stage",
     .help = "Your own function on the sent samples, after any amplifier."},
    {IN(radio, rx_stage), CHOICE(no_stage), .initial = "none", .also = "an im.stage",
     .help = "Your own function on the received samples, after the noise."},
    {IN(receiver, csi_q), NUMBER(1e-6, 1e12), .optional = true, .initial = "none",
     .heading = "Channel knowledge",
     .help = "Gives the receiver's H a random error of variance N0F/Q, which shrinks with the "
             "noise. This is the paper's Q. false removes it."},
    {IN(receiver, csi_error), NUMBER(0, 100), .initial = "0",
     .help = "The variance of an error in the receiver's H that is the same at every SNR."},
    {IN(receiver, estimator), KIND(estimator_registry), .first_is_null = true, .initial = "perfect",
     .also = "an im.estimator",
     .help = "Where the receiver's H comes from. Without pilot_spacing, all but \"perfect\" and "
             "\"initial\" add "
             "tx training symbols "
             "before the data, and with Doppler, cfo or phase_noise as many after it. "
             "Between the two, \"ls\" and \"lmmse\" both draw a straight line."},
    {IN(grid, pilot_spacing), INTEGER(1, MAX_NFFT), .optional = true, .initial = "none",
     .help = "Puts pilots among the data, in the place of any training symbols. Each antenna has "
             "one on every so many used subcarriers, where the other antennas are silent. At least "
             "tx. false removes them."},
    {IN(grid, pilot_period), INTEGER(1, MAX_SYMBOLS), .initial = "1",
     .help = "With pilot_spacing, the first OFDM symbol has pilots, and then every so many."},
    {IN(receiver, receiver_noise), CHOICE(noise_names), .initial = "total",
     .help = "The noise variance that the detector is told. The two differ only where there is "
             "interference, distortion, an estimator or csi_error."},
    {IN(modem, code), KIND(code_registry), .first_is_null = true, .initial = "none",
     .heading = "Code", .unlisted = ldpc_by_name,
     .also = "\"ldpc-A/B\" for any other rate A/B from 1/50 to below 1",
     .help = "The channel code. A frame holds one codeword, or several of LDPC if it is long, with "
             "the bits interleaved."},
    {IN(receiver, iterations), INTEGER(1, MAX_ITERATIONS), .initial = "1",
     .help = "Rounds between the detector and the decoder. From the second on, the detector gets "
             "what the decoder has learnt as priors. That needs a code, and \"mmse-llr\", "
             "\"k-best\", \"ml\" or your own detector."},
    {KEY(label, label), .kind = PARAM_TEXT, .optional = true, .initial = "made from the parameters",
     .help = "The name in tables and legends. The default tells your own constellations, tables "
             "and channels apart by a tag, such as #3fa2c1."},
    {0},
};

static void suggest(const char *typed, const char *const *names, imlab_error *error) {
    const char *nearest = nearest_name(typed, names);
    if (nearest)
        error_append(error, " (did you mean \"%s\"?)", nearest);
}

const param *param_find(const char *key, imlab_error *error) {
    const char *keys[LENGTH(params)] = {0};
    for (int i = 0; params[i].key; i++) {
        if (strcmp(key, params[i].key) == 0)
            return &params[i];
        keys[i] = params[i].key;
    }
    error_write(error, "a link has no parameter \"%.60s\"", key);
    suggest(key, keys, error);
    for (int i = 0; keys[i]; i++)
        error_append(error, "%s%s", i ? ", " : "; it has ", keys[i]);
    return NULL;
}

const char *param_choice(const param *p, int number) {
    if (!p->registry)
        return p->choices ? p->choices[number] : NULL;
    return p->registry[number] ? p->registry[number]->name : NULL;
}

void param_describe(const param *p, imlab_error *text) {
    switch (p->kind) {
    case PARAM_INTEGER: error_append(text, "a whole number from %g to %g", p->min, p->max); break;
    case PARAM_NUMBER:
        error_append(text, "a number from %g to %g%s%s", p->min, p->max, p->unit ? " " : "",
                     p->unit ? p->unit : "");
        break;
    case PARAM_FLAG: error_append(text, "true or false"); break;
    case PARAM_TEXT: error_append(text, "a string of up to %d bytes", MAX_LABEL); break;
    case PARAM_CHOICE:
        for (int i = 0; param_choice(p, i); i++) {
            const char *separator = param_choice(p, i + 1) || p->also ? ", " : " or ";
            error_append(text, "%s\"%s\"", i ? separator : "", param_choice(p, i));
        }
        if (p->also)
            error_append(text, ", or %s", p->also);
    }
}

static bool refuse(const param *p, param_value value, imlab_error *error) {
    error_write(error, "%s = ", p->key);
    switch (value.type) {
    case GIVEN_NUMBER: error_append(error, "%.14g", value.number); break;
    case GIVEN_FLAG: error_append(error, "%s", value.number != 0 ? "true" : "false"); break;
    case GIVEN_STRING: error_append(error, "\"%.60s\"", value.text); break;
    case GIVEN_OTHER: error_append(error, "%s", value.text); break;
    }
    error_append(error, " is not allowed");
    const char *names[MOST_CHOICES + 1] = {0};
    for (int i = 0; i < MOST_CHOICES && param_choice(p, i); i++)
        names[i] = param_choice(p, i);
    if (value.type == GIVEN_STRING)
        suggest(value.text, names, error);
    error_append(error, "; use ");
    param_describe(p, error);
    return false;
}

/* Names match whatever their case and punctuation: "16-QAM" is "16qam". */
static bool same_name(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, "-_ ");
        b += strspn(b, "-_ ");
        if (tolower((unsigned char)*a) != *b)
            return false;
        if (!*a)
            return true;
    }
}

static bool store_choice(void *field, const param *p, const char *name) {
    if (same_name(name, "4qam") || same_name(name, "4psk"))
        name = "qpsk";
    int number = 0;
    while (param_choice(p, number) && !same_name(name, param_choice(p, number)))
        number++;
    const registry_entry *entry =
        !param_choice(p, number) && p->unlisted ? p->unlisted(name) : NULL;
    if (!param_choice(p, number) && !entry)
        return false;
    if (!p->registry) {
        *(int *)field = number;
        return true;
    }
    /* A kind begins with its entry, so one pointer serves for both. */
    if (!entry && (!p->first_is_null || number > 0))
        entry = p->registry[number];
    memcpy(field, &entry, sizeof(void *));
    return true;
}

static bool store(void *field, const param *p, param_value value) {
    bool in_range = value.type == GIVEN_NUMBER && value.number >= p->min && value.number <= p->max;
    bool is_string = value.type == GIVEN_STRING;
    if (p->kind == PARAM_CHOICE)
        return is_string && store_choice(field, p, value.text);
    if (p->kind == PARAM_NUMBER && in_range)
        *(double *)field = value.number;
    else if (p->kind == PARAM_TEXT && is_string && strlen(value.text) <= MAX_LABEL)
        memcpy(field, value.text, strlen(value.text) + 1);
    else if ((p->kind == PARAM_INTEGER && in_range && value.number == floor(value.number)) ||
             (p->kind == PARAM_FLAG && value.type == GIVEN_FLAG))
        *(int *)field = (int)value.number;
    else
        return false;
    return true;
}

bool param_set(imlab_link *link, const param *p, param_value value, imlab_error *error) {
    link->given |= UINT64_C(1) << (p - params);
    return store((char *)link + p->offset, p, value) || refuse(p, value, error);
}

bool param_is_given(const imlab_link *link, const char *key) {
    _Static_assert(LENGTH(params) <= 64, "each parameter has a bit");
    imlab_error unused;
    return (link->given >> (param_find(key, &unused) - params)) & 1;
}

bool param_parse(imlab_link *link, const param *p, const char *text, imlab_error *error) {
    char *end = NULL;
    locale_t earlier = use_plain_locale();
    param_value value = {GIVEN_STRING, strtod(text, &end), text};
    uselocale(earlier);
    if (p->kind == PARAM_FLAG && (!strcmp(text, "true") || !strcmp(text, "false")))
        value = (param_value){.type = GIVEN_FLAG, .number = *text == 't'};
    else if (p->kind != PARAM_TEXT && end != text && !*end)
        value.type = GIVEN_NUMBER;
    return param_set(link, p, value, error);
}

/* NULL for a user's own part. */
static const char *chosen_name(const void *field, const param *p) {
    if (!p->registry)
        return *(const int *)field == CUSTOM ? NULL : p->choices[*(const int *)field];
    const registry_entry *entry = NULL;
    memcpy(&entry, field, sizeof(void *));
    return (entry ? entry : p->registry[0])->name;
}

param_value param_get(const imlab_link *link, const param *p) {
    const void *field = (const char *)link + p->offset;
    if (p->kind == PARAM_TEXT)
        return (param_value){.type = GIVEN_STRING, .text = field};
    if (p->kind == PARAM_CHOICE && chosen_name(field, p))
        return (param_value){.type = GIVEN_STRING, .text = chosen_name(field, p)};
    double number = p->kind == PARAM_NUMBER ? *(const double *)field : *(const int *)field;
    bool is_given = (link->given >> (p - params)) & 1;
    if (p->kind == PARAM_CHOICE || (p->optional && number == 0 && !is_given))
        return (param_value){.type = GIVEN_OTHER, .text = "none"};
    return (param_value){.type = p->kind == PARAM_FLAG ? GIVEN_FLAG : GIVEN_NUMBER,
                         .number = number};
}

const char *param_word(const imlab_link *link, const char *key) {
    imlab_error unused;
    param_value value = param_get(link, param_find(key, &unused));
    return value.type == GIVEN_STRING ? value.text : "own";
}
