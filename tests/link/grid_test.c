/* Where subblocks lie, against layouts that are written out by hand. */
#include "setup/params.h"
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static link_grid laid_out(link_grid grid, arena *memory) {
    imlab_error error;
    assert_true(grid_lay_out(&grid, memory, &error));
    return grid;
}

/* A picture has a line for each symbol. Element n of subblock g is the letter number g, in capitals
 * for n = 0. Training shows as its antenna, a second slot as +, and an empty cell as a dot. */
static void assert_picture(link_grid wanted, const char *picture) {
    arena memory = {0};
    const link_grid grid = laid_out(wanted, &memory);
    const int cells = grid_frame_symbols(&grid) * grid.nfft;
    char *drawn = TAKE(&memory, char, cells + 1);
    for (int i = 0; i < cells; i++) {
        const grid_symbol *s = &grid.symbol[i / grid.nfft];
        const int cell = s->layout->cell[i % grid.nfft];
        drawn[i] = (char)(cell == CELL_TRAINING ? '0' + s->trainer : ".+"[cell]);
    }
    for (int g = 0; g < grid.subblocks; g++)
        for (int n = 0; n < grid.n; n++) {
            assert_int_equal(drawn[grid_position(&grid, g, n)], '+');
            drawn[grid_position(&grid, g, n)] = (char)((n ? 'a' : 'A') + g);
        }
    assert_string_equal(drawn, picture);
    arena_free(&memory);
}

static void subblocks_lie_in_order_or_interleaved(void **unused) {
    (void)unused;
    link_grid grid = {.nfft = 8, .used = 6, .symbols = 2, .n = 2, .slots = 1};
    assert_picture(grid, ".AaBbCc."
                         ".DdEeFf.");
    grid.interleave = grid.dc_null = true;
    assert_picture(grid, ".ABC.abc"
                         ".DEF.def");
}

static void training_opens_and_closes_the_frame(void **unused) {
    (void)unused;
    assert_picture(
        (link_grid){
            .nfft = 6, .used = 4, .symbols = 2, .n = 2, .slots = 2, .training = 2, .closing = 2},
        ".0000."
        ".1111."
        ".AaBb."
        ".++++."
        ".0000."
        ".1111.");
}

/* Every third subcarrier of symbol 0, none of symbol 1, and all of symbol 2. */
static bool is_in_comb(const link_grid *grid, int symbol, int k) {
    (void)grid;
    return symbol == 2 || (symbol == 0 && k % 3 == 0);
}

static void symbols_hold_as_many_subblocks_as_fit(void **unused) {
    (void)unused;
    link_grid grid = {.nfft = 8,
                      .used = 8,
                      .symbols = 4,
                      .interleave = true,
                      .n = 2,
                      .slots = 1,
                      .is_reserved = is_in_comb};
    assert_picture(grid, ".AB.ab.."
                         "CDEFcdef"
                         "........"
                         "GHIJghij");
    grid.slots = 2;
    assert_picture(grid, ".AB.ab.."
                         ".++.++.."
                         "........"
                         "........");
}

/* Half of the cells give half of the bits for half of the energy. */
static bool is_odd(const link_grid *grid, int symbol, int k) {
    (void)grid;
    return (symbol + k) % 2;
}

static void empty_cells_cost_rate_and_no_energy(void **unused) {
    (void)unused;
    imlab_error error;
    imlab_link *full = imlab_link_open(NULL, &error), *half = link_begin(&error);
    half->grid.is_reserved = is_odd;
    assert_true(link_finish(half, &error));
    assert_true(fabs(imlab_link_efficiency(half) / imlab_link_efficiency(full) - 0.5) < 1e-12);
    assert_true(fabs(imlab_link_n0(half, 10) / imlab_link_n0(full, 10) - 1) < 1e-12);
    imlab_link_close(full);
    imlab_link_close(half);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(subblocks_lie_in_order_or_interleaved),
        cmocka_unit_test(training_opens_and_closes_the_frame),
        cmocka_unit_test(symbols_hold_as_many_subblocks_as_fit),
        cmocka_unit_test(empty_cells_cost_rate_and_no_energy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
