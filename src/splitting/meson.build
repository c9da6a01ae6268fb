library_sources += files(
  'colouring.c',
  'detection.c',
  'example.c',
  'levels.c',
  'moves.c',
  'particles.c',
)
