library_sources += files(
  'antennas.c',
  'build_trellis.c',
  'combinations.c',
  'decide.c',
  'listing.c',
  'paths.c',
  'posteriors.c',
  'slots.c',
  'subblock.c',
  'windows.c',
  'words.c',
)
