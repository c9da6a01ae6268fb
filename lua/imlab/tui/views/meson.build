embedded += files(
  'channel.lua',
  'errors.lua',
  'figure.lua',
  'help.lua',
  'init.lua',
  'mapping.lua',
  'output.lua',
  'signal.lua',
  'subblocks.lua',
  'sweep.lua',
  'table.lua',
)
