/* Factorisations and transforms of arrays. */
#include "base/fft.h"
#include "base/linalg.h"
#include "bind/bind.h"

/* These calls cannot be interrupted, so they are held to a fraction of a second. */
enum { LARGEST_MATRIX = 512 * 512, LARGEST_FFT = 1 << 20 };

static const array *check_matrix(lua_State *L, int index, const char *name) {
    const array *a = array_check(L, index, 2, name);
    if (array_count(a) > LARGEST_MATRIX)
        raise_error(L, "%s has %d elements; the limit is %d", name, array_count(a), LARGEST_MATRIX);
    return a;
}

static int adjoint(lua_State *L) {
    const array *a = array_convert(L, 1, ANY_RANK, "the array");
    if (a->shape.rank != 1 && a->shape.rank != 2)
        raise_error(L, "only a matrix or a vector has an adjoint; this has %d dimensions",
                    a->shape.rank);
    int rows = a->shape.dims[0], columns = array_count(a) / rows;
    linalg_adjoint(a->data, array_new(L, (shape){2, {columns, rows}}, a->is_real)->data, rows,
                   columns);
    return 1;
}

static int solve(lua_State *L) {
    const array *a = check_matrix(L, 1, "the matrix");
    /* An n x 2 list on the right is a vector of {re, im} pairs. */
    lua_settop(L, 2);
    lua_pushvalue(L, 2);
    shape right = array_convert(L, 3, ANY_RANK, "the right side")->shape;
    bool is_vector =
        right.rank == 1 || (lua_istable(L, 2) && right.rank == 2 && right.dims[1] == 2);
    const array *b =
        is_vector ? array_check(L, 2, 1, "the right side") : check_matrix(L, 2, "the right side");
    int size = a->shape.dims[0];
    if (a->shape.dims[1] != size || b->shape.dims[0] != size)
        raise_error(L, "the matrix is %d x %d and the right side has %d rows; all three must agree",
                    size, a->shape.dims[1], b->shape.dims[0]);
    array *x = array_new(L, b->shape, a->is_real && b->is_real);
    imlab_error error;
    COPY(x->data, b->data, array_count(b));
    check_ok(L, linalg_solve(a->data, x->data, size, array_count(b) / size, &error), &error);
    return 1;
}

static int qr(lua_State *L) {
    const array *a = check_matrix(L, 1, "the matrix");
    int rows = a->shape.dims[0], columns = a->shape.dims[1], m = MIN(rows, columns);
    array *q = array_new(L, (shape){2, {rows, m}}, a->is_real);
    array *r = array_new(L, (shape){2, {m, columns}}, a->is_real);
    imlab_error error;
    check_ok(L, linalg_qr(a->data, q->data, r->data, rows, columns, &error), &error);
    return 2;
}

static int svd(lua_State *L) {
    const array *a = check_matrix(L, 1, "the matrix");
    int rows = a->shape.dims[0], columns = a->shape.dims[1], m = MIN(rows, columns);
    arena *memory = scoped_arena(L);
    double *values = TAKE(memory, double, m);
    cplx *vh = TAKE(memory, cplx, m * columns);
    array *u = array_new(L, (shape){2, {rows, m}}, a->is_real);
    array *s = array_new(L, (shape){1, {m}}, true);
    array *v = array_new(L, (shape){2, {columns, m}}, a->is_real);
    imlab_error error;
    check_ok(L,
             arena_check(memory, &error) &&
                 linalg_svd(a->data, u->data, values, vh, rows, columns, &error),
             &error);
    linalg_adjoint(vh, v->data, m, columns);
    for (int i = 0; i < m; i++)
        s->data[i] = values[i];
    return 3;
}

/* fft(values, inverse): along the last axis, unscaled forward and by 1/N backward. */
static int transform(lua_State *L) {
    const array *a = array_check(L, 1, lua_istable(L, 1) ? 1 : ANY_RANK, "the signal");
    bool inverse = lua_toboolean(L, 2);
    int size = a->shape.rank ? a->shape.dims[a->shape.rank - 1] : 1;
    if (size > LARGEST_FFT)
        raise_error(L, "the signal has %d points; the limit is %d", size, LARGEST_FFT);
    array *out = array_new(L, a->shape, false);
    imlab_error error;
    fft *plan = fft_open(size, &error);
    check_ok(L, plan, &error);
    for (int first = 0; first < array_count(a); first += size) {
        COPY(fft_buffer(plan), a->data + first, size);
        (inverse ? fft_backward : fft_forward)(plan);
        for (int i = 0; i < size; i++)
            out->data[first + i] = fft_buffer(plan)[i] / (inverse ? size : 1);
    }
    fft_close(plan);
    return 1;
}

/* row_gaps(a, b): for each row of two matrices, |a - b| over the larger of their lengths. A row in
 * which only one has a NaN or an infinity gets a gap of 1. */
static int row_gaps(lua_State *L) {
    const array *a = array_convert(L, 1, 2, "a"), *b = array_convert(L, 2, 2, "b");
    luaL_argcheck(L, shape_equal(a->shape, b->shape), 2, "another shape");
    lua_createtable(L, a->shape.dims[0], 0);
    for (int row = 0, size = a->shape.dims[1]; row < a->shape.dims[0]; row++) {
        double gap = 0, lengths[2] = {0};
        for (int i = row * size; i < (row + 1) * size; i++) {
            cplx x = a->data[i], y = b->data[i];
            if (!isfinite(energy(x)) && (x == y || (isnan(energy(x)) && isnan(energy(y)))))
                continue;
            gap += energy(x - y);
            lengths[0] += energy(x);
            lengths[1] += energy(y);
        }
        lua_pushnumber(L, gap == 0        ? 0
                          : isfinite(gap) ? sqrt(gap / fmax(lengths[0], lengths[1]))
                                          : 1);
        lua_rawseti(L, -2, row + 1);
    }
    return 1;
}

void open_matrix(lua_State *L) {
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"adjoint", adjoint},
                               {"solve", solve},
                               {"qr", qr},
                               {"svd", svd},
                               {"fft", transform},
                               {"row_gaps", row_gaps},
                               {0}},
                  0);
}
