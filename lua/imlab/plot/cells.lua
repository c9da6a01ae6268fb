-- Series drawn into a terminal's cells: Braille dots, or ASCII without UTF-8. Each series also has its
-- own character, so colour is never the only cue.
local native = require "imlab.native"
local bars = require "imlab.plot.bars"
local style = require "imlab.plot.style"

local CURVE_MARKS, BAR_MARKS =
  "o*#@%&=$abcdefghijklmnpqrstuwyz", native.utf8 and { "█", "▒" } or { "#", ":" }
local MARKS = { ideal = "+", errors = "x", limits = "v", stems = "o" }
local SHADES = native.utf8 and { "·", "░", "▒", "▓" } or { "`", "-", ":", "=" }
local BRAILLE = { [0] = { [0] = 1, 2, 4, 64 }, { [0] = 8, 16, 32, 128 } }

--- A cell has 2 x 4 dots. The tables hold them by row * columns + column.
---@class Grid
---@field columns integer
---@field rows integer
---@field x fun(x: number): number from a value to its column of dots
---@field y fun(y: number): number and to its row of dots
---@field level fun(y: number): number the same in rows of cells, from the top edge
---@field base number the row of dots from which stems rise
---@field coloured boolean
---@field dots table<integer, integer>
---@field marks table<integer, string>
---@field colours table<integer, integer>
---@field tiles table<integer, Series>
---@field filled table<integer, integer> the eighths that a bar fills
---@field spots Spot[]
local Grid = {}
Grid.__index = Grid

