library_sources += files(
  'amplifier.c',
  'covariance.c',
  'expansion.c',
  'fading.c',
  'interference.c',
  'motion.c',
  'multipath.c',
  'ofdm.c',
  'oscillator.c',
  'rays.c',
  'responses.c',
  'tap_fit.c',
)
