embedded += files(
  'explain.lua',
  'link.lua',
  'list.lua',
  'results.lua',
  'sets.lua',
  'stages.lua',
)
