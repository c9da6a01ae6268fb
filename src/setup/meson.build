library_sources += files(
  'channel.c',
  'draws.c',
  'label.c',
  'params.c',
  'resolve.c',
  'revision.c',
)
