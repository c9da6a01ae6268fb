#include "channel/estimator.h"

#include "base/linalg.h"
#include "channel/fading.h"

/* The covariance is S S^H with S[k][path] = steering * amplitude, so S's SVD diagonalises it. */
static bool decompose_covariance(estimator *e, arena *memory, imlab_error *error) {
    const imlab_link *link = e->link;
    int paths = link->profile.count, first = link_first_used(link);
    e->rank = MIN(link->used, paths);
    e->basis = TAKE(memory, cplx, link->used * e->rank);
    e->eigenvalue = TAKE(memory, double, e->rank);
    e->direct = TAKE(memory, cplx, link->used);
    cplx *s = TAKE(memory, cplx, link->used * paths), *vh = TAKE(memory, cplx, e->rank * paths);
    if (!arena_check(memory, error))
        return false;
    for (int k = 0; k < link->used; k++) {
        e->direct[k] = fading_steering(link, fading_direct_path(link), first + k);
        for (int path = 0; path < paths; path++)
            s[k * paths + path] =
                sqrt(link->profile.power[path]) * fading_steering(link, path, first + k);
    }
    if (!linalg_svd(s, e->basis, e->eigenvalue, vh, link->used, paths, error))
        return false;
    for (int i = 0; i < e->rank; i++)
        e->eigenvalue[i] *= e->eigenvalue[i] * fading_scattered_power(link);
    return true;
}

bool estimator_prepare(estimator *e, const imlab_link *link, arena *memory, imlab_error *error) {
    *e = (estimator){.link = link, .chirp = TAKE(memory, cplx, link->used)};
    if (!arena_check(memory, error))
        return false;
    /* Equal pilots would add up to one spike in time. A chirp keeps the envelope flat. */
    for (int k = 0; link->training && k < link->used; k++)
        e->chirp[k] = phasor(0.5 * k * k / link->used);
    if (link->estimator != ESTIMATOR_LMMSE || link->channel == CHANNEL_IID)
        return true;
    return decompose_covariance(e, memory, error);
}

static cplx cover(const imlab_link *link, int t, int symbol) {
    return sqrt(link_activity(link)) * phasor((double)(t * symbol) / link->training);
}

void estimator_pilots(const estimator *e, int t, int symbol, cplx *pilots) {
    cplx factor = cover(e->link, t, symbol);
    for (int k = 0; k < e->link->used; k++)
        pilots[k] = factor * e->chirp[k];
}

static double training_energy(const imlab_link *link) {
    return link->training * link_activity(link);
}

/* Correlates one receive antenna with antenna t's pilots. Values of h lie `stride` apart. */
static void least_squares(const estimator *e, const cplx *heard, int t, cplx *h, int stride) {
    const imlab_link *link = e->link;
    for (int symbol = 0; symbol < link->training; symbol++) {
        cplx factor = conj(cover(link, t, symbol)) / training_energy(link);
        for (int k = 0; k < link->used; k++)
            h[k * stride] += factor * conj(e->chirp[k]) * heard[symbol * link->nfft + k];
    }
}

/* h = mean + U diag(l / (l + noise)) U^H (h - mean) */
static void smooth(const estimator *e, double mean, double noise, cplx *h, int stride) {
    cplx component[MAX_PATHS];
    for (int i = 0; i < e->rank; i++) {
        cplx sum = 0;
        for (int k = 0; k < e->link->used; k++)
            sum += conj(e->basis[k * e->rank + i]) * (h[k * stride] - mean * e->direct[k]);
        component[i] = sum * e->eigenvalue[i] / (e->eigenvalue[i] + noise);
    }
    for (int k = 0; k < e->link->used; k++) {
        h[k * stride] = mean * e->direct[k];
        for (int i = 0; i < e->rank; i++)
            h[k * stride] += e->basis[k * e->rank + i] * component[i];
    }
}

/* Independent subcarriers say nothing of each other, so each is only drawn toward the mean. */
static void shrink(const imlab_link *link, double mean, double noise, cplx *h, int stride) {
    double power = fading_scattered_power(link);
    for (int k = 0; k < link->used; k++)
        h[k * stride] = mean + (h[k * stride] - mean) * power / (power + noise);
}

void estimator_run(const estimator *e, const cplx *spectrum, double n0, cplx *csi) {
    const imlab_link *link = e->link;
    int pairs = link->rx * link->tx, first = link_first_used(link);
    double noise = n0 / training_energy(link);
    ZERO(csi, link->nfft * pairs);
    for (int pair = 0; pair < pairs; pair++) {
        int r = pair / link->tx, t = pair % link->tx;
        cplx *h = csi + first * pairs + pair;
        least_squares(e, spectrum + r * link_frame_symbols(link) * link->nfft + first, t, h, pairs);
        if (e->rank)
            smooth(e, fading_mean(link, r, t), noise, h, pairs);
        else if (link->estimator == ESTIMATOR_LMMSE)
            shrink(link, fading_mean(link, r, t), noise, h, pairs);
    }
}
