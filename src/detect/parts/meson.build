library_sources += files(
  'filter.c',
  'linear.c',
  'search.c',
  'survivors.c',
  'words.c',
)
