#include "io/elements.h"

bool format_is_known(number_format f) {
    bool whole = f.kind == 'i' || f.kind == 'u' || f.kind == 'b';
    return (f.size == 4 || f.size == 8) ? whole || f.kind == 'f'
                                        : whole && (f.size == 1 || f.size == 2);
}

double read_number(const void *at, number_format format) {
    uint64_t word = 0;
    for (int i = 0; i < format.size; i++)
        word = word << 8 | ((const uint8_t *)at)[format.big_endian ? i : format.size - 1 - i];
    union {
        uint64_t word;
        double number;
    } twice = {word};
    union {
        uint32_t word;
        float number;
    } single = {(uint32_t)word};
    if (format.kind == 'f')
        return format.size == 8 ? twice.number : single.number;
    int spare = 64 - 8 * format.size;
    return format.kind == 'i' && spare < 64 ? (double)((int64_t)(word << spare) >> spare)
                                            : (double)word;
}

int column_major_index(shape s, int i) {
    int index = 0;
    for (int axis = s.rank - 1; axis >= 0; axis--) {
        index = index * s.dims[axis] + i % s.dims[axis];
        i /= s.dims[axis];
    }
    return index;
}

bool shape_from_sizes(const double *sizes, int rank, shape *out, imlab_error *error) {
    double count = 1;
    int longer = 0;
    for (int i = 0; i < rank; i++) {
        count *= sizes[i];
        longer += sizes[i] != 1;
    }
    if (longer > ARRAY_MAX_RANK)
        return FAIL(error, "the array has %d dimensions longer than 1, and the limit is %d", longer,
                    ARRAY_MAX_RANK);
    if (!(count >= 1 && count <= ARRAY_MAX_COUNT))
        return FAIL(error, "the array has %.4g elements; it may have 1 to %d", count,
                    ARRAY_MAX_COUNT);
    out->rank = 0;
    for (int i = 0; i < rank; i++)
        if (rank <= ARRAY_MAX_RANK || sizes[i] != 1)
            out->dims[out->rank++] = (int)sizes[i];
    return true;
}
