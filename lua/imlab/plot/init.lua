-- Plotting: a figure goes to a window, to the terminal as text, or to a file.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local canvas = require "imlab.plot.canvas"
local check = require "imlab.util.check"
local curves = require "imlab.plot.curves"
local gnuplot = require "imlab.plot.gnuplot"
local page = require "imlab.plot.page"
local script = require "imlab.plot.script"
local settings = require "imlab.util.settings"
local signals = require "imlab.plot.signals"
local text = require "imlab.util.text"
local window = require "imlab.plot.window"

---@class Series
---@field label Words?
---@field x number[]
---@field y number[]
---@field low number[]? error bars, with `high`
---@field high number[]?
---@field tags any[]? what each point stands for, where it can be picked
---@field style "line"|"dashed"|"curve"|"dots"|"faint"|"ideal"|"errors"|"bars"|"stems"|"cells"|"limits"|"tiles"
---@field colour integer in style.COLOURS
---@field rgb string? in the place of that
---@field marker integer? in style.MARKERS, or 0 for none
---@field mark_every integer? so many points, where they lie too close for a marker each
---@field dash integer? in style.DASHES
---@field turn integer? the dash of a formula, unless `dash` or the page says otherwise
---@field number integer? chooses a curve's character in text
---@field follows boolean? it belongs to another series, and has no style of its own
---@field width number? of bars and tiles
---@field bin_offset number? of a histogram's bars, from the middle of their bins
---@field height number? of tiles
---@field shade number? of tiles, from 0 to 1
---@field names string[]? in text, what to write at each point
---@field owner Series? whose colour it has
---@field is_styled boolean? the user has chosen its look
---@field is_staircase boolean? a line that goes up and to the right in turn

---@class Figure
---@field title Words?
---@field shared string? what its curves have in common
---@field caption string? which frame it shows
---@field xlabel Words?
---@field ylabel Words?
---@field logx boolean?
---@field logy boolean?
---@field square boolean?
---@field whole_x boolean? ticks only at whole numbers
---@field whole_y boolean?
---@field is_crowded boolean? it has no room for a legend, whatever its data
---@field xrange number[]?
---@field yrange number[]?
---@field in_text {whole: number[], yrange: number[]}? a narrower range, while yrange is `whole`
---@field series Series[]
---@field panels Figure[]? in place of series: figures side by side
---@field columns integer? of the panels of im.figure, which fill rows
---@field shows_ends_in_text boolean? there, only the first and the last of those
---@field legend Figure? which those share: series without data
---@field aside string? the name of a panel that stands beside the main one
---@field page Page?

local plot = { curve_figure = curves.figure, MODES = { "auto", "window", "text", "none" } }

plot.FORMATS = { "png", "svg", "pdf", "tex", "gp" }

---@param asked any
---@return "window"|"text"|"inline"|"none"
function plot.mode(asked)
  local mode = check.choice("the plot mode", asked or settings.plot, plot.MODES)
  if not settings.leader or settings.plot == "none" then return "none" end
  if mode ~= "auto" then return mode end
  if settings.inline then return "inline" end
  return (os.getenv("DISPLAY") or "") .. (os.getenv("WAYLAND_DISPLAY") or "") ~= "" and "window"
    or "text"
end

---@param path string
function plot.check_file(path)
  check.extension(path, plot.FORMATS)
  require("imlab.workbench.launcher").check()
  native.write(path)
end

---@param path string
---@param figure Figure
function plot.write(path, figure)
  plot.check_file(path)
  local format, layout = check.extension(path, plot.FORMATS), page.lay_out(figure)
  native.write(
    path,
    format == "tex" and require("imlab.plot.pgfplots")(layout)
      or format == "gp" and script.standalone(layout, path:match("([^/]*)%.%w+$"))
      or gnuplot.render(layout, format)
  )
end

