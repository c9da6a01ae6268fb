/* Arrays and complex numbers as Lua values. A complex number is an array of rank 0. */
#include "bind/bind.h"

static const char type_name[] = "imlab.array";

/* Its data follows it, or belongs to the array in its user value. */
typedef struct {
    array array;
    bool frozen;
} lua_array;

array *array_new(lua_State *L, shape s, bool is_real) {
    if (shape_size(s) > ARRAY_MAX_COUNT)
        raise_error(L, "an array of %.4g elements is too large; the limit is %d", shape_size(s),
                    ARRAY_MAX_COUNT);
    lua_array *made = new_object(L, type_name, sizeof *made + (size_t)shape_size(s) * sizeof(cplx));
    made->array = (array){s, is_real, (cplx *)(made + 1)};
    return &made->array;
}

array *array_test(lua_State *L, int index) {
    return luaL_testudata(L, index, type_name);
}

void array_freeze(array *a) {
    ((lua_array *)a)->frozen = true;
}

void push_element(lua_State *L, cplx value, bool is_real) {
    double re = creal(value);
    if (!is_real)
        array_new(L, (shape){0}, false)->data[0] = value;
    else if (fabs(re) <= 1024 && re == floor(re)) /* so that bits and indices print as 1, not 1.0 */
        lua_pushinteger(L, (lua_Integer)re);
    else
        lua_pushnumber(L, re);
}

void array_push(lua_State *L, const array *a) {
    if (a->shape.rank == 0) {
        push_element(L, a->data[0], a->is_real);
        return;
    }
    array *copy = array_new(L, a->shape, a->is_real);
    COPY(copy->data, a->data, array_count(a));
}

static array row_of(const array *a, int row) {
    array part = {.shape.rank = a->shape.rank - 1, .is_real = a->is_real};
    COPY(part.shape.dims, a->shape.dims + 1, part.shape.rank);
    part.data = a->data + row * array_count(&part);
    return part;
}

static array selected_row(lua_State *L, const array *a) {
    if (a->shape.rank == 0)
        raise_error(L, "a complex number has no elements; use .re and .im");
    return row_of(a, check_range(L, 2, "index", 1, a->shape.dims[0]) - 1);
}

static int push_part(lua_State *L, const array *a, bool imaginary) {
    if (a->shape.rank == 0) {
        lua_pushnumber(L, imaginary ? cimag(*a->data) : creal(*a->data));
        return 1;
    }
    array *part = array_new(L, a->shape, true);
    for (int i = 0; i < array_count(a); i++)
        part->data[i] = imaginary ? cimag(a->data[i]) : creal(a->data[i]);
    return 1;
}

