library_sources += files(
  'estimator.c',
  'initial.c',
  'lines.c',
  'lmmse.c',
  'ls.c',
  'registry.c',
  'users.c',
  'wiener.c',
)
