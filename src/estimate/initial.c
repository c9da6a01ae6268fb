/* An outdated channel: the true H at the frame's first sample, held. */
#include "channel/motion.h"
#include "estimate/estimator.h"

/* E|g0 - g(symbol)|^2 */
static double drift(const link_receiver *receiver, fading_part part, int symbol) {
    return fmax(0, 1 + creal(motion_between_symbols(receiver, part, 0)) -
                       2 * creal(motion_since_start(receiver, part, symbol)));
}

static bool prepare(estimator *e, arena *memory, imlab_error *error) {
    const int symbols = e->receiver->grid->symbols;
    link_propagation room;
    const link_receiver turning = motion_of_oscillator(e->receiver, &room);
    double *missed = e->own = TAKE(memory, double, symbols);
    for (int symbol = 0; missed && symbol < symbols && !cancelled(e->cancel); symbol++) {
        for (fading_part part = 0; part < FADING_PARTS; part++)
            missed[symbol] += fading_part_power(e->receiver->propagation, part) *
                              drift(e->receiver, part, symbol);
        e->missed_turn += drift(&turning, SCATTERED_PART, symbol) / symbols;
    }
    return arena_check(memory, error);
}

static void add_errors(const estimator *e, training_conditions given, int t, double weight,
                       double *errors) {
    (void)given;
    (void)t;
    const link_grid *grid = e->receiver->grid;
    const double *missed = e->own;
    for (int cell = 0; cell < grid->symbols * grid->used; cell++)
        errors[grid_used_position(grid, cell)] += weight * missed[cell / grid->used];
}

const estimator_kind initial_estimator = {
    .entry = {"initial", "the true H at the frame's first sample, held while the channel moves on"},
    .title = "initial H",
    .prepare_cells = prepare,
    .add_errors = add_errors,
    .holds_first_h = true,
};
