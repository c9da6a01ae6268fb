-- Figures as gnuplot commands.
local native = require "imlab.native"
local axes = require "imlab.plot.axes"
local text = require "imlab.util.text"

local script = {}

--- The first seven can be told apart with any common form of colour blindness.
local COLOURS = {
  "0072b2",
  "e69f00",
  "009e73",
  "d55e00",
  "cc79a7",
  "56b4e9",
  "000000",
  "7f3c8d",
  "8c6d31",
  "777777",
  "b2182b",
  "8fb032",
  "1b3a6b",
  "f25cc1",
}
local POINT_TYPES = { 7, 5, 9, 13, 11, 6, 4, 8, 12, 10, 15 }
local STYLES = {
  line = "lines lw 1.4",
  dashed = "lines lw 1.6 dt 2",
  curve = "linespoints lw 1.6 ps 0.8 pt POINT",
  dots = "points pt 7 ps 0.35",
  faint = "points pt 6 ps 0.45",
  ideal = "points pt 1 ps 1.6 lw 2",
  errors = "points pt 2 ps 1 lw 2",
  cells = "points pt 5 ps 0.45",
  limits = "points pt 10 ps 1.2",
  stems = "impulses lw 4",
  bars = "boxes fill solid FILL",
}
local LEGEND_INSIDE_UP_TO = 5

--- A gnuplot string. Every character that could mean something to gnuplot goes as an octal escape,
--- which it reads only after it has looked for backquotes and macros. Four digits end an escape.
---@param s string
---@return string
function script.quote(s)
  return '"'
    .. text
      .safe(s, true)
      :gsub("[^%w \128-\255]", function(character) return ("\\%04o"):format(character:byte()) end)
    .. '"'
end

---@param series Series
---@param name string
---@param commands string[]
---@param plots string[]
local function add_series(series, name, commands, plots)
  local rows = {}
  for i, x in ipairs(series.x) do
    rows[i] = series.low
        and ("%.9g %.7g %.7g %.7g"):format(
          x,
          series.y[i],
          math.max(series.low[i], 1e-300),
          series.high[i]
        )
      or ("%.9g %.7g"):format(x, series.y[i])
  end
  commands[#commands + 1] = ("%s << EOD\n%s\nEOD"):format(name, table.concat(rows, "\n"))
  local colour = ' lc rgb "#'
    .. (series.style == "ideal" and "000000" or COLOURS[(series.colour - 1) % #COLOURS + 1])
    .. '"'
  local style = STYLES[series.style]
    :gsub("POINT", POINT_TYPES[(series.colour - 1) % #POINT_TYPES + 1])
    :gsub("FILL", series.colour % 2 == 1 and "0.9" or "0.25")
  local width = series.style == "bars" and (":(%.9g)"):format(series.width or 0.6) or ""
  local title = series.label and " title " .. script.quote(series.label) or " notitle"
  if rows[1] and series.low then
    plots[#plots + 1] = name .. " using 1:2:3:4 with yerrorbars pt -1" .. colour .. " notitle"
  end
  plots[#plots + 1] = (rows[1] and name .. " using 1:2" .. width or "NaN")
    .. " with "
    .. style
    .. colour
    .. title
end

--- Curves fall to the right and leave a corner free. Other figures fill their frame.
---@param figure Figure
---@return string
local function legend(figure)
  local count, tallest = 0, 1
  for _, series in ipairs(figure.series) do
    count, tallest =
      count + (series.label and 1 or 0), math.max(tallest, #text.lines(series.label or ""))
  end
  local style = (" Left reverse samplen 3 spacing %g"):format(tallest * 1.1)
  if not figure.logy then return "set bmargin 6; set key bmargin center horizontal" .. style end
  return (
    count <= LEGEND_INSIDE_UP_TO and "set key inside bottom left opaque"
    or "set key outside right top"
  ) .. style
end

---@param figure Figure
---@param commands string[]
local function add_axes(figure, commands)
  for _, axis in ipairs { "x", "y" } do
    local from, to = axes.range(figure, axis)
    commands[#commands + 1] = ("set %srange [%.12g:%.12g]"):format(axis, from, to)
    commands[#commands + 1] = ("set %slabel %s"):format(
      axis,
      script.quote(figure[axis .. "label"] or "")
    )
    local _, step = axes.ticks(from, to, 16, true)
    commands[#commands + 1] = ("set %stics %s"):format(
      axis,
      figure["whole_" .. axis] and step or "autofreq"
    )
  end
  if figure.logy then
    text.append(commands, {
      'set logscale y; set format y "1e%T"; set mytics 10',
      'set grid xtics ytics mytics lc rgb "#c8c8c8" lt 1, lc rgb "#eeeeee" lt 1',
    })
  else
    commands[#commands + 1] = 'unset logscale y; set format y "%g"; set grid lc rgb "#dddddd" lt 1'
  end
  commands[#commands + 1] = figure.square and "set size square" or "set size nosquare"
end

---@param figure Figure
---@param title string?
---@param number integer
---@param commands string[]
local function add_panel(figure, title, number, commands)
  local plots = {}
  add_axes(figure, commands)
  text.append(commands, { "set title " .. script.quote(title or ""), legend(figure) })
  for i, series in ipairs(figure.series) do
    add_series(series, ("$d%d_%d"):format(number, i), commands, plots)
  end
  commands[#commands + 1] = "plot " .. (plots[1] and table.concat(plots, ", ") or "NaN notitle")
end

---@param figure Figure
---@return string
function script.commands(figure)
  local _ <close> = native.plain_locale()
  local commands =
    { "reset; set encoding utf8; set termoption noenhanced; set errorbars 0.7; set grid back" }
  if figure.panels then
    commands[2] = ("set multiplot layout 1,%d title %s"):format(
      #figure.panels,
      script.quote(figure.title or figure.caption or "")
    )
    for number, panel in ipairs(figure.panels) do
      add_panel(panel, panel.title, number, commands)
    end
    commands[#commands + 1] = "unset multiplot"
  else
    add_panel(
      figure,
      figure.caption and (figure.title or "") .. "\n" .. figure.caption or figure.title,
      1,
      commands
    )
  end
  return table.concat(commands, "\n") .. "\n"
end

--- Width and height in pixels.
---@param figure Figure
---@return integer
---@return integer
function script.size(figure)
  return (figure.panels or legend(figure):find("outside")) and 1100 or 800, 560
end

return script
