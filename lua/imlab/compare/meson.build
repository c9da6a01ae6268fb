embedded += files(
  'diagnosis.lua',
  'init.lua',
  'relations.lua',
  'side.lua',
  'values.lua',
  'verdict.lua',
)
