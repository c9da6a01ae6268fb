/* Operators and element-wise methods of arrays. */
#include "base/linalg.h"
#include "bind/bind.h"

/* Multiplications in one product: under a second. */
static const double largest_product = 0x1p29;

enum { ELEMENTS_BETWEEN_CHECKS = 1 << 16 };

/* A plain number becomes `holder`, which saves an allocation in the commonest case. */
static const array *operand(lua_State *L, int index, array *holder, cplx *value) {
    if (lua_type(L, index) == LUA_TNUMBER) {
        *value = lua_tonumber(L, index);
        *holder = (array){.is_real = true, .data = value};
        return holder;
    }
    const array *other = array_test(L, 3 - index);
    bool pairs = lua_istable(L, index) && other && lua_rawlen(L, index) > 0;
    if (pairs) { /* deeper than the other operand: its innermost lists are {re, im} */
        lua_pushvalue(L, index);
        pairs = array_convert(L, -1, ANY_RANK, "an operand")->shape.rank == other->shape.rank + 1;
        lua_pop(L, 1);
    }
    return array_convert(L, index, pairs ? other->shape.rank : ANY_RANK, "an operand");
}

static _Noreturn void refuse_shapes(lua_State *L, const array *a, const array *b,
                                    const char *rule) {
    imlab_error error;
    error_write(&error, "the operands are ");
    shape_describe(a->shape, &error);
    error_append(&error, " and ");
    shape_describe(b->shape, &error);
    raise_error(L, "%s; %s", error.message, rule);
}

/* Real numbers go back to being Lua's own. */
static int finish(lua_State *L, const array *result) {
    if (result->shape.rank == 0 && result->is_real)
        lua_pushnumber(L, creal(*result->data));
    return 1;
}

static cplx apply(int operation, cplx a, cplx b, bool is_real) {
    switch (operation) {
    case '+': return a + b;
    case '-': return a - b;
    case '/': return cimag(b) == 0 ? a / creal(b) : a / b;
    case '^': return is_real ? pow(creal(a), creal(b)) : b == 2 ? a * a : cpow(a, b);
    default: return a * b;
    }
}

static int matrix_product(lua_State *L, const array *a, const array *b) {
    int inner = a->shape.dims[a->shape.rank - 1];
    if (a->shape.rank > 2 || b->shape.rank > 2 || a->shape.rank + b->shape.rank == 2 ||
        inner != b->shape.dims[0])
        refuse_shapes(
            L, a, b, "* is the matrix product, whose inner sizes must agree (see :times and :dot)");
    int rows = array_count(a) / inner, columns = array_count(b) / inner;
    if ((double)rows * inner * columns > largest_product)
        refuse_shapes(L, a, b, "their product passes the limit of 2^29 multiplications");
    shape s =
        a->shape.rank == b->shape.rank ? (shape){2, {rows, columns}} : (shape){1, {rows * columns}};
    linalg_multiply(a->data, b->data, array_new(L, s, a->is_real && b->is_real)->data, rows, inner,
                    columns);
    return 1;
}

/* The operation is the upvalue: a character of "+-*^/", or '.' for the element-wise product. */
static int binary(lua_State *L) {
    int operation = (int)lua_tointeger(L, lua_upvalueindex(1));
    array holders[2];
    cplx values[2];
    const array *a = operand(L, 1, holders, values), *b = operand(L, 2, holders + 1, values + 1);
    bool both = a->shape.rank > 0 && b->shape.rank > 0;
    if (both && operation == '*')
        return matrix_product(L, a, b);
    if (both && !shape_equal(a->shape, b->shape))
        refuse_shapes(L, a, b, "they must have one shape, or one must be a number");
    array *out = array_new(L, a->shape.rank ? a->shape : b->shape, a->is_real && b->is_real);
    for (int i = array_count(out) - 1; i >= 0; i--) {
        cplx z = apply(operation, a->data[a->shape.rank ? i : 0], b->data[b->shape.rank ? i : 0],
                       out->is_real);
        out->data[i] = out->is_real ? creal(z) : z;
        if (i % ELEMENTS_BETWEEN_CHECKS == 0)
            interrupt_check(L);
    }
    return finish(L, out);
}

typedef enum { NEGATE, CONJUGATE, EXPONENTIAL, FLOOR, MAGNITUDE, ENERGY, ANGLE } unary_operation;

static int unary(lua_State *L) {
    unary_operation operation = (unary_operation)lua_tointeger(L, lua_upvalueindex(1));
    const array *a = array_convert(L, 1, ANY_RANK, "the array");
    array *out = array_new(L, a->shape, a->is_real || operation >= MAGNITUDE);
    for (int i = array_count(a) - 1; i >= 0; i--) {
        cplx z = a->data[i];
        switch (operation) {
        case NEGATE: z = -z; break;
        case CONJUGATE: z = conj(z); break;
        case EXPONENTIAL: z = cexp(z); break;
        case FLOOR: z = floor(creal(z)); break;
        case MAGNITUDE: z = cabs(z); break;
        case ENERGY: z = energy(z); break;
        case ANGLE: z = carg(z); break;
        }
        out->data[i] = out->is_real ? creal(z) : z;
        if (i % ELEMENTS_BETWEEN_CHECKS == 0)
            interrupt_check(L);
    }
    return finish(L, out);
}

static int sum(lua_State *L) {
    const array *a = array_convert(L, 1, ANY_RANK, "the array");
    array *out = array_new(L, (shape){0}, a->is_real);
    for (int i = array_count(a) - 1; i >= 0; i--)
        *out->data += a->data[i];
    return finish(L, out);
}

static int complementary_error(lua_State *L) {
    lua_pushnumber(L, erfc(luaL_checknumber(L, 1)));
    return 1;
}

static void set_operation(lua_State *L, const char *name, lua_CFunction function, int operation) {
    lua_pushinteger(L, operation);
    lua_pushcclosure(L, function, 1);
    lua_setfield(L, -2, name);
}

void open_algebra(lua_State *L) {
    lua_getfield(L, -1, "array_metatable");
    set_operation(L, "__add", binary, '+');
    set_operation(L, "__sub", binary, '-');
    set_operation(L, "__mul", binary, '*');
    set_operation(L, "__div", binary, '/');
    set_operation(L, "__pow", binary, '^');
    set_operation(L, "__unm", unary, NEGATE);
    lua_getfield(L, -2, "array_methods");
    set_operation(L, "times", binary, '.');
    set_operation(L, "conj", unary, CONJUGATE);
    set_operation(L, "exp", unary, EXPONENTIAL);
    set_operation(L, "abs", unary, MAGNITUDE);
    set_operation(L, "abs2", unary, ENERGY);
    set_operation(L, "arg", unary, ANGLE);
    luaL_setfuncs(L, (luaL_Reg[]){{"sum", sum}, {0}}, 0);
    lua_pop(L, 2);
    set_operation(L, "floor", unary, FLOOR);
    luaL_setfuncs(L, (luaL_Reg[]){{"erfc", complementary_error}, {0}}, 0);
}
