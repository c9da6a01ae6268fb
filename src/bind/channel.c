/* Users' own channels: delay profiles, and sets of draws. */
#include "base/hash.h"
#include "bind/bind.h"

static bool set_paths(lua_State *L, imlab_link *link, int data, imlab_error *error) {
    const array *delays = array_field(L, data, "delays", 1),
                *powers = array_field(L, data, "powers", 1);
    int count = array_count(delays);
    if (count > MAX_PATHS || array_count(powers) != count)
        return FAIL(error,
                    "a channel has %d delays and %d powers; it needs as many of each, up to %d",
                    count, array_count(powers), MAX_PATHS);
    link->propagation.profile.count = count;
    link->propagation.delays_in_seconds = lua_getfield(L, data, "seconds") != LUA_TNIL;
    double total = 0;
    for (int i = 0; i < count; i++) {
        link->propagation.profile.delay[i] = creal(delays->data[i]);
        total += link->propagation.profile.power[i] = creal(powers->data[i]);
        if (link->propagation.profile.delay[i] < 0 || link->propagation.profile.power[i] < 0)
            return FAIL(error, "path %d has a negative delay or power; both must be 0 or more",
                        i + 1);
    }
    return total > 0 || FAIL(error, "a channel needs a path with some power");
}

static int size_field(lua_State *L, int index, const char *key, int most) {
    lua_getfield(L, index, key);
    return check_range(L, -1, key, 1, most);
}

/* An array of so many values that the table holds itself, or NULL. */
static const cplx *kept_values(lua_State *L, int index, const char *key, double count) {
    lua_getfield(L, index, key);
    const array *a = array_test(L, -1);
    return a && shape_size(a->shape) == count ? a->data : NULL;
}

/* false, "set" or "each" */
static draws_scaling scaling_of(lua_State *L, int index) {
    static const char *const names[] = {"set", "each", NULL};
    return lua_toboolean(L, index)
               ? (draws_scaling)(SCALE_SET + luaL_checkoption(L, index, NULL, names))
               : SCALE_NONE;
}

static void set_draws(lua_State *L, channel_draws *d, int index) {
    d->count = size_field(L, index, "count", ARRAY_MAX_COUNT);
    d->rx = size_field(L, index, "rx", MAX_RX);
    d->tx = size_field(L, index, "tx", MAX_TX);
    lua_getfield(L, index, "of");
    d->of_responses = strcmp(luaL_checkstring(L, -1), "responses") == 0;
    d->length = size_field(L, index, "length", d->of_responses ? MAX_NFFT : MAX_PATHS);
    lua_getfield(L, index, "fingerprint");
    const char *fingerprint = luaL_checkstring(L, -1);
    d->fingerprint = hash_bytes(HASH_START, fingerprint, strlen(fingerprint));
    lua_getfield(L, index, "normalise");
    d->scaling = scaling_of(L, -1);
    d->powers = kept_values(L, index, "powers", d->length);
    d->values = d->powers
                    ? kept_values(L, index, "values", (double)d->count * d->rx * d->tx * d->length)
                    : NULL;
}

/* The set has a unit for its delays if each draw has its own. */
static void set_own_delays(lua_State *L, channel_draws *d, int index) {
    d->has_own_delays = !d->of_responses && lua_getfield(L, index, "unit") == LUA_TSTRING;
    if (!d->has_own_delays)
        return;
    d->delays_are_in_ns = strcmp(lua_tostring(L, -1), "ns") == 0;
    d->delays = kept_values(L, index, "delays", (double)d->count * d->length);
    d->has_delays_by_pair = !d->delays;
    if (!d->delays)
        d->delays = kept_values(L, index, "delays", (double)d->count * draws_size(d));
    if (!d->delays)
        d->values = NULL;
}

bool channel_bind(lua_State *L, imlab_link *link, imlab_error *error) {
    int data = lua_gettop(L);
    link->propagation.channel = CUSTOM;
    if (lua_getfield(L, data, "draws") == LUA_TTABLE) {
        set_draws(L, &link->propagation.draws, data + 1);
        set_own_delays(L, &link->propagation.draws, data + 1);
    }
    if (link->propagation.draws.of_responses || link->propagation.draws.has_own_delays)
        return true;
    return set_paths(L, link, data, error) &&
           (!link->propagation.draws.count ||
            link->propagation.profile.count == link->propagation.draws.length ||
            FAIL(error, "the channel has %d delays for %d taps", link->propagation.profile.count,
                 link->propagation.draws.length));
}

/* arrange_draws(array, order, of_responses, in_fft_order, normalise) returns values, powers, and
 * how many draws are all 0. */
static int arrange(lua_State *L) {
    const array *given = array_check(L, 1, ARRAY_MAX_RANK, "the draws");
    const array *order =
        array_check_shape(L, 2, (shape){1, {ARRAY_MAX_RANK}}, "the order", "[axis]");
    draws_layout layout = {.of_responses = lua_toboolean(L, 3),
                           .in_fft_order = lua_toboolean(L, 4),
                           .scaling = scaling_of(L, 5)};
    unsigned seen = 0;
    for (int axis = 0; axis < ARRAY_MAX_RANK; axis++) {
        layout.order[axis] = (int)fmax(1, fmin(ARRAY_MAX_RANK, creal(order->data[axis]))) - 1;
        seen |= 1U << layout.order[axis];
    }
    luaL_argcheck(L, seen == 15 && given->shape.rank == ARRAY_MAX_RANK, 2,
                  "not an order of four axes");
    array *values = array_new(L, draws_shape(given, &layout), false);
    array *powers =
        array_new(L, (shape){1, {values->shape.dims[layout.of_responses ? 1 : 3]}}, true);
    imlab_error error;
    check_ok(L, draws_arrange(given, &layout, values, powers->data, &error), &error);
    array_freeze(values);
    array_freeze(powers);
    lua_pushinteger(L, draws_count_empty(values));
    return 3;
}

void open_channel(lua_State *L) {
    luaL_setfuncs(L, (luaL_Reg[]){{"arrange_draws", arrange}, {0}}, 0);
    set_integer(L, "max_paths", MAX_PATHS);
    set_integer(L, "max_tx", MAX_TX);
    set_integer(L, "max_rx", MAX_RX);
    set_integer(L, "max_nfft", MAX_NFFT);
}
