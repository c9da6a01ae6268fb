/* Whether a detector can serve a link. */
#include "detect/detect.h"

/* At this size one subblock takes about a second on the reference engine. */
static const double largest_search = 0x1p25;

bool detector_fits(const detector_kind *kind, const imlab_link *link, imlab_error *error) {
    error_write(error, "detector \"%s\" ", kind->entry.name ? kind->entry.name : "");
    if (!scheme_is(link, kind->needs)) {
        error_append(error, "cannot serve scheme \"%s\"", link->scheme->entry.name);
        return false;
    }
    if (kind->suits && !kind->suits(link, error))
        return false;
    double size = detector_search_size(kind, link);
    error_append(error, "would search %s%.2g terms a subblock on this link, and the limit is %.2g",
                 isinf(size) ? "over " : "", fmin(size, 1e308), largest_search);
    return size <= largest_search;
}

/* Follows the detectors' own advice, or else takes the first of all that fits. */
static const detector_kind *recommended(const imlab_link *link) {
    imlab_error unused;
    const detector_kind *other = link->detector->instead;
    while (other && !detector_fits(other, link, &unused))
        other = other->instead;
    for (int i = 0; !other && detector_registry[i]; i++)
        if (detector_fits((const detector_kind *)detector_registry[i], link, &unused))
            other = (const detector_kind *)detector_registry[i];
    return other;
}

bool detector_check(const imlab_link *link, imlab_error *error) {
    if (detector_fits(link->detector, link, error))
        return true;
    const detector_kind *other = recommended(link);
    if (other)
        error_append(error, "; use \"%s\"", other->entry.name);
    return false;
}
