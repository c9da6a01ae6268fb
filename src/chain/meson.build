library_sources += files(
  'exit.c',
  'frame.c',
  'observe.c',
  'rate.c',
  'registry.c',
  'signals.c',
  'stage.c',
)

subdir('stages')
