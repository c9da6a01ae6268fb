/* What both forms of soft cancelling share. */
#ifndef DETECT_PARTS_CANCELLING_H
#define DETECT_PARTS_CANCELLING_H

/* However sure the priors are, an antenna is taken to leave this share of the noise behind. Its
 * column of H would otherwise be too faint to filter in single precision. */
#define LEAST_LEFT_OVER 1e-3F

#endif
