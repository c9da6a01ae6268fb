library_sources += files(
  'codebook.c',
  'constellation.c',
  'design.c',
  'draws.c',
  'grid.c',
  'mapping.c',
  'profile.c',
  'trellis.c',
)
