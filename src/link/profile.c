#include "link/profile.h"

const char *const channel_names[] = {
    "rayleigh", "iid",      "awgn",  "epa-paper", "epa",   "eva",   "etu",   "tdl-a30",
    "tdl-b100", "tdl-c300", "tdl-a", "tdl-b",     "tdl-c", "tdl-d", "tdl-e", NULL};

/* 3GPP TS 36.104 annex B and TS 38.104 annex G. */
static const struct {
    int count;
    double nanoseconds[12], decibels[12];
} profiles_3gpp[] = {
    {7, {0, 30, 70, 90, 110, 190, 410}, {0, -1, -2, -3, -8, -17.2, -20.8}},
    {9,
     {0, 30, 150, 310, 370, 710, 1090, 1730, 2510},
     {0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9}},
    {9, {0, 50, 120, 200, 230, 500, 1600, 2300, 5000}, {-1, -1, -1, 0, 0, 0, -3, -5, -7}},
    {12,
     {0, 10, 15, 20, 25, 50, 65, 75, 105, 135, 150, 290},
     {-15.5, 0, -5.1, -5.1, -9.6, -8.2, -13.1, -11.5, -11, -16.2, -16.6, -26.2}},
    {12,
     {0, 10, 20, 30, 35, 45, 55, 120, 170, 245, 330, 480},
     {0, -2.2, -0.6, -0.6, -0.3, -1.2, -5.9, -2.2, -0.8, -6.3, -7.5, -7.1}},
    {12,
     {0, 65, 70, 190, 195, 200, 240, 325, 520, 1045, 1510, 2595},
     {-6.9, 0, -7.7, -2.5, -2.4, -9.9, -8, -6.6, -7.1, -13, -14.2, -16}},
};

/* 3GPP TR 38.901, tables 7.7.2-1 to 7.7.2-5. A line of sight arrives with the first path. */
static const struct {
    int count;
    double spreads[24], decibels[24];
    bool has_direct;
    double direct_decibels;
} profiles_tdl[] = {
    {23,
     {0,      0.3819, 0.4025, 0.5868, 0.461, 0.5375, 0.6708, 0.575,  0.7618, 1.5375, 1.8978, 2.2242,
      2.1718, 2.4942, 2.5119, 3.0582, 4.081, 4.4579, 4.5695, 4.7966, 5.0066, 5.3043, 9.6586},
     {-13.4, 0,     -2.2,  -4,    -6,    -8.2,  -9.9,  -10.5, -7.5,  -15.9, -6.6, -16.7,
      -12.4, -15.2, -10.8, -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7}},
    {23,
     {0,      0.1072, 0.2155, 0.2095, 0.287,  0.2986, 0.3752, 0.5055, 0.3681, 0.3697, 0.57,  0.5283,
      1.1021, 1.2756, 1.5474, 1.7842, 2.0169, 2.8294, 3.0219, 3.6187, 4.1067, 4.279,  4.7834},
     {0,    -2.2, -4,   -3.2, -9.8, -1.2,  -3.4, -5.2,  -7.6,  -3,   -8.9, -9,
      -4.8, -5.7, -7.5, -1.9, -7.6, -12.2, -9.8, -11.4, -14.9, -9.2, -11.3}},
    {24,
     {0,      0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.656,
      0.6584, 0.7935, 0.8213, 0.9336, 1.2285, 1.3083, 2.1704, 2.7105,
      4.2589, 4.6003, 5.4902, 5.6077, 6.3065, 6.6374, 7.0427, 8.6523},
     {-4.4, -1.2, -3.5, -5.2,  -2.5,  0,     -2.2,  -3.9,  -7.4, -7.1,  -10.7, -11.1,
      -5.1, -6.8, -8.7, -13.2, -13.9, -13.9, -15.8, -17.1, -16,  -15.7, -21.6, -22.8}},
    {13,
     {0, 0.035, 0.612, 1.363, 1.405, 1.804, 2.596, 1.775, 4.042, 7.937, 9.424, 9.708, 12.525},
     {-13.5, -18.8, -21, -22.8, -17.9, -20.1, -21.9, -22.9, -27.8, -23.6, -24.8, -30, -27.7},
     true,
     -0.2},
    {14,
     {0, 0.5133, 0.544, 0.563, 0.544, 0.7112, 1.9092, 1.9293, 1.9589, 2.6426, 3.7136, 5.4524,
      12.0034, 20.6519},
     {-22.03, -15.8, -18.1, -19.8, -22.9, -22.4, -18.6, -20.8, -22.6, -22.3, -25.6, -20.2, -29.8,
      -29.2},
     true,
     -0.03},
};

static const double table_5_amplitudes[] = {0.7594, 0.6486, 0, 0.0517};

static void add_path(delay_profile *profile, double delay, double power) {
    profile->delay[profile->count] = delay;
    profile->power[profile->count++] = power;
}

void profile_standard(delay_profile *profile, int channel, int taps, double sample_rate,
                      double delay_spread) {
    profile->count = 0;
    if (channel == CHANNEL_AWGN)
        add_path(profile, 0, 1);
    for (int i = 0; channel == CHANNEL_RAYLEIGH && i < taps; i++)
        add_path(profile, i, 1);
    for (int i = 0; channel == CHANNEL_EPA_PAPER && i < LENGTH(table_5_amplitudes); i++)
        add_path(profile, i, table_5_amplitudes[i] * table_5_amplitudes[i]);
    int which = channel - CHANNEL_3GPP;
    for (int i = 0; which >= 0 && channel < CHANNEL_TDL && i < profiles_3gpp[which].count; i++)
        add_path(profile, profiles_3gpp[which].nanoseconds[i] * 1e-9 * sample_rate,
                 pow(10, profiles_3gpp[which].decibels[i] / 10));
    which = channel - CHANNEL_TDL;
    for (int i = 0; which >= 0 && i < profiles_tdl[which].count; i++)
        add_path(profile, profiles_tdl[which].spreads[i] * delay_spread * sample_rate,
                 pow(10, profiles_tdl[which].decibels[i] / 10));
    profile_normalise(profile);
}

double profile_rician_k(int channel) {
    int which = channel - CHANNEL_TDL;
    if (which < 0 || !profiles_tdl[which].has_direct)
        return 0;
    double scattered = 0;
    for (int i = 0; i < profiles_tdl[which].count; i++)
        scattered += pow(10, profiles_tdl[which].decibels[i] / 10);
    return pow(10, profiles_tdl[which].direct_decibels / 10) / scattered;
}

void profile_normalise(delay_profile *profile) {
    double total = 0;
    for (int i = 0; i < profile->count; i++)
        total += profile->power[i];
    for (int i = 0; i < profile->count; i++) {
        profile->power[i] /= total;
        if (fabs(profile->delay[i] - round(profile->delay[i])) < 1e-9)
            profile->delay[i] = round(profile->delay[i]);
    }
}

double profile_span(const delay_profile *profile) {
    double span = 0;
    for (int i = 0; i < profile->count; i++)
        if (profile->power[i] > NEGLIGIBLE_POWER)
            span = fmax(span, ceil(profile->delay[i]));
    return span;
}

bool profile_is_sample_spaced(const delay_profile *profile) {
    for (int i = 0; i < profile->count; i++)
        if (profile->delay[i] != floor(profile->delay[i]))
            return false;
    return true;
}
