-- How a figure looks: its colours, markers and dashes, and the options that change them.
local check = require "imlab.util.check"
local text = require "imlab.util.text"
local typeset = require "imlab.plot.typeset"

local style = {}

--- The first seven can be told apart with any common form of colour blindness.
style.COLOURS = {
  { name = "blue", rgb = "0072b2", ansi = 36 },
  { name = "orange", rgb = "e69f00", ansi = 33 },
  { name = "green", rgb = "009e73", ansi = 32 },
  { name = "red", rgb = "d55e00", ansi = 31 },
  { name = "pink", rgb = "cc79a7", ansi = 35 },
  { name = "sky", rgb = "56b4e9", ansi = 34 },
  { name = "black", rgb = "000000", ansi = 37 },
  { name = "purple", rgb = "7f3c8d", ansi = 35 },
  { name = "brown", rgb = "8c6d31", ansi = 33 },
  { name = "grey", rgb = "777777", ansi = 37 },
}

--- Open shapes of several sizes, so that curves that coincide show through each other. The triangle that points down
--- is kept for points without errors.
style.MARKERS = {
  { name = "circle", size = 1.35, gnuplot = 6, tikz = "o" },
  { name = "cross", size = 0.9, gnuplot = 2, tikz = "x" },
  { name = "square", size = 0.75, gnuplot = 4, tikz = "square" },
  { name = "triangle", size = 1.4, gnuplot = 8, tikz = "triangle" },
  { name = "diamond", size = 1.4, gnuplot = 12, tikz = "diamond" },
  { name = "star", gnuplot = 3, tikz = "asterisk" },
  { name = "plus", gnuplot = 1, tikz = "+" },
  { name = "filled circle", gnuplot = 7, tikz = "*" },
  { name = "filled square", gnuplot = 5, tikz = "square*" },
  { name = "filled triangle", gnuplot = 9, tikz = "triangle*" },
  { name = "filled diamond", gnuplot = 13, tikz = "diamond*" },
}

--- Lengths of ink and of gap in turn, in points.
style.DASHES = {
  { name = "solid" },
  { name = "dashed", 5, 3 },
  { name = "dotted", 1, 2 },
  { name = "dash-dot", 6, 2, 1, 2 },
  { name = "long", 11, 3 },
  { name = "dash-dot-dot", 6, 2, 1, 2, 1, 2 },
}

---@class Page
---@field size number[] width and height in centimetres
---@field is_fixed boolean? the user has chosen the size, so it does not grow for a legend
---@field font string
---@field fontsize number in points
---@field ink number the thickness of lines and the size of markers, against the default
---@field legend string
---@field is_narrow boolean? panels and legends go below each other
---@field unit table? of the gnuplot terminal that is drawing
---@field in_grey boolean? whatever colour says, dashes say too

---@type table<string, Page>
local PRESETS = {
  screen = { size = { 16.5, 12.5 }, font = "sans", fontsize = 10, ink = 1, legend = "auto" },
  journal = {
    size = { 8.8, 6.6 },
    font = "serif",
    fontsize = 8,
    ink = 0.7,
    legend = "auto",
    is_narrow = true,
    in_grey = true,
  },
}

style.PRESETS = check.sorted_keys(PRESETS)
style.LEGENDS =
  { "auto", "top right", "bottom left", "top left", "bottom right", "right", "below", "none" }
style.series_keys = { "colour", "marker", "dash", "label" }
style.keys = {
  "file",
  "mode",
  "window",
  "title",
  "xlabel",
  "ylabel",
  "xrange",
  "yrange",
  "size",
  "font",
  "fontsize",
  "legend",
  "preset",
  "styles",
}

