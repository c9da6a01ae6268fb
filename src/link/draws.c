#include "link/draws.h"

#include "base/linalg.h"

void draws_read(const channel_draws *d, int draw, int first, int count, cplx *out) {
    const cplx *values = d->values + draw * draws_size(d) + first;
    const double gain = draws_gain(d, draw);
    for (int i = 0; i < count; i++)
        out[i] = gain * values[i];
}

shape draws_shape(const array *given, const draws_layout *layout) {
    shape s = {ARRAY_MAX_RANK};
    for (int axis = 0; axis < ARRAY_MAX_RANK; axis++)
        s.dims[axis] = given->shape.dims[layout->order[axis]];
    return s;
}

static void permute(const array *given, const draws_layout *layout, array *values) {
    const int *dims = given->shape.dims, *size = values->shape.dims;
    int strides[] = {dims[1] * dims[2] * dims[3], dims[2] * dims[3], dims[3], 1},
        step[ARRAY_MAX_RANK];
    for (int axis = 0; axis < ARRAY_MAX_RANK; axis++)
        step[axis] = strides[layout->order[axis]];
    int shift = layout->in_fft_order ? size[1] - size[1] / 2 : 0;
    cplx *out = values->data;
    for (int a = 0; a < size[0]; a++)
        for (int b = 0; b < size[1]; b++)
            for (int c = 0; c < size[2]; c++)
                for (int d = 0; d < size[3]; d++)
                    *out++ = given->data[a * step[0] + (b + shift) % size[1] * step[1] +
                                         c * step[2] + d * step[3]];
}

/* Where the taps or subcarriers lie in a draw: so many of them, `stride` apart. */
typedef struct {
    int length, stride, size;
} draw_form;

static void measure_powers(const array *values, draw_form form, cplx *powers) {
    int count = array_count(values), each = count / form.length;
    ZERO(powers, form.length);
    for (int i = 0; i < count; i++)
        powers[i / form.stride % form.length] += energy(values->data[i]) / each;
}

/* Scales `count` values so that their mean energy is 1 / `spread`. */
static bool scale_to_unit(cplx *values, int count, double spread) {
    double factor = sqrt(count / spread / linalg_energy(values, count));
    for (int i = 0; isfinite(factor) && i < count; i++)
        values[i] *= factor;
    return isfinite(factor);
}

bool draws_arrange(const array *given, const draws_layout *layout, array *values, cplx *powers,
                   imlab_error *error) {
    const int *size = values->shape.dims, count = array_count(values);
    draw_form form = {size[layout->of_responses ? 1 : 3],
                      layout->of_responses ? size[2] * size[3] : 1, count / size[0]};
    permute(given, layout, values);
    measure_powers(values, form, powers);
    int present = 0; /* subcarriers that were not measured must not lower the mean */
    for (int i = 0; i < form.length; i++)
        present += creal(powers[i]) > 0;
    if (!present)
        return FAIL(error, "all its values are 0");
    double spread = layout->of_responses ? (double)form.length / present : form.length;
    int part = layout->scaling == SCALE_EACH ? form.size : count;
    for (int first = 0; layout->scaling != SCALE_NONE && first < count; first += part)
        if (!scale_to_unit(values->data + first, part, spread))
            return FAIL(error, "draw %d has no power, and cannot be scaled to 1", first / part + 1);
    measure_powers(values, form, powers);
    return true;
}

int draws_count_empty(const array *values) {
    const int count = values->shape.dims[0], size = array_count(values) / count;
    int empty = 0;
    for (int draw = 0; draw < count; draw++)
        empty += linalg_energy(values->data + draw * size, size) == 0;
    return empty;
}
