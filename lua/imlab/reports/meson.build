embedded += files(
  'equalizer.lua',
  'estimate.lua',
  'explain.lua',
  'html.lua',
  'link.lua',
  'list.lua',
  'listing.lua',
  'results.lua',
  'sets.lua',
  'stages.lua',
)
