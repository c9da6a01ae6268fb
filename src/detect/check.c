/* Whether a detector can serve a link. */
#include "detect/detect.h"

/* At this size one subblock takes about a second on the reference engine. */
static const double largest_search = 0x1p25;

static bool fits(const detector_kind *kind, const imlab_link *link) {
    return scheme_is(link, kind->needs) && detector_search_size(kind, link) <= largest_search;
}

/* Follows the detectors' own advice, or else takes the first of all that fits. */
static bool recommend(const imlab_link *link, imlab_error *error) {
    const detector_kind *other = link->detector->instead;
    while (other && !fits(other, link))
        other = other->instead;
    for (int i = 0; !other && detector_registry[i]; i++)
        if (fits((const detector_kind *)detector_registry[i], link))
            other = (const detector_kind *)detector_registry[i];
    if (other)
        error_append(error, "; use \"%s\"", other->entry.name);
    return false;
}

bool detector_check(const imlab_link *link, imlab_error *error) {
    const detector_kind *kind = link->detector;
    if (!scheme_is(link, kind->needs)) {
        error_write(error, "detector \"%s\" cannot serve scheme \"%s\"", kind->entry.name,
                    link->scheme->entry.name);
        return recommend(link, error);
    }
    if (kind->zero_forcing && link->h_rows < link->tx) {
        error_write(error, "detector \"%s\" needs rx >= tx, not tx = %d, rx = %d", kind->entry.name,
                    link->tx, link->rx);
        return recommend(link, error);
    }
    if (fits(kind, link))
        return true;
    double size = detector_search_size(kind, link);
    error_write(
        error,
        "detector \"%s\" would search %s%.2g terms a subblock on this link, and the limit is %.2g",
        kind->entry.name, isinf(size) ? "over " : "", fmin(size, 1e308), largest_search);
    return recommend(link, error);
}
