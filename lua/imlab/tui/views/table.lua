-- The link's look-up table, which can be edited, or else its words.
local Codebook = require "imlab.values.codebook"
local Link = require "imlab.values.link"
local Lut = require "imlab.values.lut"
local canvas = require "imlab.plot.canvas"
local check = require "imlab.util.check"
local frames = require "imlab.tui.frames"
local line = require "imlab.tui.line"
local mapping = require "imlab.tui.views.mapping"
local sets = require "imlab.reports.sets"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local view = { hint = "Enter edits a row, m swaps two" }

local PAGE, LEAST_PLOT_WIDTH, LEAST_PLOT_HEIGHT, TALLEST_PLOT = 10, 26, 9, 22

--- Whether a link shows a table. Where it takes none and has more to show, it lists its words.
---@param link Link
---@return boolean
function view.is_quick(link) return Link.takes(link, "lut") or Link.state(link).info.has_patterns end

local NO_INDEX = "There are no index bits: every %s is on, and bits only choose its symbol."

local listing = {}

---@param link Link
---@return {class: table, state: table, size: integer, heading: string[]}
local function listing_of(link)
  if not rawequal(listing.link, link) then
    local is_lut = view.is_quick(link)
    local class, listed = is_lut and Lut or Codebook, is_lut and link.table or link.codebook
    local state = class.state(listed)
    local no_index = NO_INDEX:format((sets.unit(link)))
    local heading = is_lut and { link.p1 > 0 and Lut.summary(state) or no_index }
      or Codebook.summary(state)
    listing = { link = link, class = class, state = state, size = #listed, heading = heading }
    listing.use = is_lut and link.p1 > 0 and listed.use
  end
  return listing
end

---@param ui Ui
---@param direction integer
function view.move(ui, direction) ui.row = math.max(1, ui.row + direction) end

---@param ui Ui
---@param direction integer
function view.page(ui, direction) view.move(ui, PAGE * direction) end

--- A copy of the table, with the selected row within it.
---@param ui Ui
---@return Lut
local function editable(ui)
  local link = workspace.current.link
  if not Link.takes(link, "lut") then check.fail("this scheme has no look-up table to edit") end
  local lut = link.table
  ui.row = math.min(ui.row, #lut)
  return lut
end

---@param ui Ui
function view.enter(ui)
  local lut = editable(ui)
  local row = ui.row
  line.ask(ui, ("row %d = "):format(row), table.concat(lut[row], " "), function(typed)
    local indices = {}
    for word in typed:gmatch("[^%s,{}%[%]]+") do
      indices[#indices + 1] = tonumber(word) or word
    end
    lut[row] = indices
    frames.set { lut = lut }
  end)
end

--- Marks the selected row, or swaps it with the marked one.
---@param ui Ui
function view.mark(ui)
  if ui.view ~= "table" then check.fail("m swaps two rows of the table, which is view 6") end
  local lut, marked = editable(ui), ui.marked_row
  ui.marked_row = not marked and ui.row or nil
  if not marked then
    ui.message = ("row %d is marked; press m on the row to swap it with"):format(ui.row)
  elseif marked ~= ui.row then
    frames.set { lut = lut:swap(marked, ui.row) }
    ui.message = ("rows %d and %d are swapped"):format(marked, ui.row)
  end
end

--- Fills the room that the rows leave: the selected one's picture under them, or else beside them,
--- and the constellation to the right.
---@param shown table
---@param row integer
---@param lines string[]
---@param taken integer the width of the rows
---@param width integer
---@param height integer
---@return string[]
local function with_pictures(shown, row, lines, taken, width, height)
  local link, right = shown.link, {}
  local left = math.max(taken, math.min(width - LEAST_PLOT_WIDTH - 4, 56))
  local under = shown.use and mapping.row(link, shown.state, shown.use, row, left - 2) or {}
  if #lines + #under <= height then
    text.append(lines, under)
  elseif shown.use and width - taken >= LEAST_PLOT_WIDTH then
    left, right = taken, mapping.row(link, shown.state, shown.use, row, width - taken)
  end
  if
    Link.takes(link, "mod")
    and width - left >= LEAST_PLOT_WIDTH
    and height - #right >= LEAST_PLOT_HEIGHT
  then
    shown.symbols = shown.symbols or mapping.symbols(link)
    local rows = math.min(height - #right, TALLEST_PLOT)
    text.append(right, (canvas.render(shown.symbols, width - left, rows, text.colour_allowed())))
  end
  return right[1] and text.beside(lines, left, table.move(right, 1, height, 1, {})) or lines
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
---@return function
function view.draw(ui, width, height)
  local shown = listing_of(workspace.current.link)
  local heading = text.fold(shown.heading, width)
  local room = math.max(1, height - #heading - 1)
  ui.row = math.min(ui.row, shown.size)
  local first = math.max(1, math.min(ui.row - room // 2, shown.size - room + 1))
  local lines = shown.class.lines(shown.state, first, first + room - 1)
  for i, words in ipairs(lines) do
    local row = i > 1 and first + i - 2
    words = text.shorten(
      (row == ui.marked_row and "m " or row == ui.row and "> " or "  ") .. words,
      width
    )
    lines[i] = row == ui.row and text.styled(words, text.REVERSE) or words
  end
  local above, listed, widest = #heading + 1, #lines, 0
  for _, words in ipairs(lines) do
    widest = math.max(widest, text.width(words))
  end
  return text.append(heading, with_pictures(shown, ui.row, lines, widest + 2, width, room + 1)),
    function(column, row)
      if row > above and row < above + listed and column <= widest + 2 then
        ui.row = first + row - above - 1
      end
    end
end

return view
