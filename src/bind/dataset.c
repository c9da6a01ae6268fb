/* What a dataset is made of: frames as far as the detector, and a file that is written in pieces.
 */
#include "bind/bind.h"
#include "chain/stage.h"
#include "estimate/users.h"
#include "io/elements.h"
#include "io/npy.h"
#include "io/save.h"
#include "sweep/worker.h"
#include <zlib.h>

static const char source_type[] = "imlab.source", draft_type[] = "imlab.draft";

typedef struct {
    sweep_curve curve;
    sweep_plan plan;
    worker worker;
    int capacity; /* frames */
    frame_inputs frame;
    float *y, *h; /* of all the frames in hand */
    uint8_t *bits;
    frame *chain; /* for whole grids, whose y and true H then take those places */
    bool by_planes, is_busy;
    arena memory;
} frame_source;

static int64_t check_count(lua_State *L, int index) {
    lua_Integer count = luaL_checkinteger(L, index);
    luaL_argcheck(L, count >= 0 && count < INT64_C(1) << 60, index, "out of range");
    return count;
}

static int close_source(lua_State *L) {
    frame_source *self = luaL_checkudata(L, 1, source_type);
    if (self->is_busy)
        return 0;
    if (self->worker.plan)
        worker_release(&self->worker);
    self->worker.plan = NULL;
    frame_close(self->chain);
    self->chain = NULL;
    arena_free(&self->memory);
    return 0;
}

static shape grid_shape(const imlab_link *link, int last_axes) {
    return (shape){2 + last_axes,
                   {grid_frame_symbols(&link->grid), link->grid.used, link->rx, link->tx}};
}

/* source(link, seed, isa, frames at a time, by_planes, of_grids) */
static int open_source(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    imlab_error error;
    check_ok(L, worker_can_transmit(link, &error), &error);
    lua_settop(L, 6);
    frame_source *self = new_object(L, source_type, sizeof *self);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    self->curve.link = link;
    self->plan = (sweep_plan){.curve = &self->curve,
                              .curves = 1,
                              .seed = (uint64_t)luaL_checkinteger(L, 2),
                              .kernels = kernels_check(L, 3)};
    if (lua_toboolean(L, 6)) {
        self->chain = frame_open(link, KEEP_DECISIONS, &interrupt_signal, &error);
        check_ok(L, self->chain, &error);
        luaL_argcheck(L, shape_size(grid_shape(link, 2)) <= ARRAY_MAX_COUNT, 1, "too large");
    }
    const int y_size = self->chain ? (int)shape_size(grid_shape(link, 1))
                                   : link->grid.subblocks * receiver_y_size(&link->receiver);
    const int h_size = y_size * link->tx;
    self->capacity = check_range(L, 4, "frames", 1, ARRAY_MAX_COUNT / h_size);
    self->by_planes = lua_toboolean(L, 5);
    self->frame =
        (frame_inputs){TAKE(&self->memory, cplx, y_size), TAKE(&self->memory, cplx, h_size),
                       TAKE(&self->memory, uint8_t, link->modem.channel_bits)};
    self->y = TAKE(&self->memory, float, 2 * self->capacity * y_size);
    self->h = TAKE(&self->memory, float, 2 * self->capacity * h_size);
    self->bits = TAKE(&self->memory, uint8_t, self->capacity * link->modem.channel_bits);
    check_ok(L, arena_check(&self->memory, &error), &error);
    self->worker = (worker){.plan = &self->plan, .cancel = &interrupt_signal};
    return 1;
}

/* Where a frame's subblocks go, among all those in hand. */
typedef struct {
    int first, count, total;
    bool by_planes; /* as MATLAB has it: the first index fastest, and the real parts first */
} placement;

static void store_values(const cplx *values, shape one, placement at, float *out) {
    int size = (int)shape_size(one);
    for (int i = 0; !at.by_planes && i < at.count * size; i++) {
        out[2 * (at.first * size + i)] = (float)creal(values[i]);
        out[2 * (at.first * size + i) + 1] = (float)cimag(values[i]);
    }
    for (int i = 0; at.by_planes && i < size; i++) {
        float *plane = out + column_major_index(one, i) * at.total + at.first;
        for (int g = 0; g < at.count; g++) {
            plane[g] = (float)creal(values[g * size + i]);
            plane[size * at.total + g] = (float)cimag(values[g * size + i]);
        }
    }
}

