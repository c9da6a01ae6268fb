embedded += files(
  'band.lua',
  'causes.lua',
  'flaws.lua',
  'occupancy.lua',
  'receive.lua',
  'source.lua',
  'transmit.lua',
)
