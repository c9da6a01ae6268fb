embedded += files(
  'arrays.lua',
  'choices.lua',
  'frames.lua',
  'glossary.lua',
  'init.lua',
  'keys.lua',
  'labs.lua',
  'links.lua',
  'plots.lua',
  'recordings.lua',
  'sweeps.lua',
  'words.lua',
)
