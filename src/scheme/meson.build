library_sources += files(
  'alamouti.c',
  'ci.c',
  'dual_mode.c',
  'gsm.c',
  'iq.c',
  'ofdm_im.c',
  'qsm.c',
  'registry.c',
  'sm.c',
  'spread.c',
  'ssk.c',
  'users.c',
  'vblast.c',
)

subdir('parts')
