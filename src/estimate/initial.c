/* An outdated channel: the true H at the frame's first sample, held. */
#include "channel/motion.h"
#include "estimate/estimator.h"

/* E|g0 - g(symbol)|^2, for each symbol. */
static bool prepare(estimator *e, arena *memory, imlab_error *error) {
    const link_receiver *receiver = e->receiver;
    double *missed = e->own = TAKE(memory, double, receiver->grid->symbols);
    for (fading_part part = 0; missed && part < FADING_PARTS; part++) {
        const double power = fading_part_power(receiver->propagation, part);
        const double kept = creal(motion_between_symbols(receiver, part, 0));
        for (int symbol = 0; symbol < receiver->grid->symbols && !cancelled(e->cancel); symbol++)
            missed[symbol] +=
                power * fmax(0, 1 + kept - 2 * creal(motion_since_start(receiver, part, symbol)));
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
