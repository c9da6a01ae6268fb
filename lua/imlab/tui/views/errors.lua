-- The wrong subblocks of each antenna, under bars for the channel's strength.
local Frame = require "imlab.values.frame"
local bars = require "imlab.plot.bars"
local errors = require "imlab.plot.errors"
local focus = require "imlab.tui.focus"
local stages = require "imlab.reports.stages"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local view = { move = focus.move_subblock, hint = "I wrong index, S wrong symbol" }

local MARGIN, FOOT_DB, TOP_DB, WEAK_DB, TALLEST = 6, -20, 10, -5, 6
local BLOCKS = bars.UPRIGHT

---@return string
function view.plot() return "errors" end

--- The subblocks in a column. Where they are more than the columns, a column has several.
---@param column integer
---@param columns integer
---@param count integer
---@return integer
---@return integer
local function span(column, columns, count)
  local first = (column - 1) * count // columns + 1
  return first, math.max(first, column * count // columns)
end

--- Of each column: its least strength, its worst mistake, and the subblock that a click means.
---@param strength number[]
---@param wrong table<integer, table>
---@param columns integer
---@return {level: number, mistake: table?, subblock: integer, first: integer, last: integer}[]
local function summarise(strength, wrong, columns)
  local cells = {}
  for column = 1, columns do
    local first, last = span(column, columns, #strength)
    local cell = { level = math.huge, subblock = first, first = first, last = last }
    for g = first, last do
      cell.level = math.min(cell.level, strength[g])
      if wrong[g] and (not cell.mistake or wrong[g].in_index and not cell.mistake.in_index) then
        cell.mistake, cell.subblock = wrong[g], g
      end
    end
    cells[column] = cell
  end
  return cells
end

--- One row of the bars, which are `rows` high. Row 1 is the lowest.
---@param cells table[]
---@param row integer
---@param rows integer
---@return string
local function bar_row(cells, row, rows)
  local out = {}
  for column, cell in ipairs(cells) do
    local share = math.max(0, math.min(1, (cell.level - FOOT_DB) / (TOP_DB - FOOT_DB)))
    local eighths = math.max(1, math.ceil(share * rows * #BLOCKS)) - (row - 1) * #BLOCKS
    out[column] = eighths < 1 and " "
      or text.coloured(
        BLOCKS[math.min(eighths, #BLOCKS)],
        cell.level < WEAK_DB and text.YELLOW or text.CYAN
      )
  end
  return table.concat(out)
end

---@param ui Ui
---@param t integer
---@param cells table[]
---@param is_joint boolean
---@return string
local function letter_row(ui, t, cells, is_joint)
  local out = {}
  for column, cell in ipairs(cells) do
    out[column] = errors.letter(
      cell.mistake,
      (is_joint or t == ui.antenna) and ui.subblock >= cell.first and ui.subblock <= cell.last
    )
  end
  return text.pad(is_joint and "all" or "tx " .. t, MARGIN) .. table.concat(out)
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
---@return function
function view.draw(ui, width, height)
  local frame = Frame.finished(workspace.frame())
  local strength, where = errors.strength(frame)
  local wrong, count = errors.by_place(frame), frame.link.subblocks
  local lines, columns, at_row =
    text.wrap(stages.verdict(frame), width), math.min(width - MARGIN, 4 * count), {}
  local key =
    text.wrap(("Bars: power of the %s, %d to %d dB"):format(where, FOOT_DB, TOP_DB), width)
  local rows = math.max(1, math.min(TALLEST, (height - #lines - #key - 1) // #strength - 1))
  for t = 1, #strength do
    local cells = summarise(strength[t], wrong[t], columns)
    for row = rows, 0, -1 do
      lines[#lines + 1] = row > 0 and (" "):rep(MARGIN) .. bar_row(cells, row, rows)
        or letter_row(ui, t, cells, #strength < frame.link.tx)
      at_row[#lines] = { antenna = t, cells = cells }
    end
  end
  local last = "subblock " .. count
  lines[#lines + 1] = text.pad((" "):rep(MARGIN) .. "1 ", MARGIN + columns - #last) .. last
  return text.append(lines, key),
    function(column, row)
      local cell = at_row[row] and at_row[row].cells[column - MARGIN]
      if cell then
        focus.explain(ui, { antenna = at_row[row].antenna, subblock = cell.subblock })
      end
    end
end

return view
