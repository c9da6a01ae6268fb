embedded += files(
  'calls.lua',
  'catalogue.lua',
  'functions.lua',
  'init.lua',
  'inline.lua',
  'parent.lua',
  'places.lua',
  'requests.lua',
)
