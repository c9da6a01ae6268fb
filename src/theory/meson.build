library_sources += files(
  'bounds.c',
  'exact.c',
  'mse.c',
  'semi_analytic.c',
  'spectrum.c',
  'theory.c',
)
