library_sources += files(
  'dense.c',
  'equalizer.c',
  'observation.c',
  'registry.c',
  'users.c',
)