static void store_bits(const uint8_t *bits, shape one, placement at, uint8_t *out) {
    int size = (int)shape_size(one);
    if (!at.by_planes)
        COPY(out + at.first * size, bits, at.count * size);
    for (int i = 0; at.by_planes && i < size; i++) {
        uint8_t *plane = out + column_major_index(one, i) * at.total + at.first;
        for (int g = 0; g < at.count; g++)
            plane[g] = bits[g * size + i];
    }
}

/* take(first index, frames, n0) returns y, h and bits as bytes, and the detector's noise variance.
 */
static int take_frames(lua_State *L) {
    frame_source *self = luaL_checkudata(L, 1, source_type);
    if (!self->worker.plan || self->chain || self->is_busy)
        raise_error(L, "the source of frames is closed or busy");
    const imlab_link *link = self->curve.link;
    int64_t first = check_count(L, 2);
    int frames = check_range(L, 3, "frames", 1, self->capacity),
        total = frames * link->grid.subblocks;
    const double n0 = luaL_checknumber(L, 4);
    frame_knowledge known = {0};
    for (int i = 0; i < frames; i++) {
        imlab_error error;
        self->is_busy = true;
        bool ok = worker_transmit(&self->worker, 0, first + i, n0, self->frame, &known, &error);
        self->is_busy = false;
        check_ok(L, ok, &error);
        placement at = {i * link->grid.subblocks, link->grid.subblocks, total, self->by_planes};
        store_values(self->frame.y, (shape){2, {link->modem.n, link->receiver.h_rows}}, at,
                     self->y);
        store_values(self->frame.h, (shape){3, {link->modem.n, link->receiver.h_rows, link->tx}},
                     at, self->h);
        store_bits(self->frame.bits, (shape){2, {link->modem.streams, link->modem.p}}, at,
                   self->bits);
    }
    size_t y_bytes = (size_t)(total * receiver_y_size(&link->receiver)) * 2 * sizeof(float);
    lua_pushlstring(L, (char *)self->y, y_bytes);
    lua_pushlstring(L, (char *)self->h, y_bytes * (size_t)link->tx);
    lua_pushlstring(L, (char *)self->bits, (size_t)(total * link->modem.block_bits));
    lua_pushnumber(L, known.detector_n0);
    return 4;
}

/* The true H has the gain of users' stages, as an estimate would. */
static bool receive_grid(const frame_source *self, frame_id id, double n0, imlab_error *error) {
    frame *f = self->chain;
    const imlab_link *link = f->link;
    frame_start(f, id, n0);
    if (!frame_run_to(f, frame_find(f, &spectrum_signal)->stage, error))
        return false;
    users_list_received(&link->receiver, frame_input(f, &spectrum_signal)->values, self->frame.y);
    const frame_signal *truth = frame_input_of(f, &response_signal, f->stage);
    for (int i = 0, pairs = link->rx * link->tx; i < (int)shape_size(grid_shape(link, 2)); i++) {
        const int at = grid_used_position(&link->grid, i / pairs) % truth->shape.dims[0];
        self->frame.h[i] = f->belief.stage_gain * truth->values[at * pairs + i % pairs];
    }
    return true;
}

/* take_grids(first index, frames, n0) returns y and the true H as bytes. */
static int take_grids(lua_State *L) {
    frame_source *self = luaL_checkudata(L, 1, source_type);
    if (!self->chain || self->is_busy)
        raise_error(L, "the source of grids is closed or busy");
    const shape of_y = grid_shape(self->curve.link, 1), of_h = grid_shape(self->curve.link, 2);
    const int64_t first = check_count(L, 2);
    const int frames = check_range(L, 3, "frames", 1, self->capacity);
    const double n0 = luaL_checknumber(L, 4);
    for (int i = 0; i < frames; i++) {
        imlab_error error;
        self->is_busy = true;
        const bool ok =
            receive_grid(self, (frame_id){self->plan.seed, (uint64_t)(first + i)}, n0, &error);
        self->is_busy = false;
        check_ok(L, ok, &error);
        const placement at = {i, 1, frames, self->by_planes};
        store_values(self->frame.y, of_y, at, self->y);
        store_values(self->frame.h, of_h, at, self->h);
    }
    lua_pushlstring(L, (char *)self->y, (size_t)(frames * shape_size(of_y)) * 2 * sizeof(float));
    lua_pushlstring(L, (char *)self->h, (size_t)(frames * shape_size(of_h)) * 2 * sizeof(float));
    return 2;
}

