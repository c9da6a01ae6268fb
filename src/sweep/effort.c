#include "sweep/effort.h"

#include "detect/complexity.h"
#include "kernels/kernels.h"

/* The seconds of one operation. A term of a search costs more where LLRs sum over it, and most on a
 * trellis, which is walked several times. */
typedef struct {
    double multiplication, term, soft_term, edge, soft_edge;
} prices;

static const prices scalar = {1e-9, 15e-9, 50e-9, 15e-9, 100e-9};
static const prices vector = {0.1e-9, 0.3e-9, 2e-9, 0.5e-9, 3e-9};

/* Another detector is worth naming if it is so many times as quick. */
enum { LEAST_GAIN = 3 };

/* Of the filter, for a detector that does not search. */
static double multiplications(const link_receiver *r) {
    return r->detector->search_size ? 0 : r->n * detector_multiplications(r->detector, r);
}

static double stream_edges(const link_modem *modem) {
    return modem->streams * trellis_terms(&modem->by_value, 1);
}

/* One antenna's LLRs list the patterns, or take about the root of that by recursion. */
static double summing_patterns(const link_modem *modem, const prices *price) {
    const double count = (double)modem->mapping.count;
    return modem->k * (modem->mapping.combinatorial && count > MAX_SOFT_PATTERNS
                           ? fmin(sqrt(count), 0x1p14) * price->term
                           : count * price->multiplication);
}

/* This and the next are for one subblock. */
static double first_round(const link_receiver *r, const prices *price, bool soft) {
    const link_modem *modem = r->modem;
    const double term = soft ? price->soft_term : price->term;
    const double edge = soft ? price->soft_edge : price->edge;
    const double search = detector_search_size(r->detector, r);
    const bool has_trellis = scheme_is(modem, SCHEME_TRELLIS);
    if (r->detector->searches_jointly)
        return search * (has_trellis ? edge : term);
    const double words =
        has_trellis ? stream_edges(modem) * edge
        : soft ? r->tx * (r->n * modem->constellation.size * term + summing_patterns(modem, price))
               : 0;
    return multiplications(r) * price->multiplication + search * term + words;
}

static double later_round(const link_receiver *r, bool is_vector) {
    const link_modem *modem = r->modem;
    const prices *price = is_vector ? &vector : &scalar;
    const double search = detector_search_size(r->detector, r);
    if (!r->detector->searches_jointly)
        return 2 * multiplications(r) * price->multiplication + search * price->soft_term +
               2 * stream_edges(modem) * price->soft_edge;
    if (is_vector && scheme_is(modem, SCHEME_PATTERNS)) /* see kernels/detect/roles.h */
        return search * price->soft_edge;
    return trellis_terms(&modem->by_subcarrier, modem->streams) * price->soft_edge;
}

static double seconds_with(const detector_kind *kind, const imlab_link *link, bool on_fast_engine,
                           bool soft) {
    link_receiver r = link->receiver;
    r.detector = kind;
    double seconds = first_round(
        &r, on_fast_engine && kernels_have_detector(&r, soft) ? &vector : &scalar, soft);
    if (r.iterations > 1)
        seconds += (r.iterations - 1) *
                   later_round(&r, on_fast_engine && kernels_have_informed_detector(&r));
    return seconds * link->grid.subblocks;
}

/* With rounds, a joint search has a further limit, and is never the quick choice. */
static bool may_stand_in(const detector_kind *kind, const link_receiver *receiver) {
    imlab_error unused;
    return !kind->entry.for_checking && !kind->is_noncoherent &&
           (receiver->iterations == 1 || (kind->detect_informed && !kind->searches_jointly)) &&
           detector_fits(kind, receiver, &unused);
}

/* The detectors' own advice loses least, so it goes first while it is quick enough. */
frame_effort effort_of_frame(const imlab_link *link, bool on_fast_engine, bool soft) {
    const link_receiver *receiver = &link->receiver;
    frame_effort e = {0};
    if (receiver_has_own_detector(receiver))
        return e;
    on_fast_engine = on_fast_engine && kernels_can_run(link);
    soft = soft || link->modem.code;
    e.seconds = seconds_with(receiver->detector, link, on_fast_engine, soft);
    if (e.seconds < SLOW_FRAME)
        return e;
    double least = e.seconds / LEAST_GAIN;
    for (const detector_kind *kind = receiver->detector->instead; kind; kind = kind->instead) {
        const double seconds = may_stand_in(kind, receiver)
                                   ? seconds_with(kind, link, on_fast_engine, soft)
                                   : INFINITY;
        if (seconds < fmin(least, SLOW_FRAME))
            return (frame_effort){e.seconds, kind, seconds};
    }
    for (int i = 0; detector_registry[i]; i++) {
        const detector_kind *kind = (const detector_kind *)detector_registry[i];
        const double seconds = may_stand_in(kind, receiver)
                                   ? seconds_with(kind, link, on_fast_engine, soft)
                                   : INFINITY;
        if (seconds < least)
            e = (frame_effort){e.seconds, kind, least = seconds};
    }
    return e;
}
