-- Figures as text: Braille dots, or ASCII without UTF-8. Each series also has its own character,
-- so colour is never the only cue.
local native = require "imlab.native"
local axes = require "imlab.plot.axes"
local text = require "imlab.util.text"

local canvas = {}

local COLOURS = { 36, 33, 32, 31, 35, 34, 37 }
local CURVE_MARKS, BAR_MARKS =
  "o*#@%&=$abcdefghijklmnpqrstuwyz", native.utf8 and { "█", "▒" } or { "#", ":" }
local MARKS = { ideal = "+", errors = "x", limits = "v", stems = "o" }
local BRAILLE = { [0] = { [0] = 1, 2, 4, 64 }, { [0] = 8, 16, 32, 128 } }
local FRAME = native.utf8
    and { side = "│", tick = "┤", corner = "└", floor = "─", foot = "┬" }
  or { side = "|", tick = "+", corner = "+", floor = "-", foot = "+" }

---@param series Series
---@return integer
local function colour_of(series) return COLOURS[(series.colour - 1) % #COLOURS + 1] end

--- The character for a series' points, or nil where they are plain dots.
---@param series Series
---@return string?
function canvas.mark(series)
  local turn = (series.colour - 1) % #CURVE_MARKS + 1
  if series.style == "bars" then return BAR_MARKS[(series.colour - 1) % 2 + 1] end
  if series.style == "curve" then return CURVE_MARKS:sub(turn, turn) end
  if series.style == "dashed" or series.style == "line" and series.colour > 1 then
    return ("-~'"):sub(turn % 3 + 1, turn % 3 + 1)
  end
  if series.style == "faint" then return native.utf8 and "°" or "," end
  return MARKS[series.style] or not native.utf8 and (series.style == "line" and "." or "*") or nil
end

---@class Grid cells of 2 x 4 dots, by row * columns + column
local Grid = {}
Grid.__index = Grid

---@param x number
---@param y number
---@param colour integer
---@param mark string?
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

---@param series Series
function Grid:draw_lines(series)
  local style, colour = series.style, colour_of(series)
  for i, x in ipairs(series.x) do
    local px, py = self.x(x), self.y(series.y[i])
    if style == "bars" then
      local half = math.max(0, math.min((self.x(x + (series.width or 0.6) / 2) - px) - 0.5, 10))
      for across = -half, half do
        self:line(px + across, self.base, px + across, py, colour, canvas.mark(series))
      end
    elseif style == "stems" then
      self:line(px, self.base, px, py, colour)
    elseif i > 1 and (style == "line" or style == "curve" or style == "dashed") then
      self:line(self.x(series.x[i - 1]), self.y(series.y[i - 1]), px, py, colour)
    end
  end
end

---@param series Series
function Grid:draw_points(series)
  local mark, colour = canvas.mark(series), colour_of(series)
  local is_line = series.style == "line" or series.style == "dashed"
  for i = 1, #series.x, is_line and #series.x // 24 + 1 or 1 do
    self:put(self.x(series.x[i]), self.y(series.y[i]), colour, mark)
  end
end

---@param row integer
---@param coloured boolean
---@return string
function Grid:row(row, coloured)
  local out, current = {}, nil
  for cell = row * self.columns, (row + 1) * self.columns - 1 do
    local colour, dots = coloured and self.colours[cell] or current, self.dots[cell]
    if colour ~= current then
      out[#out + 1], current = ("\27[%dm"):format(colour), colour
    end
    out[#out + 1] = self.marks[cell]
      or dots and (native.utf8 and utf8.char(0x2800 + dots) or ".")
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
      local mark = text.styled(canvas.mark(series) or "⠶", coloured and colour_of(series) or nil)
      entries[#entries + 1] = mark .. " " .. text.safe(series.label)
    end
  end
  return text.wrap(entries, width, "  ")
end

--- Tick labels by row, and the function from a value to a row of dots.
---@param figure Figure
---@param rows integer
---@return table<integer, string>
---@return fun(y: number): number
local function vertical_axis(figure, rows)
  local from, to = axes.range(figure, "y")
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
        and ("1e%d"):format(tick)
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
---@return Grid
local function draw(figure, columns, rows, place_y)
  local from, to = axes.range(figure, "x")
  local grid = setmetatable(
    { columns = columns, rows = rows, dots = {}, marks = {}, colours = {}, y = place_y },
    Grid
  )
  grid.x = function(x) return (x - from) / (to - from) * (2 * columns - 1) end
  grid.base = figure.logy and 4 * rows - 1 or place_y(0)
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
---@param width integer
---@return string
local function heading(figure, width)
  local line = text.safe(figure.title or "")
  if figure.square then return line end
  for _, part in ipairs { { ": ", figure.ylabel }, { " vs ", figure.xlabel } } do
    local longer = part[2] and (line ~= "" and line .. part[1] or "") .. text.safe(part[2]) or line
    if text.width(longer) > width then break end
    line = longer
  end
  return line
end

---@param figure Figure
---@param width integer
---@param height integer
---@param coloured boolean
---@param legend_rows integer
---@return string[]
local function render_panel(figure, width, height, coloured, legend_rows)
  local lines, rows = { heading(figure, width) }, math.max(3, height - 3 - legend_rows)
  local labels, place_y = vertical_axis(figure, rows)
  local margin = 0
  for _, label in pairs(labels) do
    margin = math.max(margin, #label)
  end
  local columns = math.max(4, math.min(width - margin - 1, figure.square and 2 * rows + 3 or width))
  local grid = draw(figure, columns, rows, place_y)
  for row = 0, rows - 1 do
    local label = labels[row] or ""
    lines[#lines + 1] = (" "):rep(margin - #label)
      .. label
      .. (labels[row] and FRAME.tick or FRAME.side)
      .. grid:row(row, coloured)
  end
  text.append(lines, { horizontal_axis(figure, grid, margin) })
  return text.append(lines, table.move(legend(figure, width, coloured), 1, legend_rows, 1, {}))
end

---@param figure Figure
---@param width integer
---@param height integer
---@param coloured boolean
---@return string[]
function canvas.render(figure, width, height, coloured)
  local panels, lines, legend_rows = figure.panels or { figure }, {}, 0
  local each = width // #panels
  for _, panel in ipairs(panels) do
    legend_rows = math.max(legend_rows, #legend(panel, each - 1, false))
  end
  for i, panel in ipairs(panels) do
    lines = text.beside(
      lines,
      (i - 1) * each,
      render_panel(panel, each - 1, height, coloured, math.min(legend_rows, height // 2))
    )
  end
  for i, line in ipairs(lines) do
    lines[i] = text.clip(line, width):gsub(" +$", "")
  end
  return lines
end

return canvas
