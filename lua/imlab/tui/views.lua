-- The views. Each has `draw`, which returns lines, and may have `plot`, its kind of figure.
local native = require "imlab.native"
local Codebook = require "imlab.values.codebook"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local Lut = require "imlab.values.lut"
local canvas = require "imlab.plot.canvas"
local curves = require "imlab.plot.curves"
local explain = require "imlab.reports.explain"
local report = require "imlab.reports.results"
local signals = require "imlab.plot.signals"
local stages = require "imlab.reports.stages"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local views = {
  order = { "signal", "constellation", "subblocks", "LLRs", "channel", "table", "sweep", "output" },
}

--- The options of frame:plot for what is selected.
---@param ui Ui
---@return table
function views.selection(ui)
  local link = workspace.current.link
  return { antenna = ui.antenna, subblock = ui.subblock, rx = math.min(ui.antenna, link.rx) }
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
local function draw_plot(ui, width, height)
  local figure = signals.figure(workspace.frame(), views[ui.view].plot(), views.selection(ui))
  return canvas.render(figure, width, height, text.colour_allowed())
end

---@param kind string
---@return table
local function plot_view(kind)
  return { draw = draw_plot, plot = function() return kind end }
end

views.constellation, views.LLRs, views.channel =
  plot_view("constellation"), plot_view("histogram"), plot_view("channel")

--- What the last stage asks to be shown: a kind of plot, or one of STAGE_WORDS.
---@return string
local function stage_view()
  return (native.stage_kinds[workspace.frame().stage] or {}).view or "grid"
end

views.signal = {}

---@param frame Frame
---@param t integer
---@param g integer
---@return string
local function bit_word(frame, t, g)
  local word = explain.word(frame.link, frame.bits[t][g])
  return word.index .. (word.index ~= "" and word.labels ~= "" and "|" or "") .. word.labels
end

