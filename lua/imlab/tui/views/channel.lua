-- The channel and its estimate, or the grid with the pilots.
local figure = require "imlab.tui.views.figure"

local view, kind = figure.view("channel", "Enter: H or the pilots"), "channel"

---@param ui table
function view.enter(ui)
  ui.shows_pilots = not ui.shows_pilots
  kind = ui.shows_pilots and "pilots" or "channel"
end

---@return string
function view.plot() return kind end

---@param ui table
---@param width integer
---@param height integer
---@return string[]
---@return function
function view.draw(ui, width, height)
  kind = ui.shows_pilots and "pilots" or "channel"
  return figure.draw(ui, kind, width, height)
end

return view
