embedded += files(
  'band.lua',
  'transmit.lua',
)
