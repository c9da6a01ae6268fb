#include "detect/complexity.h"

static detector_sizes sizes_of(const link_receiver *receiver) {
    const link_modem *modem = receiver->modem;
    const bool has_trellis = scheme_is(modem, SCHEME_TRELLIS);
    detector_sizes s = {
        .t = receiver->tx,
        .r = receiver->rx,
        .symbols = has_trellis ? trellis_most_symbols(&modem->by_value) : choice_count(modem),
        .words = ldexp(1, modem->p),
        .blocks = pow(2, modem->block_bits),
        .indices = ldexp(1, modem->p1),
        .senders = !modem_is_joint(modem)  ? 0
                   : modem->codebook.words ? receiver->tx
                                           : modem->k,
        .list = receiver->list,
        .has_index_bits = modem->p1 > 0 || has_trellis,
    };
    const bool is_listed = has_trellis && modem->by_subcarrier.section;
    s.vectors = is_listed ? pow(trellis_most_symbols(&modem->by_subcarrier), modem->streams)
                          : pow(s.symbols, s.t);
    return s;
}

static bool suits(const detector_kind *kind, const link_receiver *receiver) {
    imlab_error unused = {""};
    return (!kind->serves || scheme_is(receiver->modem, kind->serves)) &&
           (!kind->suits || kind->suits(receiver, &unused));
}

/* Orthogonal streams need no detector but a combiner (Alamouti, 1998): for each symbol a matched
 * filter of 2R terms, R for its half of |H|^2, and the distances. */
double detector_multiplications(const detector_kind *kind, const link_receiver *receiver) {
    const detector_sizes s = sizes_of(receiver);
    return scheme_is(receiver->modem, SCHEME_ORTHOGONAL) && !kind->entry.for_checking
               ? 3 * s.r + s.symbols
               : kind->multiplications(&s);
}

int detector_complexities(const link_receiver *receiver, complexity rows[MAX_COMPLEXITIES]) {
    const link_modem *modem = receiver->modem;
    int count = 0;
    ZERO(rows, MAX_COMPLEXITIES);
    if (modem->scheme->complexities)
        modem->scheme->complexities(modem, receiver->rx, rows);
    for (; rows[count].detector; count++)
        rows[count].is_published = true;
    for (int i = 0, published = count; detector_registry[i] && count < MAX_COMPLEXITIES; i++) {
        const detector_kind *kind = (const detector_kind *)detector_registry[i];
        bool is_new = suits(kind, receiver);
        for (int row = 0; row < published; row++)
            is_new = is_new && strcmp(rows[row].detector, kind->entry.name) != 0;
        if (is_new)
            rows[count++] = (complexity){kind->entry.name, detector_multiplications(kind, receiver),
                                         kind->count_is_bound && scheme_streams_interfere(modem)};
    }
    return count;
}
