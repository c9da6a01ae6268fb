-- Figures as gnuplot commands.
local native = require "imlab.native"
local axes = require "imlab.plot.axes"
local page = require "imlab.plot.page"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"
local typeset = require "imlab.plot.typeset"

--- Only gnuplot knows which terminal a window has.
local script = { IS_X11 = 'GPVAL_TERM eq "x11"' }

--- The styles of single points: gnuplot's point type, its size, and its lines' width.
local POINTS = {
  dots = { 7, 0.35, 1 },
  faint = { 6, 0.45, 1 },
  ideal = { 1, 1.6, 2 },
  errors = { 2, 1, 2 },
  cells = { 5, 0.45, 1 },
  limits = { 11, 1.3, 1 },
}

--- Each terminal has its own units. These factors make text, markers and dashes the same size in all.
local UNITS = {
  png = { font = 1, point = 1, dash = 4 },
  svg = { font = 4 / 3, point = 0.7, dash = 2 },
  pdf = { font = 1, point = 0.6, dash = 3 },
  window = { font = 1, point = 1, dash = 2 },
}
local PIXELS_PER_POINT, LEAST_PNG_WIDTH = 96 / 72, 1200

--- A gnuplot string. Every character that could mean something to gnuplot goes as an octal escape,
--- which it reads only after it has looked for backquotes and macros. An escape has three digits,
--- but gnuplot 5 would take a fourth, so the string is closed before a digit and another is joined on.
---@param s string
---@return string
function script.quote(s)
  local escaped = text.safe(s, true):gsub(
    "([^%w \128-\255(),./:=+|^_{}-])(%d?)",
    function(character, digit)
      return ("\\%03o%s"):format(character:byte(), digit ~= "" and '"."' .. digit or "")
    end
  )
  return '"' .. escaped .. '"'
end

--- Lines of words as a string, and whether gnuplot is to look for formulas in it.
---@param lines Words[]
---@param look Page
---@return string
local function words(lines, look)
  local enhanced, has_formula = {}, false
  for i, line in ipairs(lines) do
    enhanced[i], has_formula = typeset.enhanced(line), has_formula or type(line) == "table"
  end
  local all = table.concat(has_formula and enhanced or lines, "\n")
  local quoted = script.quote(all)
  if look.unit == UNITS.window and all:find("[\128-\255]") then
    local ascii = script.quote(typeset.ascii(text.safe(all, true)))
    quoted = ("(%s ? %s : %s)"):format(script.IS_X11, ascii, quoted)
  end
  return quoted .. (has_formula and " enhanced" or " noenhanced")
end

--- What follows the data in a plot command, but for the colour and the title.
---@param series Series
---@param look Page
---@return string
local function drawing(series, look)
  local point, marker, ink = POINTS[series.style], style.marker(series), look.ink
  if point then
    local size = marker and 1 or point[2]
    return ("1:2 with points pt %d ps %g lw %g"):format(
      marker and marker.gnuplot or point[1],
      size * ink * look.unit.point,
      point[3] * ink
    )
  elseif series.style == "stems" then
    return ("1:2 with impulses lw %g"):format(4 * ink)
  elseif series.style == "bars" then
    return ("1:2:(%.9g) with boxes fill solid %g"):format(
      series.width or 0.6,
      series.colour % 2 == 1 and 0.9 or 0.25
    )
  elseif series.style == "tiles" then
    return ("1:2:(%.9g):(%.9g) with boxxyerror fill solid %g noborder"):format(
      series.width / 2,
      series.height / 2,
      series.shade
    )
  end
  local dash = {}
  for i, length in ipairs(style.dash(series, look)) do
    dash[i] = length * look.unit.dash
  end
  return ("1:2 with %s lw %g dt %s"):format(
    marker
        and ("linespoints%s pt %d ps %g"):format(
          series.mark_every and " pi " .. series.mark_every or "",
          marker.gnuplot,
          (marker.size or 1) * ink * look.unit.point
        )
      or "lines",
    (marker and 1.5 or 1.3) * ink,
    dash[1] and "(" .. table.concat(dash, ",") .. ")" or "solid"
  )
end

---@param series Series
---@param is_log boolean?
---@return string
local function data_of(series, is_log)
  local rows = {}
  for i, x in ipairs(series.x) do
    rows[i] = ("%.9g %.7g"):format(x, series.y[i])
      .. (
        series.low
          and (" %.7g %.7g"):format(
            math.max(series.low[i], is_log and 1e-300 or -math.huge),
            series.high[i]
          )
        or ""
      )
  end
  return table.concat(rows, "\n")
end

