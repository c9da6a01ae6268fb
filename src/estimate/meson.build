library_sources += files(
  'estimator.c',
  'lmmse.c',
  'ls.c',
  'registry.c',
)
