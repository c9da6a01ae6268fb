library_sources += files(
  'afdm.c',
  'dft_s.c',
  'otfs.c',
  'registry.c',
  'waveform.c',
)