--- A figure as lines of text that fit the terminal on this descriptor.
---@param figure Figure
---@param fd integer
---@param height integer?
---@return string[]
function plot.as_text(figure, fd, height)
  local columns, rows = native.terminal(fd)
  return canvas.render(
    figure,
    math.min((columns or 80) - 1, 110),
    height or math.max(12, math.min((rows or 26) - 2, 26)),
    text.is_interactive(fd) and text.colour_allowed()
  )
end

--- The windows that follow a frame, by name.
---@type table<string, {state: table, kind: string, options: table}>
local following = {}

--- With a file it writes only that, unless a mode asks for more. Returns whether a window shows it.
---@param name string
---@param figure Figure
---@param options table
---@return boolean
local function deliver(name, figure, options)
  local mode = plot.mode(options.mode)
  if options.file ~= nil and settings.leader then plot.write(options.file, figure) end
  if settings.on_plot then settings.on_plot(figure) end
  if mode == "none" or options.file and not (options.mode or options.window) then return false end
  following[options.window or name] = nil
  if mode == "window" and window.show(options.window or name, figure) then return true end
  if mode == "inline" and settings.inline.open():draw(figure) then return false end
  io.stdout:write(table.concat(plot.as_text(figure, 1), "\n"), "\n")
  return false
end

---@param sources (Result|Curve)[]
---@param options table?
function plot.curves(sources, options)
  local figure = curves.figure(sources, options)
  deliver("sweep", figure, options or {})
end

--- What im.plot draws: curves and results, series of numbers, or x and y themselves.
---@param first any
---@param second any
---@param third table?
---@param kept table<string, true>? as family.arrange takes it
---@return Figure
---@return table options
---@return string name of its window
local function figure_of(first, second, third, kept)
  if check.position(getmetatable(first), { "curve", "result", "recording" }) then
    return curves.figure({ first }, second, kept), second or {}, "sweep"
  end
  local options = first
  if native.is_array(first) or check.is_plain(first) and type(first[1]) == "number" then
    local has_x = native.is_array(second) or check.is_plain(second) and second[1] ~= nil
    options =
      check.copy(check.options("plot", select(has_x and 2 or 1, second, third), curves.xy_keys))
    options.x, options.y = has_x and first or nil, has_x and second or first
  elseif check.is_plain(first) and type(getmetatable(first[1])) == "string" then
    return curves.figure({}, first, kept), first, "sweep"
  end
  return curves.xy_figure(options), options, "xy"
end

---@param first any
---@param second any
---@param third table?
function plot.anything(first, second, third)
  local figure, options, name = figure_of(first, second, third)
  deliver(name, figure, options)
end

---@param options table
---@return Figure
function plot.panel_figure(options)
  return require("imlab.plot.panels").figure(
    options,
    function(panel, kept) return (figure_of(panel, nil, nil, kept)) end
  )
end

---@param options table
function plot.panels(options) deliver("figure", plot.panel_figure(options), options) end

---@param frame Frame
---@param kind string
---@param options table?
function plot.frame(frame, kind, options)
  local figure = signals.figure(frame, kind, options)
  options = check.copy(options or {})
  if deliver(kind, figure, options) then
    following[options.window or kind] =
      { state = Frame.state(frame), kind = kind, options = options }
  end
end

--- Makes the open windows follow another frame.
---@param frame Frame
function plot.follow(frame)
  for _, view in pairs(following) do
    view.state = Frame.state(frame)
  end
  if not Frame.state(frame).owed then Frame.on_change(Frame.state(frame)) end
end

---@param state table
function Frame.on_change(state)
  for name, view in pairs(following) do
    if not window.list(name)[1] then
      following[name] = nil
    elseif view.state == state then
      local drawable, figure = pcall(signals.figure, state.frame, view.kind, view.options)
      if not drawable then figure = { title = tostring(figure):match("[^\n]*"), series = {} } end
      window.refresh(name, figure)
    end
  end
end

return plot
