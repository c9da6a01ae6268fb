embedded += files(
  'bracket.lua',
  'fit.lua',
  'probe.lua',
  'search.lua',
)
