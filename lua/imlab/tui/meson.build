embedded += files(
  'actions.lua',
  'box.lua',
  'chain.lua',
  'events.lua',
  'focus.lua',
  'frames.lua',
  'init.lua',
  'input.lua',
  'jobs.lua',
  'layout.lua',
  'line.lua',
  'log.lua',
  'panel.lua',
  'panes.lua',
  'parameters.lua',
  'play.lua',
  'ranges.lua',
  'screenful.lua',
  'work.lua',
)

subdir('views')
