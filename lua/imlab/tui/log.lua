-- What is printed while the screen is open.
local focus = require "imlab.tui.focus"
local screen = require "imlab.screen"
local text = require "imlab.util.text"

local log = {}

local KEPT_LINES = 5000

--- Moves it into the log. One line is also the message, unless the output view shows it already,
--- or it is a detector's print that would hide the progress of a sweep.
---@param ui Ui
function log.collect(ui)
  local output = screen.take_output()
  if output == "" then return end
  local lines = text.lines((output:gsub("^\n", "")))
  for i = math.max(1, #lines - KEPT_LINES), #lines do
    ui.log[#ui.log + 1] = text.safe(lines[i])
  end
  ui.log = table.move(ui.log, math.max(1, #ui.log - KEPT_LINES + 1), #ui.log, 1, {})
  if ui.view == "output" then
    ui.scroll.output = 0
  elseif #lines == 1 and (not ui.job or lines[1]:find("^imlab: ")) then
    ui.message = ui.log[#ui.log]:gsub("^imlab: ", "")
  elseif not ui.job then
    focus.open(ui, "output")
  end
end

return log