---@param list table[]
---@param number integer
---@return table
local function in_turn(list, number) return list[(number - 1) % #list + 1] end

---@param list table[]
---@return string[]
function style.names(list)
  local names = {}
  for i, entry in ipairs(list) do
    names[i] = entry.name
  end
  return names
end

---@param figure Figure
---@return Page
function style.page(figure) return figure.page or PRESETS.screen end

--- Six hexadecimal digits. In grey the palette is darker, since its light colours would fade.
---@param series Series
---@param page Page
---@return string
function style.rgb(series, page)
  local rgb = in_turn(style.COLOURS, series.colour).rgb
  if series.rgb or not page.in_grey then return series.rgb or rgb end
  return (rgb:gsub("..", function(byte) return ("%02x"):format(tonumber(byte, 16) * 3 // 4) end))
end

---@param series Series
---@return integer
function style.ansi(series) return in_turn(style.COLOURS, series.colour).ansi end

---@param series Series
---@return table?
function style.marker(series)
  local number = series.marker or series.style == "curve" and series.colour or 0
  return number > 0 and in_turn(style.MARKERS, number) or nil
end

--- A formula is never solid, and never has the dash of its simulation.
---@param series Series
---@param page Page
---@return number[]
function style.dash(series, page)
  local measured, others = in_turn(style.DASHES, page.in_grey and series.colour or 1), {}
  if series.dash or not series.turn then
    return series.dash and style.DASHES[series.dash] or measured
  end
  for step = 1, #style.DASHES - 1 do
    local dash = in_turn(style.DASHES, check.position(measured, style.DASHES) + step)
    others[#others + 1] = dash[1] and dash or nil
  end
  return in_turn(others, series.turn - 1)
end

---@param name string
---@param given any
---@param list table[]
---@return integer
local function number_of(name, given, list)
  local names = style.names(list)
  return check.position(check.choice(name, given, names), names)
end

---@param series Series
---@param given table with any of style.series_keys
function style.change_series(series, given)
  local colour = given.colour
  series.is_styled = (colour or given.marker or given.dash) ~= nil
  if type(colour) == "string" and colour:find("^#%x%x%x%x%x%x$") then
    series.rgb = colour:sub(2)
  elseif colour ~= nil then
    local names = style.names(style.COLOURS)
    series.marker = series.marker or series.style == "curve" and series.colour or nil
    series.rgb = nil
    series.colour =
      check.position(check.choice("colour", colour, text.append(names, { "#rrggbb" })), names)
  end
  if given.marker ~= nil then
    series.marker = given.marker == "none" and 0 or number_of("marker", given.marker, style.MARKERS)
  end
  if given.dash ~= nil then series.dash = number_of("dash", given.dash, style.DASHES) end
  if given.label ~= nil then series.label = typeset.check("label", given.label) end
end

---@param panel Figure
---@param styles any
local function change_all_series(panel, styles)
  local chosen = {}
  for _, series in ipairs(panel.series) do
    chosen[#chosen + 1] = not series.follows and series or nil
  end
  if not check.is_plain(styles) then
    check.refuse("styles", styles, 'a list such as {{colour="red"}, {dash="dotted"}}')
  end
  for number, given in pairs(styles) do
    check.integer("a place in styles", number, 1, #chosen)
    style.change_series(
      chosen[number],
      check.options("styles[" .. number .. "]", given, style.series_keys)
    )
  end
end

---@param name string
---@param given any
---@param least number
---@param most number
---@return number[]
local function pair(name, given, least, most)
  local both = check.numbers(name, given, 2)
  if #both < 2 then check.refuse(name, given, "a list of two numbers") end
  for i, x in ipairs(both) do
    check.number(("%s[%d]"):format(name, i), x, least, most)
  end
  return both
end

---@param panel Figure
---@param options table
local function change_axes(panel, options)
  for _, axis in ipairs { "x", "y" } do
    local label, range = axis .. "label", axis .. "range"
    if options[label] ~= nil then panel[label] = typeset.check(label, options[label]) end
    if options[range] ~= nil then
      local is_log = panel["log" .. axis]
      local from, to = table.unpack(pair(range, options[range], is_log and 1e-100 or -1e100, 1e100))
      if to - from <= 1e-9 * math.abs(to) + 1e-100 then
        check.fail(
          "%s = {%g, %g} is not allowed; give the lower end first, and a higher one after it",
          range,
          from,
          to
        )
      end
      panel[range] = { from, to }
    end
  end
end

---@param options table
---@return Page
local function read_page(options)
  local page =
    check.copy(PRESETS[check.choice("preset", options.preset or "screen", style.PRESETS)])
  if options.size ~= nil then
    page.size, page.is_fixed = pair("size", options.size, 4, 100), true
  end
  if options.font ~= nil then
    page.font = type(options.font) == "string"
        and #options.font < 80
        and options.font:match("^%w[%w _-]*$")
      or check.refuse(
        "font",
        options.font,
        'a name such as "serif" or "DejaVu Sans"; see also fontsize'
      )
  end
  page.fontsize = check.number("fontsize", options.fontsize or page.fontsize, 4, 40)
  page.legend = check.choice(
    "legend",
    options.legend == false and "none" or options.legend or page.legend,
    style.LEGENDS
  )
  return page
end

--- The panel that a figure is about. Another may stand beside it.
---@param figure Figure
---@return Figure
function style.main_panel(figure)
  for _, panel in ipairs(figure.panels or {}) do
    if not panel.aside then return panel end
  end
  return figure
end

--- Applies the options of style.keys.
---@param figure Figure
---@param options table
---@return Figure
function style.apply(figure, options)
  local panel = style.main_panel(figure)
  figure.page = read_page(options)
  change_axes(panel, options)
  if options.styles ~= nil then change_all_series(panel, options.styles) end
  if options.title ~= nil then figure.title = typeset.check("title", options.title) end
  if options.title == "" then
    figure.title, figure.caption, figure.shared = nil, nil, nil
  end
  if
    options.window ~= nil
    and not (
      type(options.window) == "string"
      and #options.window < 80
      and options.window:find("^%w[%w _.-]*$")
    )
  then
    check.refuse("window", options.window, "a name of letters, digits, spaces and _ . -")
  end
  return figure
end

return style
