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
 * for n = 0. Training and pilots show as their antenna, a second slot as +, and an empty cell as a
 * dot. */
static void assert_picture(link_grid wanted, const char *picture) {
    arena memory = {0};
    const link_grid grid = laid_out(wanted, &memory);
    const int cells = grid_frame_symbols(&grid) * grid.nfft;
    char *drawn = TAKE(&memory, char, cells + 1);
    for (int i = 0; i < cells; i++) {
        const grid_symbol *s = &grid.symbol[i / grid.nfft];
        const int cell = s->layout->cell[i % grid.nfft];
        const int t = cell == CELL_TRAINING
                          ? s->trainer
                          : grid_pilot_antenna(&grid, i / grid.nfft, i % grid.nfft);
        drawn[i] = (char)(t >= 0 ? '0' + t : ".+"[cell]);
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

static void symbols_hold_as_many_subblocks_as_fit_between_the_pilots(void **unused) {
    (void)unused;
    link_grid grid = {.nfft = 9,
                      .used = 9,
                      .symbols = 4,
                      .interleave = true,
                      .pilot_spacing = 5,
                      .pilot_period = 3,
                      .tx = 2,
                      .n = 2,
                      .slots = 1};
    assert_picture(grid, "01ABa01b."
                         "CDEFcdef."
                         "GHIJghij."
                         "01KLk01l.");
    grid.slots = 2;
    assert_picture(grid, "01ABa01b."
                         "..+++..+."
                         "..CDc..d."
                         "01+++01+.");
    grid.slots = 1;
    grid.pilot_spacing = 2;
    assert_picture(grid, "010101010"
                         "ABCDabcd."
                         "EFGHefgh."
                         "010101010");
}

/* Of 512 subcarriers 256 have pilots and 256 data, or 206 and 304 with two to spare. */
static void pilots_cost_rate_and_energy_and_empty_cells_only_rate(void **unused) {
    (void)unused;
    imlab_error error;
    imlab_link *full = imlab_link_open(NULL, &error);
    const struct {
        const char *setting;
        double pilots, data;
    } cases[] = {{"pilot_spacing=4", 256, 256}, {"pilot_spacing=5", 206, 304}};
    for (int i = 0; i < LENGTH(cases); i++) {
        imlab_link *link = imlab_link_open((const char *[]){cases[i].setting, NULL}, &error);
        assert_true(fabs(imlab_link_efficiency(link) / imlab_link_efficiency(full) -
                         cases[i].data / 512) < 1e-12);
        assert_true(fabs(imlab_link_n0(link, 10) / imlab_link_n0(full, 10) - 1 -
                         cases[i].pilots / cases[i].data) < 1e-12);
        imlab_link_close(link);
    }
    imlab_link_close(full);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(subblocks_lie_in_order_or_interleaved),
        cmocka_unit_test(training_opens_and_closes_the_frame),
        cmocka_unit_test(symbols_hold_as_many_subblocks_as_fit_between_the_pilots),
        cmocka_unit_test(pilots_cost_rate_and_energy_and_empty_cells_only_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
