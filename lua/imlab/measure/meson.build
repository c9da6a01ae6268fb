embedded += files(
  'analysis.lua',
  'batches.lua',
  'checkpoint.lua',
  'complexity.lua',
  'corrections.lua',
  'dataset.lua',
  'live.lua',
  'matching.lua',
  'outputs.lua',
  'papr.lua',
  'ration.lua',
  'refine.lua',
  'replay.lua',
  'splitting.lua',
  'sweep.lua',
  'theory.lua',
  'training.lua',
  'vary.lua',
)

subdir('required')
