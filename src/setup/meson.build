library_sources += files(
  'channel.c',
  'draws.c',
  'equalizer.c',
  'label.c',
  'params.c',
  'pilots.c',
  'resolve.c',
  'revision.c',
)
