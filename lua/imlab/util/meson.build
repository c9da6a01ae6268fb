embedded += files(
  'base64.lua',
  'check.lua',
  'progress.lua',
  'serialize.lua',
  'settings.lua',
  'text.lua',
  'value.lua',
)
