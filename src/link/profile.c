#include "link/profile.h"

const char *const channel_names[] = {"rayleigh", "iid",     "awgn",     "epa-paper", "epa", "eva",
                                     "etu",      "tdl-a30", "tdl-b100", "tdl-c300",  NULL};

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

static const double table_5_amplitudes[] = {0.7594, 0.6486, 0, 0.0517};

static void add_path(delay_profile *profile, double delay, double power) {
    profile->delay[profile->count] = delay;
    profile->power[profile->count++] = power;
}

void profile_standard(delay_profile *profile, int channel, int taps, double sample_rate) {
    profile->count = 0;
    if (channel == CHANNEL_AWGN)
        add_path(profile, 0, 1);
    for (int i = 0; channel == CHANNEL_RAYLEIGH && i < taps; i++)
        add_path(profile, i, 1);
    for (int i = 0; channel == CHANNEL_EPA_PAPER && i < LENGTH(table_5_amplitudes); i++)
        add_path(profile, i, table_5_amplitudes[i] * table_5_amplitudes[i]);
    int which = channel - CHANNEL_3GPP;
    for (int i = 0; which >= 0 && i < profiles_3gpp[which].count; i++)
        add_path(profile, profiles_3gpp[which].nanoseconds[i] * 1e-9 * sample_rate,
                 pow(10, profiles_3gpp[which].decibels[i] / 10));
    profile_normalise(profile);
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
        span = fmax(span, ceil(profile->delay[i]));
    return span;
}

bool profile_is_sample_spaced(const delay_profile *profile) {
    for (int i = 0; i < profile->count; i++)
        if (profile->delay[i] != floor(profile->delay[i]))
            return false;
    return true;
}
