embedded += files(
  'bracket.lua',
  'fit.lua',
  'init.lua',
  'probe.lua',
  'search.lua',
)
