/* From Lua values to arrays, with messages that say what was expected. */
#include "bind/bind.h"

static const double largest_value = 1e60;

void shape_describe(shape s, imlab_error *text) {
    if (s.rank == 0)
        error_append(text, "one number");
    for (int i = 0; i < s.rank; i++)
        error_append(text, "%s%d", i ? " x " : "", s.dims[i]);
    if (s.rank == 1)
        error_append(text, " long");
}

typedef struct {
    lua_State *L;
    const char *name;
    array *out;
    int filled, path[ARRAY_MAX_RANK];
} reader;

static _Noreturn void refuse(const reader *r, int depth, const char *problem, int length) {
    imlab_error error;
    error_write(&error, "%s", r->name);
    for (int i = 0; i < depth; i++)
        error_append(&error, "[%d]", r->path[i]);
    if (lua_istable(r->L, -1))
        error_append(&error, " is a list of %d", (int)lua_rawlen(r->L, -1));
    else
        error_append(&error, " is %s%s", lua_isnil(r->L, -1) ? "" : "a ", luaL_typename(r->L, -1));
    error_append(&error, "; expected %s", problem);
    if (length)
        error_append(&error, " %d", length);
    raise_error(r->L, "%s", error.message);
}

/* A number, {re, im} or {re=, im=}, on top of the stack. */
static void read_scalar(reader *r, int depth) {
    lua_State *L = r->L;
    if (lua_type(L, -1) == LUA_TNUMBER) {
        r->out->data[r->filled++] = lua_tonumber(L, -1);
        return;
    }
    int top = lua_gettop(L), length = lua_istable(L, top) ? (int)lua_rawlen(L, top) : -1;
    for (int part = 0; part < 2 && (length == 0 || length == 2); part++) {
        length ? lua_pushinteger(L, part + 1) : (void)lua_pushstring(L, part ? "im" : "re");
        if (lua_rawget(L, top) != LUA_TNUMBER)
            lua_settop(L, top);
    }
    bool whole = lua_gettop(L) == top + 2;
    cplx value = whole ? complex_of(lua_tonumber(L, -2), lua_tonumber(L, -1)) : 0;
    lua_settop(L, top);
    if (!whole)
        refuse(r, depth, "a number or a {re, im} pair", 0);
    r->out->is_real = false;
    r->out->data[r->filled++] = value;
}

static void read_nested(reader *r, int depth) {
    lua_State *L = r->L;
    shape rest = {r->out->shape.rank - depth, {0}};
    COPY(rest.dims, r->out->shape.dims + depth, rest.rank);
    const array *part = array_test(L, -1);
    if (part && shape_equal(part->shape, rest)) {
        COPY(r->out->data + r->filled, part->data, array_count(part));
        r->filled += array_count(part);
        r->out->is_real &= part->is_real;
        return;
    }
    if (rest.rank == 0) {
        read_scalar(r, depth);
        return;
    }
    if (!lua_istable(L, -1) || lua_rawlen(L, -1) != (size_t)rest.dims[0])
        refuse(r, depth, "a list of", rest.dims[0]);
    for (int i = 1; i <= rest.dims[0]; i++) {
        r->path[depth] = i;
        lua_rawgeti(L, -1, i);
        read_nested(r, depth + 1);
        lua_pop(L, 1);
    }
}

/* The lengths met by following first elements, up to `most` of them. */
static shape measure(lua_State *L, int index, int most, const char *name) {
    int top = lua_gettop(L);
    shape s = {0};
    for (lua_pushvalue(L, index); s.rank < most && lua_istable(L, -1) && lua_rawlen(L, -1) > 0;) {
        if (lua_rawlen(L, -1) > ARRAY_MAX_COUNT)
            raise_error(L, "%s is longer than the limit of %d elements", name, ARRAY_MAX_COUNT);
        s.dims[s.rank++] = (int)lua_rawlen(L, -1);
        lua_rawgeti(L, -1, 1);
    }
    const array *rest = array_test(L, -1);
    for (int i = 0; rest && i < rest->shape.rank && s.rank < most; i++)
        s.dims[s.rank++] = rest->shape.dims[i];
    lua_settop(L, top);
    return s;
}

static array *convert(lua_State *L, int index, int most_rank, const char *name) {
    index = lua_absindex(L, index);
    if (array_test(L, index))
        return array_test(L, index);
    luaL_checkstack(L, 2 * ARRAY_MAX_RANK + 8, NULL);
    if (lua_type(L, index) != LUA_TNUMBER && !lua_istable(L, index))
        raise_error(L, "%s is %s%s; expected an array, nested lists or a number", name,
                    lua_isnoneornil(L, index) ? "" : "a ",
                    lua_isnone(L, index) ? "missing" : luaL_typename(L, index));
    reader r = {L, name, array_new(L, measure(L, index, most_rank, name), true), 0, {0}};
    lua_pushvalue(L, index);
    read_nested(&r, 0);
    lua_pop(L, 1);
    lua_replace(L, index);
    return r.out;
}

static _Noreturn void refuse_shape(lua_State *L, const array *a, const char *name,
                                   const imlab_error *expected) {
    imlab_error error;
    error_write(&error, "%s is ", name);
    shape_describe(a->shape, &error);
    raise_error(L, "%s; expected %s", error.message, expected->message);
}

array *array_convert(lua_State *L, int index, int rank, const char *name) {
    static const char *const kinds[] = {"one number", "a vector", "a matrix", "3 dimensions",
                                        "4 dimensions"};
    array *a = convert(L, index, rank == ANY_RANK ? ARRAY_MAX_RANK : rank, name);
    if (rank >= 0 && rank < LENGTH(kinds) && a->shape.rank != rank) {
        imlab_error expected;
        error_write(&expected, "%s", kinds[rank]);
        refuse_shape(L, a, name, &expected);
    }
    return a;
}

static array *check_values(lua_State *L, array *a, const char *name) {
    for (int i = array_count(a) - 1; i >= 0; i--)
        for (int part = 0; part < 2; part++) {
            double value = part ? cimag(a->data[i]) : creal(a->data[i]);
            if (!(fabs(value) <= largest_value))
                raise_error(L, "%s holds %g; use finite numbers up to %g", name, value,
                            largest_value);
        }
    return a;
}

array *array_check(lua_State *L, int index, int rank, const char *name) {
    return check_values(L, array_convert(L, index, rank, name), name);
}

/* MATLAB drops trailing axes of length 1, and has no vectors, so files differ in these. */
static shape squeezed(shape s) {
    shape out = {0};
    for (int i = 0; i < s.rank; i++)
        if (s.dims[i] != 1)
            out.dims[out.rank++] = s.dims[i];
    return out;
}

array *array_check_shape(lua_State *L, int index, shape wanted, const char *name,
                         const char *axes) {
    array *a = convert(L, index, wanted.rank, name);
    if (!shape_equal(squeezed(a->shape), squeezed(wanted))) {
        imlab_error expected;
        error_write(&expected, "%s%s", axes, *axes ? ", which is " : "");
        shape_describe(wanted, &expected);
        refuse_shape(L, a, name, &expected);
    }
    return check_values(L, a, name);
}

const array *array_field(lua_State *L, int index, const char *key, int rank) {
    lua_getfield(L, index, key);
    return array_check(L, -1, rank, key);
}

void array_check_variances(lua_State *L, const array *given, const char *name) {
    for (int i = 0, count = array_count(given); i < count; i++)
        if (cimag(given->data[i]) != 0 || creal(given->data[i]) < 0)
            raise_error(L, "%s holds %s; it must be real, and 0 or more", name,
                        exact_text(given->data[i]).text);
}
