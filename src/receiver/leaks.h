/* What interference makes of the training, and so of the estimate. */
#ifndef RECEIVER_LEAKS_H
#define RECEIVER_LEAKS_H

#include "receiver/noise.h"

/* Fills the model's leaks and learnt_loss, and corrects its leak_share. It needs training_weight.
 */
bool leaks_probe(noise_model *m, fft *plan, arena *memory, arena *scratch, imlab_error *error);

#endif
