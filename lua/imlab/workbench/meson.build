embedded += files(
  'cli.lua',
  'command.lua',
  'complete.lua',
  'dialect.lua',
  'launcher.lua',
  'prompt.lua',
  'scope.lua',
  'source.lua',
  'traceback.lua',
  'workspace.lua',
)
