embedded += files(
  'explain.lua',
  'link.lua',
  'list.lua',
  'results.lua',
  'stages.lua',
)
