-- The last sweep's table, and the curves so far. A point leads to its first failing frame.
local canvas = require "imlab.plot.canvas"
local check = require "imlab.util.check"
local curves = require "imlab.plot.curves"
local differences = require "imlab.values.differences"
local focus = require "imlab.tui.focus"
local frames = require "imlab.tui.frames"
local report = require "imlab.reports.results"
local result = require "imlab.values.result"
local text = require "imlab.util.text"

local view = { pick_cost = "change", hint = "Enter or a click opens a point's failing frame" }

local TABLE_WIDTH, TABLE_FROM = 28, 70

---@return boolean
function view.is_quick() return true end

---@param ui Ui
---@param point Point
local function open_failing_frame(ui, point)
  if point.runs then
    ui.wanted_point = point
  else
    local index = point.failing[1]
      or check.fail("the point at %g dB has no failing frame", point[result.axis_of(point)])
    frames.open(point.link, { snr = point.snr, seed = point.seed, index = index })
  end
  ui.wanted_mistakes, ui.tally.is_playing = { "first" }, false
  ui.message = ("this is %s at %s; 7 goes back to the curves"):format(
    point.runs and "a failing frame that splitting found" or "the first failing frame",
    text.decibels(point[result.axis_of(point)], result.axis_of(point))
  )
end

--- Until a point is chosen, the last one is.
---@param ui Ui
---@return integer
local function selected(ui) return math.min(ui.point or math.huge, #(ui.latest or {})) end

---@param ui Ui
---@param direction integer
function view.move(ui, direction) ui.point = math.max(1, selected(ui) + direction) end

view.page = view.move

---@param ui Ui
function view.enter(ui)
  open_failing_frame(
    ui,
    (ui.latest or {})[selected(ui)] or check.fail("there is no point yet; s starts a sweep")
  )
end

---@param point Point
---@param key string? of the parameter that is the axis
---@return string[]
local function row_of(point, key)
  local place = point[result.axis_of(point)]
  if key then place = differences.value(point.link, key) end
  return {
    type(place) == "number" and ("%g"):format(place) or "none",
    point.ber > 0 and text.rate(point.ber) or "<" .. text.rate(point.ber_high),
    point.ber > 0 and ("%.0f%%"):format(50 * (point.ber_high - point.ber_low) / point.ber) or "",
    point.runs and text.count(point.runs, "run") or text.number(point.errors, 6),
    point.stop == "running" and report.state(point)
      or point.warning and "unsure"
      or point.stop == "interrupted" and "cut"
      or "",
  }
end

--- The points around the selected one, and the number of the first.
---@param ui Ui
---@param height integer
---@return string[]
---@return integer
local function table_of(ui, height)
  local key = ui.varied and ui.varied.key
  local rows, first =
    { { key and (differences.option_in(key) or key) or "dB", "BER", "+-", "errors", "" } },
    math.max(1, selected(ui) - height + 2)
  for i = first, math.min(#ui.latest, first + height - 2) do
    rows[#rows + 1] = row_of(ui.latest[i], key)
  end
  local lines, chosen = text.columns(rows, "", " "), selected(ui) - first + 2
  if chosen > 1 then lines[chosen] = text.styled(lines[chosen], text.REVERSE) end
  return lines, first
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
---@return function?
function view.draw(ui, width, height)
  if not ui.latest then
    return text.fold({
      "",
      " Press s to sweep this link, or S to go down to BER 1e-12. While you edit a parameter, v sweeps that. "
        .. "Curves stay for comparison until c clears them.",
    }, width)
  end
  local latest, listed, first, margin = ui.latest, {}, 1, 0
  if width >= TABLE_FROM then
    listed, first = table_of(ui, height)
    margin = TABLE_WIDTH
    for _, line in ipairs(listed) do
      margin = math.max(margin, text.width(line) + 1)
    end
  end
  local drawn, spots = canvas.render(
    curves.figure(ui.varied and { ui.varied.result } or ui.curves),
    width - margin,
    height,
    text.colour_allowed()
  )
  return text.beside(listed, margin, drawn),
    function(column, row)
      local in_table = column <= margin and row > 1 and listed[row]
      local point = in_table and latest[first + row - 2]
        or focus.nearest(spots, column - margin, row)
      ui.point = check.position(point, latest) or ui.point
      if point then open_failing_frame(ui, point) end
    end
end

return view
