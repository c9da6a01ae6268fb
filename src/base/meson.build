library_sources += files(
  'arena.c',
  'catalogue.c',
  'common.c',
  'combine.c',
  'error.c',
  'fft.c',
  'linalg.c',
  'plain_locale.c',
  'random.c',
  'shortlist.c',
)
