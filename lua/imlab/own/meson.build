embedded += files(
  'batch.lua',
  'bytecode.lua',
  'code.lua',
  'fingerprint.lua',
  'kind.lua',
  'one_version.lua',
  'options.lua',
  'parallel.lua',
  'prints.lua',
  'process.lua',
  'sources.lua',
  'wire.lua',
)
