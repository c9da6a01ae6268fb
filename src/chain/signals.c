#include "chain/signals.h"

static const size_t element_size[] = {sizeof(uint8_t), sizeof(double), sizeof(cplx)};

shape message_shape(const imlab_link *link) {
    return link->modem.code ? (shape){1, {link->modem.message_bits}} : (shape){0};
}

shape bits_shape(const imlab_link *link) {
    return (shape){3, {link->modem.streams, link->grid.subblocks, link->modem.p}};
}

shape priors_shape(const imlab_link *link) {
    return link->receiver.iterations > 1 ? bits_shape(link) : (shape){0};
}

shape subblocks_shape(const imlab_link *link) {
    return (shape){3, {link->tx, link->grid.subblocks, link->modem.n}};
}

shape tx_shape(const imlab_link *link) {
    return (shape){2, {link->tx, grid_frame_symbols(&link->grid) * link->grid.nfft}};
}

shape rx_shape(const imlab_link *link) {
    return (shape){2, {link->rx, grid_frame_symbols(&link->grid) * link->grid.nfft}};
}

shape tx_prefixed_shape(const imlab_link *link) {
    return (shape){2, {link->tx, grid_frame_length(&link->grid)}};
}

shape rx_prefixed_shape(const imlab_link *link) {
    return (shape){2, {link->rx, grid_frame_length(&link->grid)}};
}

shape response_shape(const imlab_link *link) {
    return (shape){
        3,
        {(link->propagation.doppler > 0 ? grid_frame_symbols(&link->grid) : 1) * link->grid.nfft,
         link->rx, link->tx}};
}

shape known_h_shape(const imlab_link *link) {
    return (shape){3,
                   {(receiver_sees_motion(&link->receiver) ? grid_frame_symbols(&link->grid) : 1) *
                        link->grid.nfft,
                    link->rx, link->tx}};
}

size_t signal_bytes(const frame_signal *s) {
    return (size_t)shape_size(s->shape) * element_size[s->kind->type];
}

/* The size of one antenna's subblock. */
static size_t subblock_bytes(const frame_signal *s) {
    return (size_t)s->shape.dims[2] * element_size[s->kind->type];
}

static char *subblock_at(const frame_signal *s, int t, int g) {
    return (char *)s->data + (size_t)(t * s->shape.dims[1] + g) * subblock_bytes(s);
}

void block_read(const frame_signal *s, int g, void *block) {
    for (int t = 0; t < s->shape.dims[0]; t++)
        memcpy((char *)block + (size_t)t * subblock_bytes(s), subblock_at(s, t, g),
               subblock_bytes(s));
}

void block_write(const frame_signal *s, int g, const void *block) {
    for (int t = 0; t < s->shape.dims[0]; t++)
        memcpy(subblock_at(s, t, g), (const char *)block + (size_t)t * subblock_bytes(s),
               subblock_bytes(s));
}

void signal_read(const frame_signal *s, cplx *values) {
    int count = (int)shape_size(s->shape);
    for (int i = 0; i < count; i++)
        switch (s->kind->type) {
        case ELEMENT_BIT: values[i] = s->bits[i]; break;
        case ELEMENT_REAL: values[i] = s->reals[i]; break;
        case ELEMENT_COMPLEX: values[i] = s->values[i]; break;
        }
}

static bool make_room_for_pin(frame_signal *s, arena *memory, imlab_error *error) {
    if (!s->pinned)
        s->pinned = arena_take(memory, signal_bytes(s), 1);
    return s->pinned || FAIL(error, "not enough memory");
}

bool signal_pin_as_it_is(frame_signal *s, arena *memory, imlab_error *error) {
    if (!make_room_for_pin(s, memory, error))
        return false;
    memcpy(s->pinned, s->data, signal_bytes(s));
    return true;
}

bool signal_pin(frame_signal *s, const cplx *values, arena *memory, imlab_error *error) {
    element_type type = s->kind->type;
    int count = (int)shape_size(s->shape);
    for (int i = 0; i < count; i++) {
        if (type == ELEMENT_BIT && values[i] != 0 && values[i] != 1)
            return FAIL(error, "%s holds %s; bits are 0 or 1", s->kind->name,
                        exact_text(values[i]).text);
        if (type == ELEMENT_REAL && cimag(values[i]) != 0)
            return FAIL(error, "%s holds a complex number; it must be real", s->kind->name);
    }
    if (!make_room_for_pin(s, memory, error))
        return false;
    for (int i = 0; i < count; i++)
        switch (type) {
        case ELEMENT_BIT: ((uint8_t *)s->pinned)[i] = values[i] != 0; break;
        case ELEMENT_REAL: ((double *)s->pinned)[i] = creal(values[i]); break;
        case ELEMENT_COMPLEX: ((cplx *)s->pinned)[i] = values[i]; break;
        }
    return true;
}