---@param frame Frame
---@param t integer
---@param g integer
---@return string
local function activity_word(frame, t, g)
  local marks = {}
  for antenna = t, t + frame.link.tx // frame.link.streams - 1 do
    for _, x in ipairs(frame.x[antenna][g]) do
      marks[#marks + 1] = x:abs() > 1e-12 and "#" or "."
    end
  end
  return table.concat(marks)
end

--- For signals that read better as a word for each subblock than as a plot.
local STAGE_WORDS = {
  bit_words = { bit_word, "index|symbol bits" },
  activity_words = { activity_word, "# active and . inactive" },
}

---@return string
function views.signal.plot() return STAGE_WORDS[stage_view()] and "grid" or stage_view() end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
local function draw_words(ui, width, height)
  local frame, words = Frame.finished(workspace.frame()), {}
  local word, meaning = table.unpack(STAGE_WORDS[stage_view()])
  local stream = explain.stream(frame.link, ui.antenna)
  for g = 1, math.min(frame.link.subblocks, width * height // 2) do
    words[g] = text.styled(word(frame, stream, g), g == ui.subblock and text.REVERSE or nil)
  end
  return text.append(
    { ("The subblocks of %s, as %s:"):format(explain.sender(frame.link, stream), meaning) },
    text.wrap(words, width)
  )
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
function views.signal.draw(ui, width, height)
  local frame = workspace.frame()
  local lines = stages.describe(frame, width)
  table.remove(lines, 1) -- the title and the chain already say which frame and stage
  if frame.stage == "start" then
    return text.append(lines, { "", "  Press n to run the first stage, or r to run them all." })
  end
  lines = table.move(lines, 1, math.max(2, height - 10), 1, {})
  local draw = STAGE_WORDS[stage_view()] and draw_words or draw_plot
  return text.append(lines, draw(ui, width, height - #lines))
end

--- A character for each subblock of the antenna, around the selected one.
---@param ui Ui
---@param frame Frame
---@param width integer
---@return string
local function subblock_strip(ui, frame, width)
  local marks, cells = {}, {}
  for _, mistake in ipairs(frame.mistakes) do
    if mistake.antenna == explain.stream(frame.link, ui.antenna) then
      marks[mistake.subblock] = mistake.in_index and "I" or "S"
    end
  end
  local first = math.max(1, math.min(ui.subblock - width // 2, frame.link.subblocks - width + 1))
  for g = first, math.min(first + width - 1, frame.link.subblocks) do
    cells[#cells + 1] = text.styled(
      marks[g] or ".",
      g == ui.subblock and text.REVERSE or marks[g] and text.colour_allowed() and text.RED or nil
    )
  end
  return table.concat(cells)
end

views.subblocks = { plot = function() return "llr" end, scrolls = true }

--- One bar a line, to the left of the axis for a negative value.
---@param values number[]
---@param half integer
---@return string[]
local function sideways_bars(values, half)
  local largest, bars, block = 1e-300, {}, canvas.mark { style = "bars", colour = 1 }
  for _, x in ipairs(values) do
    largest = math.max(largest, math.abs(x))
  end
  for n, x in ipairs(values) do
    local length = math.ceil(math.abs(x) / largest * half)
    bars[n] = x < 0 and (" "):rep(half - length) .. block:rep(length) .. "|"
      or (" "):rep(half) .. "|" .. block:rep(length)
  end
  return bars
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
function views.subblocks.draw(ui, width, height)
  local frame = Frame.finished(workspace.frame())
  local lines = { subblock_strip(ui, frame, width - 30) .. "  I, S: wrong index, symbol" }
  text.append(lines, explain.lines(frame, ui.antenna, ui.subblock))
  local HEADING_ROW = 5
  local margin = text.width(lines[HEADING_ROW]) + 4
  if
    height - #lines < 10
    and frame.llr
    and frame.link.streams == frame.link.tx
    and width - margin >= 7
  then
    for n, bar in
      ipairs(
        sideways_bars(
          frame.llr[ui.antenna][ui.subblock]:table(),
          math.min(12, (width - margin - 1) // 2)
        )
      )
    do
      lines[HEADING_ROW + n] = text.pad(lines[HEADING_ROW + n], margin) .. bar
    end
    return lines
  end
  return text.append(lines, draw_plot(ui, width, math.max(10, height - #lines)))
end

views.table = {}

--- The link's look-up table, or where it takes none and has more to show, its words.
---@param link Link
---@return {class: table, state: table, size: integer, heading: string[]}
local function table_of(link)
  if views.table.link ~= link then
    local info = Link.state(link).info
    local is_lut = info.takes.lut or info.has_patterns
    local class, listed = is_lut and Lut or Codebook, is_lut and link.table or link.codebook
    local state = class.state(listed)
    local heading = is_lut
        and { Lut.summary(state), "Up and Down choose a row, and Enter edits it." }
      or Codebook.summary(state)
    views.table.link, views.table.shown =
      link, { class = class, state = state, size = #listed, heading = heading }
  end
  return views.table.shown
end

---@param ui Ui
---@param _ integer
---@param height integer
---@return string[]
function views.table.draw(ui, _, height)
  local shown = table_of(workspace.current.link)
  ui.row = math.max(1, math.min(ui.row, shown.size))
  local first = math.max(1, math.min(ui.row - (height - 3) // 2, shown.size - height + 4))
  local lines = shown.class.lines(shown.state, first, first + height - 4)
  for i, row in ipairs(lines) do
    lines[i] = i == ui.row - first + 2 and text.styled("> " .. row, text.REVERSE) or "  " .. row
  end
  return text.append(text.append({}, shown.heading), lines)
end

views.sweep = {}

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
function views.sweep.draw(ui, width, height)
  if not ui.latest then
    return { "", "  Press s to sweep this link. Curves stay for comparison until c clears them." }
  end
  local rows = { { "dB", "BER", "+-", "errors", "" } }
  local shown = math.min(#ui.latest, height - 1)
  ui.scroll = math.max(0, math.min(ui.scroll, #ui.latest - shown))
  for i = #ui.latest - shown - ui.scroll + 1, #ui.latest - ui.scroll do
    local point = ui.latest[i]
    rows[#rows + 1] = {
      ("%g"):format(point[point.axis or "snr"]),
      point.errors > 0 and text.rate(point.ber) or "<" .. text.rate(point.ber_high),
      point.errors > 0 and ("%.0f%%"):format(50 * (point.ber_high - point.ber_low) / point.ber)
        or "",
      tostring(point.errors),
      point.stop == "running" and report.state(point)
        or point.stop == "interrupted" and "cut"
        or "",
    }
  end
  local TABLE_WIDTH = 31
  return text.beside(
    text.columns(rows, "", " "),
    TABLE_WIDTH,
    canvas.render(curves.figure(ui.curves), width - TABLE_WIDTH, height, text.colour_allowed())
  )
end

views.output = {}

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
function views.output.draw(ui, width, height)
  if not ui.log[1] then
    return { "", "  Press : to type Lua. Its output shows here, and PgUp and PgDn scroll it." }
  end
  local lines = {}
  for i = math.max(1, #ui.log - height - ui.scroll), #ui.log do
    text.append(
      lines,
      text.width(ui.log[i]) > width and text.wrap(ui.log[i]:sub(1, 20 * width), width)
        or { ui.log[i] }
    )
  end
  ui.scroll = math.max(0, math.min(ui.scroll, #lines - height))
  return table.move(lines, math.max(1, #lines - height - ui.scroll + 1), #lines - ui.scroll, 1, {})
end

views.help = { scrolls = true }

---@param _ Ui
---@param width integer
---@return string[]
function views.help.draw(_, width)
  local rows = {}
  for i, action in ipairs(require("imlab.tui.actions").list) do
    rows[i] = { action.shown, action.help }
  end
  local lines = text.columns(rows, "ll", " ")
  local half = (#lines + 1) // 2
  return text.beside(
    table.move(lines, 1, half, 1, {}),
    width // 2,
    table.move(lines, half + 1, #lines, 1, {})
  )
end

return views
