-- One drawing of the screen: its pieces of text, and the regions that answer the mouse.
local text = require "imlab.util.text"

---@class Area its top left corner counts from 1
---@field column integer
---@field row integer
---@field width integer
---@field height integer

---@class Region: Area
---@field cost string of a click, as in work.lua
---@field edits boolean? a click here does not end the editing of parameters
---@field click (fun(ui: Ui, column: integer, row: integer))? from the region's own corner
---@field wheel (fun(ui: Ui, direction: integer))?

---@class Screenful
---@field rows table<integer, string>[] pieces by their first column
---@field regions Region[]
local Screenful = {}
Screenful.__index = Screenful

---@param height integer
---@return Screenful
function Screenful.new(height)
  local self = setmetatable({ rows = {}, regions = {} }, Screenful)
  for row = 1, height do
    self.rows[row] = {}
  end
  return self
end

---@param column integer
---@param row integer
---@param lines string[]
function Screenful:put(column, row, lines)
  for i, line in ipairs(lines) do
    self.rows[row + i - 1][column] = line
  end
end

--- Makes an area answer the mouse. Where two overlap, the later does.
---@param area Area
---@param region {cost: string?, click: function?, wheel: function?}
function Screenful:listen(area, region)
  self.regions[#self.regions + 1] = setmetatable(region, { __index = area })
end

--- The region that takes this event, if any.
---@param event Event
---@return Region?
function Screenful:region_at(event)
  for i = #self.regions, 1, -1 do
    local region = self.regions[i]
    local column, row = event.column - region.column, event.row - region.row
    local is_inside = column >= 0 and column < region.width and row >= 0 and row < region.height
    if is_inside and region[event.wheel and "wheel" or "click"] then return region end
  end
end

---@return string[]
function Screenful:lines()
  local lines = {}
  for row, pieces in ipairs(self.rows) do
    local columns, line = {}, ""
    for column in pairs(pieces) do
      columns[#columns + 1] = column
    end
    table.sort(columns)
    for _, column in ipairs(columns) do
      line = text.pad(line, column - 1) .. pieces[column]
    end
    lines[row] = line
  end
  return lines
end

return Screenful