int push_shape(lua_State *L, shape s) {
    lua_newtable(L);
    for (int i = 0; i < s.rank; i++) {
        lua_pushinteger(L, s.dims[i]);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

/* ipairs learns an array's end by reading past it, where anyone else gets an error. */
static bool called_by_ipairs(lua_State *L) {
    lua_Debug caller;
    return lua_getstack(L, 1, &caller) && lua_getinfo(L, "f", &caller) &&
           lua_tocfunction(L, -1) == lua_tocfunction(L, lua_upvalueindex(2));
}

static int get(lua_State *L) {
    lua_array *self = luaL_checkudata(L, 1, type_name);
    const array *a = &self->array;
    if (lua_type(L, 2) == LUA_TSTRING) {
        const char *key = lua_tostring(L, 2);
        if (!strcmp(key, "re") || !strcmp(key, "im"))
            return push_part(L, a, *key == 'i');
        if (!strcmp(key, "shape"))
            return push_shape(L, a->shape);
        lua_gettable(L, lua_upvalueindex(1));
        return 1;
    }
    if (a->shape.rank && lua_tointeger(L, 2) == a->shape.dims[0] + 1 && called_by_ipairs(L))
        return 0;
    array row = selected_row(L, a);
    if (row.shape.rank == 0) {
        push_element(L, *row.data, row.is_real);
        return 1;
    }
    lua_array *view = new_object(L, type_name, sizeof *view);
    *view = (lua_array){row, self->frozen};
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    return 1;
}

static int set(lua_State *L) {
    lua_array *self = luaL_checkudata(L, 1, type_name);
    if (self->frozen)
        raise_error(L, "this array is read-only; change a copy and assign that, as in "
                       "w = frame.noise:copy(); w[1][1] = 0; frame.noise = w");
    array row = selected_row(L, &self->array);
    const array *value = array_check_shape(L, 3, row.shape, "the value", "");
    int count = array_count(&row);
    for (int i = 0; row.is_real && i < count; i++)
        if (cimag(value->data[i]) != 0)
            raise_error(
                L, "a real array cannot hold a complex value; add im.complex(0, 0) to it first");
    memmove(row.data, value->data, (size_t)count * sizeof(cplx));
    return 0;
}

static int length(lua_State *L) {
    const array *a = luaL_checkudata(L, 1, type_name);
    if (a->shape.rank == 0)
        raise_error(L, "a complex number has no length; use :abs() for its magnitude");
    lua_pushinteger(L, a->shape.dims[0]);
    return 1;
}

static int equal(lua_State *L) {
    const array *a = array_test(L, 1), *b = array_test(L, 2);
    bool same = a && b && shape_equal(a->shape, b->shape);
    for (int i = 0; same && i < array_count(a); i++)
        same = a->data[i] == b->data[i];
    lua_pushboolean(L, same);
    return 1;
}

shape check_sizes(lua_State *L, int first) {
    shape s = {lua_gettop(L) - first + 1, {0}};
    if (s.rank < 1 || s.rank > ARRAY_MAX_RANK)
        raise_error(L, "an array needs 1 to %d sizes, not %d", ARRAY_MAX_RANK, s.rank);
    for (int i = 0; i < s.rank; i++)
        s.dims[i] = check_range(L, first + i, "size", 1, ARRAY_MAX_COUNT);
    return s;
}

static int zeros(lua_State *L) {
    array_new(L, check_sizes(L, 1), false);
    return 1;
}

static int reshape(lua_State *L) {
    array changed = *array_convert(L, 1, ANY_RANK, "the array");
    shape wanted = check_sizes(L, 2);
    if (shape_size(wanted) != shape_size(changed.shape))
        raise_error(L, "these sizes make %.10g elements, but the array has %d", shape_size(wanted),
                    array_count(&changed));
    changed.shape = wanted;
    array_push(L, &changed);
    return 1;
}

/* make(value, rank, name) */
static int make(lua_State *L) {
    int rank = lua_isnoneornil(L, 2) ? ANY_RANK : check_range(L, 2, "rank", 0, ARRAY_MAX_RANK);
    array_push(L, array_check(L, 1, rank, luaL_optstring(L, 3, "the array")));
    return 1;
}

static int copy(lua_State *L) {
    array_push(L, array_convert(L, 1, ANY_RANK, "the array"));
    return 1;
}

/* All elements as two flat lists of numbers, and whether the array is real. */
static int parts(lua_State *L) {
    const array *a = array_convert(L, 1, ANY_RANK, "the array");
    for (int part = 0; part < 2; part++) {
        lua_createtable(L, array_count(a), 0);
        for (int i = 0; i < array_count(a); i++) {
            push_element(L, part ? cimag(a->data[i]) : creal(a->data[i]), true);
            lua_rawseti(L, -2, i + 1);
        }
    }
    lua_pushboolean(L, a->is_real);
    return 3;
}

static int is_array(lua_State *L) {
    lua_pushboolean(L, array_test(L, 1) != NULL);
    return 1;
}

static int holds_reals(lua_State *L) {
    lua_pushboolean(L, ((const array *)luaL_checkudata(L, 1, type_name))->is_real);
    return 1;
}

static void push_ipairs_iterator(lua_State *L) {
    lua_getglobal(L, "ipairs");
    lua_newtable(L);
    lua_call(L, 1, 1);
}

/* Leaves the metatable and the methods in the module, for the other bindings and for Lua. */
void open_array(lua_State *L) {
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"zeros", zeros},
                               {"array", make},
                               {"parts", parts},
                               {"is_array", is_array},
                               {"is_real", holds_reals},
                               {0}},
                  0);
    luaL_newmetatable(L, type_name);
    set_string(L, "__metatable", "array");
    luaL_setfuncs(L, (luaL_Reg[]){{"__newindex", set}, {"__len", length}, {"__eq", equal}, {0}}, 0);
    lua_newtable(L);
    luaL_setfuncs(L, (luaL_Reg[]){{"copy", copy}, {"reshape", reshape}, {0}}, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -4, "array_methods");
    push_ipairs_iterator(L);
    lua_pushcclosure(L, get, 2);
    lua_setfield(L, -2, "__index");
    lua_setfield(L, -2, "array_metatable");
}
