library_sources += files(
  'check.c',
  'complexity.c',
  'detect.c',
  'greedy.c',
  'k_best.c',
  'ml.c',
  'ml_brute.c',
  'mmse.c',
  'mmse_llr.c',
  'near_ml.c',
  'osic.c',
  'registry.c',
  'users.c',
  'zf.c',
)

subdir('parts')