---@param series Series
---@param name string
---@param is_log boolean?
---@param look Page
---@param commands string[]
---@param plots string[]
local function add_series(series, name, is_log, look, commands, plots)
  local colour = (' lc rgb "#%s"'):format(style.rgb(series, look))
  local title = series.label and " title " .. words({ series.label }, look) or " notitle"
  if not series.x[1] then
    plots[#plots + 1] = series.label
        and "keyentry" .. drawing(series, look):match(" with .*") .. colour .. title
      or nil
    return
  end
  commands[#commands + 1] = ("%s << EOD\n%s\nEOD"):format(name, data_of(series, is_log))
  if series.low then -- gnuplot's own error bars blank out what lies behind their points
    plots[#plots + 1] = ("%s using 1:3:(0):($4-$3) with vectors nohead lw %g%s notitle"):format(
      name,
      0.8 * look.ink,
      colour
    )
  end
  plots[#plots + 1] = name .. " using " .. drawing(series, look) .. colour .. title
end

---@param box Box
---@param layout Layout
---@return string
local function legend(box, layout)
  local place = box.legend.place
  local rest = (' Left reverse font ",%g" samplen %g spacing %g'):format(
    page.LEGEND_FONT * layout.look.fontsize * layout.look.unit.font,
    layout.look.in_grey and 4 or 3,
    box.legend.lines
  )
  if place == "alone" then
    return ("set margins 0, 0, 0, 0; set key center center vertical maxrows %d%s"):format(
      box.legend.rows,
      rest
    )
  end
  -- In a grid, the axes stay in line whatever their labels' heights.
  local foot = layout.columns
      and (" at screen %.4f"):format((box.y + 4.1 * layout.look.fontsize) / layout.height)
    or ""
  if place == "none" then return "unset key; set bmargin" .. foot end
  if place ~= "below" then
    return ("set bmargin%s; set key %s%s"):format(
      foot,
      place == "right" and "outside right top" or "inside " .. place,
      rest
    )
  end
  local top = box.y + box.legend.height + 0.4 * layout.look.fontsize
  return ("set bmargin at screen %.4f; set key at screen %.4f, %.4f center top vertical maxrows %d%s"):format(
    math.min(top + 4.1 * layout.look.fontsize, box.y + 0.7 * box.height) / layout.height,
    (box.x + box.width / 2) / layout.width,
    top / layout.height,
    box.legend.rows,
    rest
  )
end

---@param box Box
---@param look Page
---@param commands string[]
local function add_axes(box, look, commands)
  local figure = box.panel
  commands[#commands + 1] = "unset logscale; unset grid; set mytics default"
  for axis, room in ipairs { box.width / 4, box.height / 2.5 } do
    axis = ({ "x", "y" })[axis]
    local from, to = axes.range(figure, axis)
    local _, step =
      axes.ticks(from, to, math.min(12, room // look.fontsize), figure["whole_" .. axis])
    commands[#commands + 1] = ("set %srange [%.12g:%.12g]; set %stics %s"):format(
      axis,
      from,
      to,
      axis,
      figure["whole_" .. axis] and step or "autofreq"
    )
    commands[#commands + 1] = ("set %slabel %s"):format(
      axis,
      words({ figure[axis .. "label"] or "" }, look)
    )
  end
  if figure.logx then
    local ticks = axes.log_ticks(figure, math.min(12, box.width / 5 // look.fontsize))
    for i, tick in ipairs(ticks) do
      ticks[i] = ("%.12g"):format(tick)
    end
    commands[#commands + 1] = ("set logscale x; set xtics (%s)"):format(table.concat(ticks, ", "))
  end
  if figure.logy then
    local from, to = axes.range(figure, "y")
    text.append(commands, {
      ('set logscale y; set format y "%s"; set mytics 10'):format(
        to / from < 10 and "%h" or "10^{%T}"
      ),
      ('set grid xtics ytics mytics lc rgb "#c8c8c8" lt 1 lw %g, lc rgb "#eeeeee" lt 1 lw %g'):format(
        look.ink,
        look.ink
      ),
    })
    -- Within a decade or so, gnuplot would put ticks between the powers and label them all alike.
    commands[#commands + 1] = to / from < 10 and "set ytics nologscale autofreq"
      or to / from < 1000 and "set ytics 10"
      or nil
  else
    commands[#commands + 1] = ('set format y "%%h"; set grid lc rgb "#dddddd" lt 1 lw %g'):format(
      look.ink
    )
  end
  commands[#commands + 1] = figure.square and "set size square" or "set size nosquare"
end

---@param layout Layout
---@param number integer
---@param commands string[]
local function add_panel(layout, number, commands)
  local box, plots = layout[number], {}
  if box.legend.place == "alone" then
    commands[#commands + 1] =
      "unset logscale; unset border; unset tics; unset grid; unset xlabel; unset ylabel"
    commands[#commands + 1] = "set xrange [0:1]; set yrange [0:1]"
  else
    add_axes(box, layout.look, commands)
  end
  text.append(
    commands,
    { "set title " .. words(box.heading, layout.look) .. " offset 0,-0.5", legend(box, layout) }
  )
  for i, series in ipairs(box.panel.series) do
    add_series(
      series,
      ("$data%d_%d"):format(number, i),
      box.panel.logy,
      layout.look,
      commands,
      plots
    )
  end
  commands[#commands + 1] = "plot NaN notitle"
    .. (plots[1] and ", \\\n  " or "")
    .. table.concat(plots, ", \\\n  ")
end

---@param layout Layout
---@param commands string[]
local function add_panels(layout, commands)
  local top = 1 - (#layout.heading + 0.5) * page.LINE * layout.look.fontsize / layout.height
  local highest = 0
  for _, box in ipairs(layout) do
    highest = math.max(highest, box.y + box.height)
  end
  commands[#commands + 1] = "set multiplot title " .. words(layout.heading, layout.look)
  local order = {}
  for number, box in ipairs(layout) do -- x11 may hide the curves that come before the first legend
    table.insert(order, box.legend.place == "alone" and 1 or number, number)
  end
  for _, number in ipairs(order) do
    local box = layout[number]
    commands[#commands + 1] = ("set origin %.4f, %.4f; set size %.4f, %.4f"):format(
      box.x / layout.width,
      top * box.y / highest,
      box.width / layout.width,
      top * box.height / highest
    )
    add_panel(layout, number, commands)
    commands[#commands + 1] = box.legend.place == "alone"
        and "set border; set tics; set margins -1, -1, -1, -1"
      or nil
  end
  -- Once a multiplot has ended, a window that is resized or zoomed keeps only its last panel.
  commands[#commands + 1] = layout.look.unit ~= UNITS.window and "unset multiplot" or nil
end

---@param layout Layout
---@param format "png"|"svg"|"pdf"|"window"
---@return string
function script.commands(layout, format)
  local _ <close> = native.plain_locale()
  layout.look.unit = UNITS[format]
  local commands = {
    "reset; set encoding utf8; set minussign; set termoption enhanced",
    'set format x "%h"',
    ("set grid back; set border lw %g"):format(layout.look.ink),
  }
  if format == "window" then
    commands[#commands + 1] = ("if (%s) { set encoding default; unset minussign }"):format(
      script.IS_X11
    )
  end
  if layout[2] or layout.columns then
    add_panels(layout, commands)
  else
    add_panel(layout, 1, commands)
  end
  return table.concat(commands, "\n") .. "\n"
end

--- Width and height on a screen.
---@param layout Layout
---@return integer
---@return integer
function script.pixels(layout)
  return math.floor(layout.width * PIXELS_PER_POINT + 0.5),
    math.floor(layout.height * PIXELS_PER_POINT + 0.5)
end

--- The command that chooses a picture's format.
---@param layout Layout
---@param format "png"|"svg"|"pdf"
---@return string
function script.terminal(layout, format)
  local _ <close> = native.plain_locale()
  local look, width, height = layout.look, script.pixels(layout)
  local zoom = math.max(2, math.ceil(LEAST_PNG_WIDTH / width))
  local terminals = {
    png = ('pngcairo size %d,%d font "%s,%g" fontscale %d linewidth %d pointscale %d'):format(
      width * zoom,
      height * zoom,
      look.font,
      look.fontsize,
      zoom,
      zoom,
      zoom
    ),
    svg = ('svg size %d,%d font "%s,%g" background "white"'):format(
      width,
      height,
      ({ sans = "sans-serif" })[look.font] or look.font,
      look.fontsize * UNITS.svg.font
    ),
    pdf = ('pdfcairo size %.4gcm,%.4gcm font "%s,%g" fontscale 0.75 linewidth 1.5'):format(
      layout.width / page.POINTS_PER_CM,
      layout.height / page.POINTS_PER_CM,
      look.font,
      look.fontsize
    ),
  }
  return "set terminal " .. terminals[format]
end

--- A script that holds its data, and draws the figure as a PDF of this name.
---@param layout Layout
---@param name string
---@return string
function script.standalone(layout, name)
  return table.concat({
    "# A figure from imlab, with its data. Run it with gnuplot 5.4 or later to get a PDF.",
    script.terminal(layout, "pdf"),
    "set output " .. script.quote("./" .. name .. ".pdf"),
    script.commands(layout, "pdf"),
  }, "\n")
end

return script
