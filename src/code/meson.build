library_sources += files(
  'code.c',
  'convolutional.c',
  'registry.c',
)

subdir('ldpc')