--- The character for a series' points, or nil where they are plain dots.
---@param series Series
---@return string?
function Grid.mark(series)
  local turn = ((series.number or series.colour) - 1) % #CURVE_MARKS + 1
  if series.style == "tiles" then
    return SHADES[math.min(#SHADES, math.ceil(series.shade / 0.16))]
  end
  if series.style == "bars" then return BAR_MARKS[(series.colour - 1) % 2 + 1] end
  if series.is_staircase then return native.utf8 and "┌" or "+" end
  if series.style == "curve" or series.style == "dots" and (series.number or series.marker) then
    return CURVE_MARKS:sub(turn, turn)
  end
  if series.style == "dashed" or series.style == "line" and series.colour > 1 then
    return ("-~'"):sub(turn % 3 + 1, turn % 3 + 1)
  end
  if series.style == "faint" then return native.utf8 and "°" or "," end
  return MARKS[series.style] or not native.utf8 and (series.style == "line" and "." or "*") or nil
end

local STEPS = native.utf8 and { up = "│", across = "─", to_right = "┌", to_top = "┘" }
  or { up = "|", across = "_", to_right = "+", to_top = "+" }

---@param x number
---@param y number
---@param colour integer
---@param mark string?
---@return integer? the cell, unless the point lies outside
function Grid:put(x, y, colour, mark)
  if not (x >= -0.5 and x < 2 * self.columns - 0.5 and y >= -0.5 and y < 4 * self.rows - 0.5) then
    return
  end
  x, y = math.floor(x + 0.5), math.floor(y + 0.5)
  local cell = y // 4 * self.columns + x // 2
  if mark then
    self.marks[cell] = mark
  else
    self.dots[cell] = (self.dots[cell] or 0) | BRAILLE[x % 2][y % 4]
  end
  if mark or not self.marks[cell] then self.colours[cell] = colour end
  return cell
end

---@param x0 number
---@param y0 number
---@param x1 number
---@param y1 number
---@param colour integer
---@param mark string?
function Grid:line(x0, y0, x1, y1, colour, mark)
  local steps = math.min(math.ceil(math.max(math.abs(x1 - x0), math.abs(y1 - y0), 1)), 2000)
  for i = 0, steps do
    self:put(x0 + (x1 - x0) * i / steps, y0 + (y1 - y0) * i / steps, colour, mark)
  end
end

--- A tile lies behind all else, and lends its colour to the dots on it. The darkest of a cell shows.
---@param series Series
---@param x number
---@param y number
function Grid:shade(series, x, y)
  local left, right = self.x(x - series.width / 2), self.x(x + series.width / 2)
  local top, foot = self.y(y + series.height / 2), self.y(y - series.height / 2)
  for row = math.max(0, top // 4), math.min(self.rows - 1, foot // 4) do
    for column = math.max(0, (left + 0.5) // 2), math.min(self.columns - 1, right // 2) do
      local cell = row * self.columns + column
      if not self.tiles[cell] or self.tiles[cell].shade < series.shade then
        self.tiles[cell] = series
      end
    end
  end
end

--- One column of a bar, from the foot of the plot or from 0. Where two series fill a cell, it has a
--- shade between theirs. Otherwise the one that fills more of it shows.
---@param series Series
---@param column integer
---@param y number
function Grid:bar(series, column, y)
  local from, to = self.level(0), self.level(y)
  local own, left = Grid.mark(series), bars.eighths(math.abs(to - from))
  local row = math.floor(from + 0.5) - (to < from and 1 or 0)
  while left > 0 and row >= 0 and row < self.rows do
    local cell, eighths = row * self.columns + column, math.min(left, 8)
    local mark = eighths == 8
        and (self.filled[cell] == 8 and self.marks[cell] ~= own and SHADES[4] or own)
      or to < from and bars.UPRIGHT[eighths]
      or bars.hanging(eighths, self.coloured)
    if
      eighths >= (self.filled[cell] or 0)
      and self:put(2 * column, 4 * row, style.ansi(series), mark)
    then
      self.filled[cell] = eighths
    end
    row, left = row + (to < from and -1 or 1), left - 8
  end
end

--- Steps in lines of the terminal's own, so that they cannot be taken for a curve. Each goes up and
--- then to the right, and has its number at the corner between.
---@param series Series
function Grid:staircase(series)
  local colour, last = style.ansi(series), nil
  for i, x in ipairs(series.x) do
    local here = { self.x(x), math.max(0, math.min(self.y(series.y[i]), 4 * self.rows - 1)) }
    if last then
      self:line(last[1], last[2], here[1], here[2], colour, i % 2 == 0 and STEPS.up or STEPS.across)
    end
    if last and i > 2 and i % 2 == 0 and (last[2] + 0.5) // 4 ~= (here[2] + 0.5) // 4 then
      self:put(last[1], last[2], colour, STEPS.to_top)
    end
    last = here
  end
  for i = 2, #series.x, 2 do
    self:put(
      self.x(series.x[i]),
      self.y(series.y[i]),
      colour,
      i < 20 and tostring(i // 2) or STEPS.to_right
    )
  end
end

---@param series Series
function Grid:draw_lines(series)
  local kind, colour = series.style, style.ansi(series)
  for i, x in ipairs(series.x) do
    local px, py = self.x(x), self.y(series.y[i])
    if kind == "tiles" then
      self:shade(series, x, series.y[i])
    elseif series.bin_offset then
      local middle = x - series.bin_offset -- cells are too coarse for two bars in one bin
      for column = math.ceil(self.x(middle - series.width) / 2), math.ceil(self.x(middle + series.width) / 2) - 1 do
        self:bar(series, column, series.y[i])
      end
    elseif kind == "bars" then
      local half = math.max(0, math.min((self.x(x + (series.width or 0.6) / 2) - px) - 0.5, 10))
      for column = (px - half + 0.5) // 2, (px + half + 0.5) // 2 do
        self:bar(series, math.floor(column), series.y[i])
      end
    elseif kind == "stems" then
      self:line(px, self.base, px, py, colour)
    elseif
      i > 1
      and not series.is_staircase
      and (kind == "line" or kind == "curve" or kind == "dashed")
    then
      self:line(self.x(series.x[i - 1]), self.y(series.y[i - 1]), px, py, colour)
    end
  end
end

---@param series Series
function Grid:draw_points(series)
  local mark, colour = Grid.mark(series), style.ansi(series)
  local is_line = series.style == "line" or series.style == "dashed"
  if series.is_staircase then self:staircase(series) end
  if series.is_staircase or series.style == "tiles" or series.style == "bars" then return end
  for i = 1, #series.x, series.mark_every or is_line and #series.x // 24 + 1 or 1 do
    local cell, tag =
      self:put(self.x(series.x[i]), self.y(series.y[i]), colour, mark),
      series.tags and series.tags[i]
    for place = 1, series.names and #series.names[i] or 0 do
      local x = self.x(series.x[i]) + 2 * (place - (#series.names[i] + 1) // 2)
      self:put(x, self.y(series.y[i]), colour, series.names[i]:sub(place, place))
    end
    if cell and tag then
      table.insert(
        self.spots,
        { column = cell % self.columns, row = cell // self.columns, tag = tag }
      )
    end
  end
end

---@param row integer
---@param coloured boolean
---@return string
function Grid:row(row, coloured)
  local out, current = {}, nil
  for cell = row * self.columns, (row + 1) * self.columns - 1 do
    local tile, dots = not self.marks[cell] and self.tiles[cell], self.dots[cell]
    local colour = coloured and (tile and style.ansi(tile) or self.colours[cell]) or current
    if colour ~= current then
      out[#out + 1], current = ("\27[%dm"):format(colour), colour
    end
    out[#out + 1] = self.marks[cell]
      or dots and (native.utf8 and utf8.char(0x2800 + dots) or ".")
      or tile and Grid.mark(tile)
      or " "
  end
  return table.concat(out) .. (current and "\27[0m" or "")
end

return Grid
