-- Figures as text: Braille dots, or ASCII without UTF-8. Each series also has its own character,
-- so colour is never the only cue.
local native = require "imlab.native"
local axes = require "imlab.plot.axes"
local bars = require "imlab.plot.bars"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"
local typeset = require "imlab.plot.typeset"

local canvas = {}

local CURVE_MARKS, BAR_MARKS =
  "o*#@%&=$abcdefghijklmnpqrstuwyz", native.utf8 and { "█", "▒" } or { "#", ":" }
local MARKS = { ideal = "+", errors = "x", limits = "v", stems = "o" }
local SHADES = native.utf8 and { "·", "░", "▒", "▓" } or { "`", "-", ":", "=" }
local BRAILLE = { [0] = { [0] = 1, 2, 4, 64 }, { [0] = 8, 16, 32, 128 } }
local FRAME = native.utf8
    and { side = "│", tick = "┤", corner = "└", floor = "─", foot = "┬" }
  or { side = "|", tick = "+", corner = "+", floor = "-", foot = "+" }

--- The character for a series' points, or nil where they are plain dots.
---@param series Series
---@return string?
function canvas.mark(series)
  local turn = ((series.number or series.colour) - 1) % #CURVE_MARKS + 1
  if series.style == "tiles" then
    return SHADES[math.min(#SHADES, math.ceil(series.shade / 0.16))]
  end
  if series.style == "bars" then return BAR_MARKS[(series.colour - 1) % 2 + 1] end
  if series.is_staircase then return native.utf8 and "┌" or "+" end
  if series.style == "curve" then return CURVE_MARKS:sub(turn, turn) end
  if series.style == "dashed" or series.style == "line" and series.colour > 1 then
    return ("-~'"):sub(turn % 3 + 1, turn % 3 + 1)
  end
  if series.style == "faint" then return native.utf8 and "°" or "," end
  return MARKS[series.style] or not native.utf8 and (series.style == "line" and "." or "*") or nil
end

local STEPS = native.utf8 and { up = "│", across = "─", to_right = "┌", to_top = "┘" }
  or { up = "|", across = "_", to_right = "+", to_top = "+" }

---@class Grid cells of 2 x 4 dots, by row * columns + column
local Grid = {}
Grid.__index = Grid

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
  local own, left = canvas.mark(series), bars.eighths(math.abs(to - from))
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
    if i > 2 and i % 2 == 0 and (last[2] + 0.5) // 4 ~= (here[2] + 0.5) // 4 then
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
  local mark, colour = canvas.mark(series), style.ansi(series)
  local is_line = series.style == "line" or series.style == "dashed"
  if series.is_staircase then return self:staircase(series) end
  if series.style == "tiles" or series.style == "bars" then return end
  for i = 1, #series.x, is_line and #series.x // 24 + 1 or 1 do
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
      or tile and canvas.mark(tile)
      or " "
  end
  return table.concat(out) .. (current and "\27[0m" or "")
end

---@param figure Figure
---@param width integer
---@param coloured boolean
---@return string[]
local function legend(figure, width, coloured)
  local entries = {}
  for _, series in ipairs(figure.series) do
    if series.label then
      local mark = text.styled(canvas.mark(series) or "⠶", coloured and style.ansi(series) or nil)
      entries[#entries + 1] =
        text.shorten(mark .. " " .. text.safe(typeset.plain(series.label)), width)
    end
  end
  return text.wrap(entries, width, "  ")
end

--- The range of the y axis. Bars begin on the edge of a row, so with them 0 is moved onto one.
---@param figure Figure
---@param rows integer
---@return number
---@return number
local function vertical_range(figure, rows)
  local from, to = axes.range(figure, "y")
  if figure.in_text and figure.yrange == figure.in_text.whole then
    return table.unpack(figure.in_text.yrange)
  end
  for _, series in ipairs(figure.series) do
    if series.style == "bars" and from < 0 and to > 0 then
      local above = math.max(1, math.min(rows - 1, math.floor(rows * to / (to - from) + 0.5)))
      local each = math.max(to / above, -from / (rows - above))
      return (above - rows) * each, above * each
    end
  end
  return from, to
end

--- Tick labels by row, and the function from a value to a row of dots.
---@param figure Figure
---@param rows integer
---@return table<integer, string>
---@return fun(y: number): number
local function vertical_axis(figure, rows)
  local from, to = vertical_range(figure, rows)
  if figure.logy then
    from, to = math.log(from, 10), math.log(to, 10)
  end
  local labels, dots = {}, 4 * rows - 1
  for _, tick in
    ipairs(
      (
        axes.ticks(
          from,
          to,
          math.max(2, figure.logy and rows - 1 or rows // 2),
          figure.logy or figure.whole_y
        )
      )
    )
  do
    labels[math.floor((to - tick) / (to - from) * dots + 0.5) // 4] = figure.logy
        and typeset.power(tick, native.utf8)
      or text.number(tick, 4)
  end
  return labels,
    function(y) return (to - (figure.logy and math.log(y, 10) or y)) / (to - from) * dots end
end

---@param figure Figure
---@param grid Grid
---@param margin integer
---@return string
---@return string
local function horizontal_axis(figure, grid, margin)
  local from, to = axes.range(figure, "x")
  local floor, labels = {}, ""
  for _, tick in ipairs((axes.ticks(from, to, math.max(4, grid.columns // 7), figure.whole_x))) do
    local column, label = math.floor(grid.x(tick) + 0.5) // 2, text.number(tick, 4)
    local start = math.min(margin + 1 + column - #label // 2, margin + 1 + grid.columns - #label)
    floor[column] = FRAME.foot
    if start > #labels then labels = text.pad(labels, start) .. label end
  end
  for column = 0, grid.columns - 1 do
    floor[column] = floor[column] or FRAME.floor
  end
  return (" "):rep(margin) .. FRAME.corner .. table.concat(floor, "", 0, grid.columns - 1), labels
end

---@param figure Figure
---@param columns integer
---@param rows integer
---@param place_y fun(y: number): number
---@param coloured boolean
---@return Grid
local function draw(figure, columns, rows, place_y, coloured)
  local from, to = axes.range(figure, "x")
  local grid = setmetatable({
    columns = columns,
    rows = rows,
    dots = {},
    marks = {},
    colours = {},
    tiles = {},
    filled = {},
    coloured = coloured,
    spots = {},
    y = place_y,
  }, Grid)
  grid.x = function(x) return (x - from) / (to - from) * (2 * columns - 1) end
  grid.base = figure.logy and 4 * rows - 1 or place_y(0)
  grid.level = function(y) -- in rows from the top edge
    local dots = (y == 0 or figure.logy and y < 0) and grid.base or place_y(y)
    return math.max(0, math.min(rows, dots * rows / (4 * rows - 1)))
  end
  for _, series in ipairs(figure.series) do
    grid:draw_lines(series)
  end
  for _, series in ipairs(figure.series) do
    grid:draw_points(series)
  end
  return grid
end

--- The title, and as much of the axes' names as fits after it.
---@param figure Figure
---@param title Words?
---@param width integer
---@return string
local function heading(figure, title, width)
  local line = text.safe(typeset.plain(title))
  for _, part in
    ipairs(figure.square and {} or { { ": ", figure.ylabel }, { " vs ", figure.xlabel } })
  do
    local name = text.safe(typeset.plain(part[2]))
    local longer = name ~= "" and (line ~= "" and line .. part[1] or "") .. name or line
    if text.width(longer) > width then break end
    line = longer
  end
  return text.shorten(line, width)
end

---@class Spot a point that can be picked, by its place among the lines, from 1
---@field column integer
---@field row integer
---@field tag any

---@param figure Figure
---@param top string[] the lines above the plot
---@param foot string[] and those below it
---@param width integer
---@param height integer
---@param coloured boolean
---@return string[]
---@return Spot[]
local function render_panel(figure, top, foot, width, height, coloured)
  local lines, rows = text.append({}, top), math.max(3, height - 2 - #top - #foot)
  local labels, place_y = vertical_axis(figure, rows)
  local margin = 0
  for _, label in pairs(labels) do
    margin = math.max(margin, text.width(label))
  end
  local columns = math.max(4, math.min(width - margin - 1, figure.square and 2 * rows + 3 or width))
  local grid = draw(figure, columns, rows, place_y, coloured)
  for row = 0, rows - 1 do
    local label = labels[row] or ""
    lines[#lines + 1] = (" "):rep(margin - text.width(label))
      .. label
      .. (labels[row] and FRAME.tick or FRAME.side)
      .. grid:row(row, coloured)
  end
  for _, spot in ipairs(grid.spots) do
    spot.column, spot.row = spot.column + margin + 2, spot.row + #top + 1
  end
  text.append(lines, { horizontal_axis(figure, grid, margin) })
  return text.append(lines, foot), grid.spots
end

--- The legends of the panels, all as many lines long.
---@param figure Figure
---@param width integer
---@param most integer
---@param coloured boolean
---@return string[][]
local function legends(figure, width, most, coloured)
  local all, rows = {}, 0
  for i, panel in ipairs(figure.panels or { figure }) do
    all[i] = style.page(figure).legend ~= "none" and legend(panel, width, coloured) or {}
    rows = math.min(most, math.max(rows, #all[i]))
  end
  for i, lines in ipairs(all) do
    if #lines > rows then
      lines[rows] = ("and %d more lines of legend"):format(#lines - rows + 1)
    end
    all[i] = {}
    for row = 1, rows do
      all[i][row] = lines[row] or ""
    end
  end
  return all
end

---@param figure Figure
---@param width integer
---@param height integer
---@param coloured boolean
---@return string[]
---@return Spot[]
function canvas.render(figure, width, height, coloured)
  local panels, lines, spots = figure.panels or { figure }, {}, {}
  local each = width // #panels
  local feet = legends(figure, each - 1, height // 2, coloured)
  for i, panel in ipairs(panels) do
    local top = { heading(panel, panel.title or panel.shared, each - 1) }
    if panel.title and panel.shared then
      top[2] = text.shorten(text.safe(panel.shared), each - 1)
    end
    local drawn, found = render_panel(panel, top, feet[i], each - 1, height, coloured)
    lines = text.beside(lines, (i - 1) * each, drawn)
    for _, spot in ipairs(found) do
      spot.column, spots[#spots + 1] = spot.column + (i - 1) * each, spot
    end
  end
  for i, line in ipairs(lines) do
    lines[i] = text.clip(line, width):gsub(" +$", "")
  end
  return lines, spots
end

return canvas