/* pilots(link) returns pilots[s][k][t], and data[s][k], which is 1 on the cells of data. */
static int push_pilots(lua_State *L) {
    const imlab_link *link = link_check(L, 1);
    const link_grid *grid = &link->grid;
    const shape cells = grid_shape(link, 0);
    users_list_pilots(&link->radio,
                      array_new(L, (shape){3, {cells.dims[0], grid->used, grid->tx}}, false)->data);
    array *data = array_new(L, (shape){2, {cells.dims[0], grid->used}}, true);
    for (int i = 0; i < array_count(data); i++)
        data->data[i] =
            grid->symbol[i / grid->used].layout->cell[grid_used_subcarrier(grid, i % grid->used)] ==
            CELL_DATA;
    return 2;
}

static void push_rounded(lua_State *L, const cplx *values, shape size) {
    array *a = array_new(L, size, false);
    for (int i = 0; i < array_count(a); i++) {
        const float re = (float)creal(values[i]), im = (float)cimag(values[i]);
        a->data[i] = re + I * (double)im;
    }
}

/* last() returns y and h of the frame that was taken last, rounded as the file has them. */
static int last_frame(lua_State *L) {
    frame_source *self = luaL_checkudata(L, 1, source_type);
    if (!self->worker.plan || self->is_busy)
        raise_error(L, "the source of frames is closed or busy");
    const imlab_link *link = self->curve.link;
    const int count = link->grid.subblocks, rows = link->receiver.h_rows;
    push_rounded(L, self->frame.y, (shape){3, {count, link->modem.n, rows}});
    push_rounded(L, self->frame.h, (shape){4, {count, link->modem.n, rows, link->tx}});
    return 2;
}

/* draft(path, size) */
static int open_draft(lua_State *L) {
    const char *path = check_path(L, 1);
    size_t size = (size_t)check_count(L, 2);
    imlab_error error;
    check_ok(L, draft_open(new_object(L, draft_type, sizeof(save_draft)), path, size, NULL, &error),
             &error);
    return 1;
}

static save_draft *check_draft(lua_State *L) {
    save_draft *draft = luaL_checkudata(L, 1, draft_type);
    if (!draft->is_open)
        raise_error(L, "the file is closed");
    return draft;
}

/* write(offset, text, from, size): a part of the text, counted from 0, or else all of it. */
static int write_piece(lua_State *L) {
    bytes piece = bytes_check(L, 3);
    if (!lua_isnone(L, 4)) {
        size_t from = (size_t)check_count(L, 4), size = (size_t)check_count(L, 5);
        luaL_argcheck(L, from + size <= piece.size, 4, "outside the text");
        piece = (bytes){piece.data + from, size};
    }
    imlab_error error;
    check_ok(L, draft_write(check_draft(L), (size_t)check_count(L, 2), piece, &error), &error);
    return 0;
}

static int commit(lua_State *L) {
    imlab_error error;
    check_ok(L, draft_commit(check_draft(L), &error), &error);
    return 0;
}

static int discard(lua_State *L) {
    draft_discard(luaL_checkudata(L, 1, draft_type));
    return 0;
}

/* crc32(text, that of the text before) */
static int checksum(lua_State *L) {
    bytes text = bytes_check(L, 1);
    lua_pushinteger(L,
                    (lua_Integer)crc32_z((uLong)check_count(L, 2), (Bytef *)text.data, text.size));
    return 1;
}

/* npy_header(type, sizes...) */
static int npy_header(lua_State *L) {
    int64_t sizes[1 + ARRAY_MAX_RANK]; /* an array for each frame */
    int rank = MIN(lua_gettop(L) - 1, LENGTH(sizes));
    for (int i = 0; i < rank; i++)
        sizes[i] = check_count(L, i + 2);
    char header[NPY_HEADER_SIZE];
    npy_write_header(luaL_checkstring(L, 1), sizes, rank, header);
    lua_pushlstring(L, header, sizeof header);
    return 1;
}

void open_dataset(lua_State *L) {
    define_type(
        L, source_type,
        (luaL_Reg[]){{"take", take_frames}, {"take_grids", take_grids}, {"last", last_frame}, {0}},
        close_source);
    define_type(L, draft_type, (luaL_Reg[]){{"write", write_piece}, {"commit", commit}, {0}},
                discard);
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"source", open_source},
                               {"pilots", push_pilots},
                               {"draft", open_draft},
                               {"crc32", checksum},
                               {"npy_header", npy_header},
                               {0}},
                  0);
}
