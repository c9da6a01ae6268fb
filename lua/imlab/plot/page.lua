-- Where a figure's parts go on the page: its panels, its headings, and a legend that covers no data.
-- Lengths are in points. Text is measured by its count of characters, for a wide font.
local axes = require "imlab.plot.axes"
local check = require "imlab.util.check"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"
local typeset = require "imlab.plot.typeset"

local page = { POINTS_PER_CM = 72 / 2.54, LEGEND_FONT = 0.875 }

--- In font sizes: a character's width, a line's height, and the room for ticks and axis labels.
local CHARACTER, LINE, SAMPLE, LEFT, RIGHT, FOOT = 0.6, 1.3, 4.5, 6, 2, 4
page.LINE = LINE

local CORNERS = { "bottom left", "top right", "top left", "bottom right" }

---@class Box a panel's place
---@field panel Figure
---@field heading Words[] lines
---@field x number
---@field y number from the foot of the page
---@field width number
---@field height number
---@field legend {place: string, width: number, height: number, rows: integer, lines: integer}

--- Titles as lines that fit a width.
---@param parts (Words|false)[]
---@param characters number
---@return Words[]
local function heading(parts, characters)
  local lines = {}
  for _, words in ipairs(parts) do
    for _, line in ipairs(type(words) == "string" and text.lines(words) or { words or nil }) do
      local is_long = type(line) == "string" and text.width(line) > characters
      text.append(lines, is_long and text.wrap(line, characters) or { line })
    end
  end
  return lines
end

