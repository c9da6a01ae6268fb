binding_sources += files(
  'header.c',
  'mixer.c',
  'preamble.c',
  'resampler.c',
  'transmitter.c',
)
