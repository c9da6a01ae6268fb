kernel_sources += files(
  'banded.c',
  'equalizer.c',
  'fft.c',
  'filter.c',
  'normal.c',
  'words.c',
)
