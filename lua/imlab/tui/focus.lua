-- What is selected: the view, and the antenna and subblock that all views share.
local Frame = require "imlab.values.frame"
local check = require "imlab.util.check"
local workspace = require "imlab.workbench.workspace"

local focus = {}

---@param ui Ui
---@param name string
function focus.open(ui, name)
  ui.previous_view, ui.view, ui.scroll[name] = ui.view, name, 0
end

--- Selects a subblock, and brings its explanation into view.
---@param ui Ui
---@param place {antenna: integer, subblock: integer}
function focus.explain(ui, place)
  ui.antenna, ui.subblock, ui.scroll.subblocks = place.antenna, place.subblock, 0
  if not ui.visible.subblocks then focus.open(ui, "subblocks") end
end

---@param ui Ui
---@param direction integer
function focus.move_subblock(ui, direction)
  ui.subblock = (ui.subblock - 1 + direction) % workspace.current.link.subblocks + 1
end

--- Explains the wrong subblock after the selected one, or with `first` the frame's first.
---@param ui Ui
---@param first boolean
function focus.next_mistake(ui, first)
  local mistakes = Frame.finished(workspace.frame()).mistakes
  local chosen = mistakes[1]
    or check.fail("this frame has no wrong subblock; F finds a frame that has")
  for i = first and 0 or #mistakes, 1, -1 do
    local mistake = mistakes[i]
    if
      mistake.subblock > ui.subblock
      or mistake.subblock == ui.subblock and mistake.antenna > ui.antenna
    then
      chosen = mistake
    end
  end
  focus.explain(ui, chosen)
end

--- The options of frame:plot for what is selected.
---@param ui Ui
---@return table
function focus.plot_options(ui)
  local link = workspace.current.link
  return { antenna = ui.antenna, subblock = ui.subblock, rx = math.min(ui.antenna, link.rx) }
end

--- The tag of the spot nearest to a click, if one is near. A cell is twice as high as wide.
---@param spots Spot[]
---@param column integer
---@param row integer
---@return any
function focus.nearest(spots, column, row)
  local nearest, least = nil, 3 ^ 2
  for _, spot in ipairs(spots) do
    local distance = (spot.column - column) ^ 2 + (2 * (spot.row - row)) ^ 2
    if distance <= least then
      nearest, least = spot.tag, distance
    end
  end
  return nearest
end

return focus
