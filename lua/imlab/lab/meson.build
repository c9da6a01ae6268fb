embedded += files(
  'bare.lua',
  'init.lua',
  'marks.lua',
  'measured.lua',
  'number.lua',
  'question.lua',
  'record.lua',
  'rehearsal.lua',
  'sitting.lua',
)
