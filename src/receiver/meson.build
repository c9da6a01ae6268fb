library_sources += files(
  'belief.c',
  'leaks.c',
  'noise.c',
  'tracking.c',
  'whitening.c',
)
