-- Which subblocks are wrong, and the selected one explained.
local Frame = require "imlab.values.frame"
local bars = require "imlab.plot.bars"
local errors = require "imlab.plot.errors"
local explain = require "imlab.reports.explain"
local figure = require "imlab.tui.views.figure"
local focus = require "imlab.tui.focus"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local view = { move = focus.move_subblock, hint = "I wrong index, S wrong symbol, x next" }

local LEAST_PLOT, LARGEST_PLOT, HEADING_ROW = 9, 14, 4

---@return string
function view.plot() return "llr" end

--- A character for each subblock of the antenna, around the selected one, and the first one's number.
---@param ui Ui
---@param frame Frame
---@param width integer
---@return string
---@return integer
local function strip(ui, frame, width)
  local wrong, cells = errors.by_place(frame)[ui.antenna], {}
  local first = math.max(1, math.min(ui.subblock - width // 2, frame.link.subblocks - width + 1))
  for g = first, math.min(first + width - 1, frame.link.subblocks) do
    cells[#cells + 1] = errors.letter(wrong[g], g == ui.subblock)
  end
  return table.concat(cells), first
end

--- One bar a line, for the size of a value, behind its sign.
---@param values number[]
---@param cells integer
---@return string[]
local function signed_bars(values, cells)
  local largest, drawn = 1e-300, {}
  for _, x in ipairs(values) do
    largest = math.max(largest, math.abs(x))
  end
  for n, x in ipairs(values) do
    local bar = (x < 0 and "-" or "+") .. bars.sideways(math.abs(x) / largest * cells)
    drawn[n] = text.coloured(bar, x < 0 and text.YELLOW or text.CYAN)
  end
  return drawn
end

--- Where a plot of the LLRs has no room, they stand as bars beside the table, if they can.
---@param ui Ui
---@param frame Frame
---@param lines string[]
---@param width integer
local function add_bars(ui, frame, lines, width)
  local margin = text.width(lines[HEADING_ROW]) + 4
  local link = frame.link
  if not frame.llr or link.streams < link.tx or link.k == link.n or width - margin < 5 then
    return
  end
  local llr = frame.llr[ui.antenna][ui.subblock]:table()
  for n, bar in ipairs(signed_bars(llr, math.min(24, width - margin - 1))) do
    lines[HEADING_ROW + n] = text.pad(lines[HEADING_ROW + n], margin) .. bar
  end
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
---@return function
function view.draw(ui, width, height)
  local frame = Frame.finished(workspace.frame())
  local explained, marks, first =
    explain.lines(frame, ui.antenna, ui.subblock, width), strip(ui, frame, width)
  local room = height - 1 - #text.fold(explained, width)
  if room < LEAST_PLOT then add_bars(ui, frame, explained, width) end
  local lines = text.append({ marks }, text.fold(explained, width))
  if room >= LEAST_PLOT then
    text.append(lines, (figure.draw(ui, "llr", math.min(width, 90), math.min(room, LARGEST_PLOT))))
  end
  return lines,
    function(column, row)
      if row == 1 then ui.subblock = math.min(first + column - 1, frame.link.subblocks) end
    end
end

return view
