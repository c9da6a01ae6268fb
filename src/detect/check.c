/* Whether a detector can serve a link. */
#include "detect/detect.h"
#include "scheme/parts/build_trellis.h"

/* At this size one subblock takes about a second on the reference engine. */
static const double largest_trellis = 0x1p23;

static double largest_search(const link_modem *modem) {
    return scheme_is(modem, SCHEME_TRELLIS) ? largest_trellis : 0x1p25;
}

/* Up to this size, the words of several antennas are searched together unless the user says no. */
static const double quick_search = 0x1p17;

extern const detector_kind ml_detector;

bool detector_fits(const detector_kind *kind, const link_receiver *receiver, imlab_error *error) {
    const link_modem *modem = receiver->modem;
    error_write(error, "detector \"%s\" ", kind->entry.name ? kind->entry.name : "");
    if (kind->serves && !scheme_is(modem, kind->serves)) {
        error_append(error, "cannot serve scheme \"%s\"", scheme_name(modem));
        return false;
    }
    if (kind->suits && !kind->suits(receiver, error))
        return false;
    double size = detector_search_size(kind, receiver);
    error_append(error, "would search %s%.2g terms a subblock on this link, and the limit is %.2g",
                 isinf(size) ? "over " : "", fmin(size, 1e308), largest_search(modem));
    return size <= largest_search(modem);
}

const detector_kind *detector_default(const link_receiver *receiver) {
    imlab_error unused;
    bool ml_suits = scheme_is(receiver->modem, SCHEME_TRELLIS) &&
                    detector_fits(&ml_detector, receiver, &unused) &&
                    (receiver->modem->streams == 1 ||
                     detector_search_size(&ml_detector, receiver) <= quick_search);
    return ml_suits ? &ml_detector : receiver->detector;
}

/* Follows the detectors' own advice, or else takes the first of all that fits. */
static const detector_kind *recommended(const link_receiver *receiver) {
    imlab_error unused;
    const detector_kind *other = receiver->detector->instead;
    while (other && !detector_fits(other, receiver, &unused))
        other = other->instead;
    for (int i = 0; !other && detector_registry[i]; i++)
        if (detector_fits((const detector_kind *)detector_registry[i], receiver, &unused))
            other = (const detector_kind *)detector_registry[i];
    return other;
}

bool detector_check(const link_receiver *receiver, imlab_error *error) {
    if (detector_fits(receiver->detector, receiver, error))
        return true;
    const detector_kind *other = recommended(receiver);
    if (other)
        error_append(error, "; use \"%s\"", other->entry.name);
    return false;
}

static bool refuse_priors(const link_receiver *receiver, imlab_error *error) {
    imlab_error unused;
    error_append(error, "needs a detector that takes priors, and \"%s\" does not; use ",
                 receiver->detector->entry.name);
    for (int i = 0; detector_registry[i]; i++) {
        const detector_kind *kind = (const detector_kind *)detector_registry[i];
        if (kind->detect_informed && !kind->entry.for_checking &&
            detector_fits(kind, receiver, &unused))
            error_append(error, "\"%s\", ", kind->entry.name);
    }
    error_append(error, "or your own");
    return false;
}

bool detector_admit_priors(imlab_link *link, const char *cause, imlab_error *error) {
    const link_receiver *receiver = &link->receiver;
    link_modem *modem = &link->modem;
    error_write(error, "%s ", cause);
    if (!receiver->detector->detect_informed)
        return refuse_priors(receiver, error);
    if (receiver_has_own_detector(receiver) || modem->by_value.section)
        return true;
    if (!trellis_is_buildable(modem, 1)) {
        error_append(
            error,
            "needs the trellis of a subblock, and with %d index and %d symbol bits that is "
            "too large; use a smaller subblock or constellation",
            modem->p1, modem->p2);
        return false;
    }
    trellis built;
    if (!build_trellis(modem, 1, &built, error))
        return false;
    double terms = receiver->detector->searches_jointly ? trellis_terms(&built, modem->streams) : 0;
    if (terms > largest_trellis)
        return FAIL(error,
                    "with %s, detector \"%s\" would search %.2g terms a subblock on this link, and "
                    "the limit is %.2g; use \"%s\"",
                    cause, receiver->detector->entry.name, terms, largest_trellis,
                    receiver->detector->instead->entry.name);
    modem->by_value = modem->by_subcarrier = built;
    return true;
}
