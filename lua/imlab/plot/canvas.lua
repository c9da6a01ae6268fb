-- Figures as text: the axes, the titles and the legend around the cells.
local native = require "imlab.native"
local Grid = require "imlab.plot.cells"
local axes = require "imlab.plot.axes"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"
local typeset = require "imlab.plot.typeset"

local canvas = { mark = Grid.mark }

local FRAME = native.utf8
    and { side = "│", tick = "┤", corner = "└", floor = "─", foot = "┬" }
  or { side = "|", tick = "+", corner = "+", floor = "-", foot = "+" }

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
  local most = math.max(4, grid.columns // 7)
  local ticks = figure.logx and axes.log_ticks(figure, most)
    or axes.ticks(from, to, most, figure.whole_x)
  for _, tick in ipairs(ticks) do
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
  local across = axes.scale(figure, "x")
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
  grid.x = function(x) return across(math.max(x, figure.logx and 1e-300 or x)) * (2 * columns - 1) end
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

local NARROWEST_PANEL, LOWEST_PANEL = 38, 14

--- The panels of im.figure, in as many columns as fit, and their legend below them.
---@param figure Figure
---@param width integer
---@param height integer
---@param coloured boolean
---@return string[]
local function render_grid(figure, width, height, coloured)
  local columns = math.max(1, math.min(figure.columns, width // NARROWEST_PANEL))
  local each, shared = width // columns, legend(figure.legend, width, coloured)
  local lines, row = text.wrap(text.safe(typeset.plain(figure.title)), width), {}
  height =
    math.max(LOWEST_PANEL, (height - #lines - #shared) // math.ceil(#figure.panels / columns))
  for i, panel in ipairs(figure.panels) do
    local place, names = panel.page.legend, heading(panel, nil, each - 1)
    local title = typeset.plain(panel.title) .. (panel.shared and ", " .. panel.shared or "")
    local foot = place ~= "auto" and place ~= "none" and legend(panel, each - 1, coloured) or {}
    local top = { text.shorten(text.safe(title), each - 1), names }
    row = text.beside(
      row,
      (i - 1) % columns * each,
      (render_panel(panel, top, foot, each - 1, height, coloured))
    )
    if i % columns == 0 or i == #figure.panels then
      for _, line in ipairs(row) do
        lines[#lines + 1] = line:gsub(" +$", "")
      end
      row = {}
    end
  end
  return text.append(lines, shared)
end

---@param figure Figure
---@param width integer
---@param height integer
---@param coloured boolean
---@return string[]
---@return Spot[]
function canvas.render(figure, width, height, coloured)
  if figure.shows_ends_in_text then
    figure = { panels = { figure.panels[1], figure.panels[#figure.panels] }, page = figure.page }
  end
  if figure.columns then return render_grid(figure, width, height, coloured), {} end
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