--- The size of a legend in one column.
---@param panel Figure
---@param font number
---@return table
local function measure_legend(panel, font)
  local rows, widest, lines = 0, 0, 1
  for _, series in ipairs(panel.series) do
    local label = series.label and text.lines(typeset.plain(series.label)) or {}
    for _, line in ipairs(label) do
      widest = math.max(widest, text.width(line))
    end
    rows, lines = rows + (series.label and 1 or 0), math.max(lines, #label)
  end
  return {
    rows = rows,
    lines = lines,
    width = (widest * CHARACTER + SAMPLE) * font,
    height = rows * lines * LINE * font,
  }
end

--- Whether any ink of a series lies in a part of the plot, given as shares of its axes.
---@param panel Figure
---@param is_inside fun(x: number, y: number): boolean
---@return boolean
local function covers_data(panel, is_inside)
  local STEPS, across, up = 16, axes.scale(panel, "x"), axes.scale(panel, "y")
  for _, series in ipairs(panel.series) do
    local is_joined = series.style == "line" or series.style == "curve" or series.style == "dashed"
    local stands = series.style == "bars" or series.style == "stems"
    for i = 1, #series.x do
      local x, y = across(series.x[i]), up(series.y[i])
      local before = is_joined and math.max(1, i - 1) or i
      local x0, y0 =
        across(series.x[before]), stands and (panel.logy and 0 or up(0)) or up(series.y[before])
      for step = 0, (x0 ~= x or y0 ~= y) and STEPS or 0 do
        if is_inside(x + (x0 - x) * step / STEPS, y + (y0 - y) * step / STEPS) then return true end
      end
      local low = series.low and math.max(series.low[i], panel.logy and 1e-300 or -math.huge)
      if low and is_inside(x, up(low)) then return true end
    end
  end
  return false
end

---@param box Box
---@param font number
---@return string?
local function free_corner(box, font)
  local wide = (box.legend.width + font) / (box.width - (LEFT + RIGHT) * font)
  local high = (1.15 * box.legend.height + 1.5 * font)
    / (box.height - (FOOT + 1.5 + #box.heading * LINE) * font)
  if wide > 1 or high > 1 or wide < 0 or high < 0 or box.panel.is_crowded then return nil end
  for _, corner in ipairs(CORNERS) do
    local is_left, is_low = corner:find("left"), corner:find("bottom")
    local is_covering = covers_data(box.panel, function(x, y)
      x, y = is_left and x or 1 - x, is_low and y or 1 - y
      return x > -0.01 and x < wide and y > -0.01 and y < high
    end)
    if not is_covering then return corner end
  end
end

--- Chooses the legend's place, and unless the size is fixed makes room for one that stands outside.
---@param box Box
---@param look Page
---@param is_alone boolean
local function place_legend(box, look, is_alone)
  local legend = measure_legend(box.panel, page.LEGEND_FONT * look.fontsize)
  box.legend, legend.place = legend, legend.rows == 0 and "none" or look.legend
  if legend.place == "auto" then
    local beside = is_alone
      and not look.is_narrow
      and not box.panel.is_crowded
      and legend.height < 0.85 * box.height
      and not (look.is_fixed and legend.width > 0.4 * box.width)
    legend.place = free_corner(box, look.fontsize) or beside and "right" or "below"
  end
  if legend.place == "below" then
    local rows = math.ceil(legend.rows / math.max(1, box.width // legend.width))
    legend.rows, legend.height = rows, legend.height * rows / legend.rows
    if not look.is_fixed then box.height = box.height + legend.height end
  elseif legend.place == "right" and not look.is_fixed then
    box.width = box.width + legend.width
  end
end

---@class Layout
---@field width number
---@field height number
---@field heading Words[] above several panels
---@field look Page
---@field columns integer? of the boxes, which fill rows
---@field [integer] Box

--- Of a panel in a grid, in centimetres. Two columns of a journal are one wide figure.
---@param look Page
---@param columns integer
---@return number
---@return number
local function panel_size(look, columns)
  if not look.is_narrow then
    return look.size[1] * (columns > 1 and 0.75 or 1), 0.8 * look.size[2]
  end
  return columns > 1 and 2 * look.size[1] / columns or look.size[1], 0.9 * look.size[2]
end

--- A box along the foot, with a legend and no axes.
---@param entries Figure
---@param width number
---@param look Page
---@return Box?
local function legend_box(entries, width, look)
  local legend = measure_legend(entries, page.LEGEND_FONT * look.fontsize)
  if legend.rows == 0 then return nil end
  local rows = math.ceil(legend.rows / math.max(1, width // legend.width))
  legend.place, legend.rows, legend.height = "alone", rows, legend.height * rows / legend.rows
  local height = 1.1 * legend.height + look.fontsize
  return {
    panel = entries,
    heading = {},
    legend = legend,
    x = 0,
    y = 0,
    width = width,
    height = height,
  }
end

--- The panels of im.figure. All headings have as many lines, so that the axes are in line.
---@param figure Figure
---@return Layout
local function lay_out_grid(figure)
  local look, columns = check.copy(style.page(figure)), figure.columns
  local rows, per_point = math.ceil(#figure.panels / columns), 1 / (CHARACTER * look.fontsize)
  local width, height = panel_size(look, columns)
  local layout = { look = look, columns = columns }
  layout.width = (look.is_fixed and look.size[1] or width * columns) * page.POINTS_PER_CM
  layout.heading =
    heading({ figure.title or false, figure.caption or false }, layout.width * per_point)
  local foot, lines = legend_box(figure.legend, layout.width, look), 0
  local below, above = foot and foot.height or 0, (#layout.heading + 0.5) * LINE * look.fontsize
  width, height = layout.width / columns, height * page.POINTS_PER_CM
  if look.is_fixed then
    height = math.max(1, look.size[2] * page.POINTS_PER_CM - below - above) / rows
    if math.min(width, height) < 10 * look.fontsize then
      local words =
        "size = {%g, %g} leaves too little room for %s; make it larger, or change columns"
      check.fail(words, look.size[1], look.size[2], text.count(#figure.panels, "panel"))
    end
  end
  for i, panel in ipairs(figure.panels) do
    layout[i] = {
      panel = panel,
      x = (i - 1) % columns * width,
      y = below + (rows - 1 - (i - 1) // columns) * height,
      width = width,
      height = height,
      heading = heading(
        { panel.title, panel.shared or false },
        (width - LEFT * look.fontsize) * per_point
      ),
    }
    local own = setmetatable(
      { is_fixed = true, legend = (panel.page or look).legend },
      { __index = look }
    )
    own.legend = own.legend == "auto" and "none" or own.legend
    place_legend(layout[i], own, false)
    lines = math.max(lines, #layout[i].heading)
  end
  for _, box in ipairs(layout) do
    while #box.heading < lines do
      table.insert(box.heading, 1, " ")
    end
  end
  layout[#layout + 1], layout.height = foot, below + rows * height + above
  return layout
end

---@param figure Figure
---@return Layout
function page.lay_out(figure)
  if figure.columns then return lay_out_grid(figure) end
  local look, panels = style.page(figure), figure.panels or { figure }
  local width, height = look.size[1] * page.POINTS_PER_CM, look.size[2] * page.POINTS_PER_CM
  local is_stacked, titles =
    look.is_narrow, { figure.title or false, figure.shared or figure.caption or false }
  if is_stacked then
    height = height / (look.is_fixed and #panels or 1)
  elseif panels[2] then
    width = width * (look.is_fixed and 1 / #panels or 0.75)
  end
  local per_point = 1 / (CHARACTER * look.fontsize)
  local layout = { look = check.copy(look), width = 0, height = 0 }
  for i, panel in ipairs(panels) do
    local parts = figure.panels and { panel.title } or titles
    layout[i] = {
      panel = panel,
      width = width,
      height = height,
      heading = heading(parts, (width - LEFT * look.fontsize) * per_point),
    }
    place_legend(layout[i], look, #panels == 1)
  end
  for i = 1, #layout do
    local box = layout[is_stacked and #layout + 1 - i or i]
    box.x, box.y = is_stacked and 0 or layout.width, is_stacked and layout.height or 0
    layout.width, layout.height =
      math.max(layout.width, box.x + box.width), math.max(layout.height, box.y + box.height)
  end
  for _, box in ipairs(is_stacked and {} or layout) do
    box.height = layout.height
  end
  layout.heading = figure.panels and heading(titles, layout.width * per_point) or {}
  layout.height = layout.height
    + (
      look.is_fixed and 0
      or (#layout.heading + 0.5) * LINE * look.fontsize * (figure.panels and 1 or 0)
    )
  return layout
end

return page
