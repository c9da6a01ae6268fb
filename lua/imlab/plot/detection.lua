-- Figures of what the detector saw and decided. Each takes a frame that has run to its end.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local explain = require "imlab.reports.explain"
local parts = require "imlab.plot.series"
local sets = require "imlab.reports.sets"
local text = require "imlab.util.text"

local new_series, add, MOST_POINTS = parts.new_series, parts.add, parts.MOST_POINTS
local BLUE, ORANGE, RED = parts.BLUE, parts.ORANGE, parts.RED
local BIT_LLR = { tex = "ln $P(0)/P(1)$" }

---@type table<string, fun(frame: Frame, options: table, stepped: Frame): Figure>
local KINDS = {}

--- The points that a link can send other than 0, and whether it sends 0 too.
---@param link Link
---@return Array[]
---@return boolean
local function values_sent(link)
  local state, points, has_zero = Link.state(link), {}, false
  if state.info.has_patterns then return link.points, link.k < link.n end
  for _, point in ipairs(native.values_of(state.handle)) do
    has_zero = has_zero or point:abs() == 0
    points[#points + 1] = point:abs() > 0 and point or nil
  end
  return points, has_zero
end

--- Where no subcarrier is ever off, or the scheme has no LLR of that, bit LLRs show in its place.
---@param frame Frame
---@param options table
---@return boolean
local function shows_bits(frame, options)
  local has_patterns = Link.state(frame.link).info.has_patterns
  if options.value then return false end
  return has_patterns and frame.link.k == frame.link.n or not has_patterns and not frame.llr
end

--- Calls visit(i, active, wrong) for the subcarriers of one antenna or all, by flat position.
---@param frame Frame
---@param antenna integer?
---@param visit fun(i: integer, active: boolean, wrong: boolean)
local function each_subcarrier(frame, antenna, visit)
  local sent, missed = sets.of_frame(frame), native.parts((frame.x - frame.decided):abs2())
  local each = #sent // frame.link.tx
  local first, last = antenna and (antenna - 1) * each + 1 or 1, antenna and antenna * each or #sent
  for i = first, last do
    visit(i, sent[i], missed[i] > 1e-18)
  end
end

--- The antenna, the subblock and the subcarrier in it, of a flat position.
---@param link Link
---@param i integer
---@return {antenna: integer, subblock: integer, n: integer}
local function place_of(link, i)
  local block = (i - 1) // link.n
  return {
    antenna = block // link.subblocks + 1,
    subblock = block % link.subblocks + 1,
    n = (i - 1) % link.n + 1,
  }
end

--- The frame, or where its detector does not show this signal, the same frame under mmse-llr.
---@param frame Frame
---@param name string
---@return Frame
---@return string
local function having(frame, name)
  if frame[name] then return frame, "" end
  local context = ("this plot needs %s, which %s does not show"):format(name, frame.link.detector)
  return check.within(context, frame.set, frame:copy(), { detector = "mmse-llr" }), " (by mmse-llr)"
end

--- A square range that holds nearly all of a cloud.
---@param re number[]
---@param im number[]
---@param least number
---@return number[]
local function extent(re, im, least)
  local sizes = {}
  for i = 1, #re, #re // 256 + 1 do
    sizes[#sizes + 1] = math.max(math.abs(re[i]), math.abs(im[i]))
  end
  table.sort(sizes)
  local size = math.max(least, math.ceil(2.4 * sizes[math.ceil(0.9 * #sizes)]) / 2)
  return { -size, size }
end

---@param frame Frame
---@param options table
---@return Figure
local function received_cloud(frame, options)
  local cloud, re, im = new_series(nil, "dots", BLUE), native.parts(frame.y)
  local h_rows = frame.y.shape[3]
  if frame.equalized then -- y is then made of the equalizer's estimates
    re, im = native.parts(frame.spectrum[options.rx])
    for i, variance in ipairs((native.parts(frame.uncertainty[1]))) do
      if variance > 0 and #cloud.x < MOST_POINTS then add(cloud, re[i], im[i]) end
    end
  else
    for i = options.rx, math.min(#re, MOST_POINTS * h_rows), h_rows do
      add(cloud, re[i], im[i])
    end
  end
  local range = extent(cloud.x, cloud.y, 1.5)
  return {
    title = ("Before equalising, rx %d"):format(options.rx),
    aside = "received",
    xlabel = "I",
    ylabel = "Q",
    square = true,
    is_crowded = true,
    xrange = range,
    yrange = range,
    series = { cloud },
  }
end

---@param frame Frame
---@param options table
---@return Figure
local function equalised_cloud(frame, options)
  local source, note = having(frame, "estimate")
  local re, im =
    native.parts(source.gain and source.estimate / (source.gain + 1e-30) or source.estimate)
  local first, second = sets.names(frame.link)
  local on, off = new_series(first, "dots", BLUE), new_series(second, "faint", ORANGE)
  local wrong, ideal = new_series("error", "errors", RED), new_series("ideal", "ideal", parts.BLACK)
  local points, has_zero = values_sent(frame.link)
  local reach = 0
  each_subcarrier(frame, options.antenna, function(i, active, missed)
    local series = missed and wrong or active and on or off
    if #series.x < MOST_POINTS then
      add(series, re[i], im[i], missed and place_of(frame.link, i) or nil)
    end
  end)
  for _, point in ipairs(points) do
    reach = math.max(reach, math.ceil(2 * point:abs() + 1) / 2)
    add(ideal, point.re, point.im)
  end
  return {
    title = ("After equalising, %s%s"):format(
      options.antenna and "tx " .. options.antenna or "all tx",
      note
    ),
    xlabel = "I",
    ylabel = "Q",
    square = true,
    is_crowded = true,
    xrange = { -reach, reach },
    yrange = { -reach, reach },
    series = (has_zero or off.x[1]) and { on, off, wrong, ideal } or { on, wrong, ideal },
  }
end

---@param frame Frame
---@param options table
---@return Figure
function KINDS.constellation(frame, options)
  return { panels = { received_cloud(frame, options), equalised_cloud(frame, options) } }
end

---@param frame Frame
---@param stream integer
---@param g integer
---@return Figure
local function bit_bars(frame, stream, g)
  local zeros, ones = new_series("sent 0", "bars", BLUE), new_series("sent 1", "bars", ORANGE)
  local wrong, sent = new_series("decided wrongly", "errors", RED), frame.bits[stream][g]
  for bit, llr in ipairs(frame.bit_llr[stream][g]) do
    add(sent[bit] == 0 and zeros or ones, bit, llr)
    if sent[bit] ~= frame.decided_bits[stream][g][bit] then add(wrong, bit, llr) end
  end
  return {
    title = ("Subblock %d of %s"):format(g, explain.sender(frame.link, stream)),
    xlabel = "Bit",
    whole_x = true,
    ylabel = BIT_LLR,
    xrange = { 0.4, #sent + 0.6 },
    series = { zeros, ones, wrong },
  }
end

---@param frame Frame
---@param options table
---@return Figure
function KINDS.llr(frame, options)
  local t, g = explain.place(frame, options.antenna, options.subblock)
  if shows_bits(frame, options) then return bit_bars(frame, t, g) end
  t = options.antenna or t
  local name, source, note = options.value or "llr", having(frame, options.value and "x" or "llr")
  local inside = source:inspect(g)
  check.choice("value", name, (explain.value_names(frame.link, inside)))
  local first, second = sets.names(frame.link)
  local on, off =
    new_series("sent " .. first, "bars", BLUE), new_series("sent " .. second, "bars", ORANGE)
  local is_on, before =
    sets.of_frame(frame), ((t - 1) * frame.link.subblocks + g - 1) * frame.link.n
  local wrong = new_series("decided wrongly", "errors", RED)
  for n, height in ipairs(inside[name][t]) do
    height = type(height) == "number" and height or height:abs()
    add(is_on[before + n] and on or off, n, height)
    if (frame.x[t][g][n] - frame.decided[t][g][n]):abs() > 1e-9 then add(wrong, n, height) end
  end
  return {
    title = ("Antenna %d, subblock %d%s"):format(t, g, note),
    xlabel = { tex = select(2, sets.unit(frame.link)) .. " $n$" },
    whole_x = true,
    ylabel = name == "llr" and "LLR" or name,
    xrange = { 0.4, frame.link.n + 0.6 },
    series = { on, off, wrong },
  }
end

--- Two sets of bars, side by side in each bin, with an edge at 0. The far tails would squeeze the
--- rest, so they are left out and counted in the caption of the axis.
---@param groups number[][]
---@param labels string[]
---@param name string
---@return Figure
local function histogram(groups, labels, name)
  local BINS, all, series, beyond = 36, text.append(text.append({}, groups[1]), groups[2]), {}, 0
  table.sort(all)
  local low, high = all[math.ceil(0.01 * #all)], all[math.ceil(0.99 * #all)]
  local width = math.max(high - low, 1e-9, 1e-6 * math.abs(high)) / BINS
  local first, last = low // width, high // width
  for which, group in ipairs(groups) do
    local counts = {}
    for _, x in ipairs(group) do
      counts[x // width] = (counts[x // width] or 0) + 1
    end
    series[which] = new_series(labels[which], "bars", which)
    series[which].width, series[which].bin_offset = width / 2, (which - 1.5) * width / 2
    beyond = beyond + #group
    for bin = first, last do
      if counts[bin] then
        add(series[which], (bin + 0.5) * width + series[which].bin_offset, counts[bin])
      end
      beyond = beyond - (counts[bin] or 0)
    end
  end
  return {
    xlabel = beyond > 0 and ("%s (%d of %d lie further out)"):format(name, beyond, #all) or name,
    ylabel = "Count",
    series = series,
  }
end

---@param frame Frame
---@param antenna integer?
---@return Figure
local function bit_histogram(frame, antenna)
  local stream, groups = antenna and explain.stream(frame.link, antenna), { {}, {} }
  local bits = native.parts(stream and frame.bits[stream] or frame.bits)
  for i, llr in ipairs((native.parts(stream and frame.bit_llr[stream] or frame.bit_llr))) do
    table.insert(groups[bits[i] == 0 and 1 or 2], llr)
  end
  local figure = histogram(groups, { "sent 0", "sent 1" }, "ln P(0)/P(1)")
  figure.title = "Bit LLRs" .. (stream and " of " .. explain.sender(frame.link, stream) or "")
  return figure
end

--- One of the detector's values over the whole frame, as a flat list in the order of frame.x.
---@param frame Frame
---@param name string
---@return number[]
local function value_everywhere(frame, name)
  local link, values = frame.link, {}
  for g = 1, link.subblocks do
    local inside = frame:inspect(g)
    local part = inside[check.choice("value", name, (explain.value_names(link, inside)))]
    for i, x in ipairs((native.parts(type(part[1][1]) == "number" and part or part:abs()))) do
      values[((i - 1) // link.n * link.subblocks + g - 1) * link.n + (i - 1) % link.n + 1] = x
    end
  end
  return values
end

---@param frame Frame
---@param options table
---@return Figure
function KINDS.histogram(frame, options)
  if shows_bits(frame, options) then return bit_histogram(frame, options.antenna) end
  local source, note = having(frame, options.value and "x" or "llr")
  local values, groups =
    options.value and value_everywhere(frame, options.value) or native.parts(source.llr), { {}, {} }
  each_subcarrier(
    frame,
    options.antenna,
    function(i, active) table.insert(groups[active and 1 or 2], values[i]) end
  )
  local first, second = sets.names(frame.link)
  local figure = histogram(groups, { "sent " .. first, "sent " .. second }, options.value or "LLR")
  figure.title = ("%s against %s%s%s"):format(
    first:gsub("^.", string.upper),
    second,
    options.antenna and ", tx " .. options.antenna or "",
    note
  )
  return figure
end

---@param frame Frame
---@param options table
---@return Figure
function KINDS.bit_llr(frame, options)
  local t = explain.stream(frame.link, options.antenna or 1)
  local bits, llr = native.parts(frame.bits[t]), native.parts(frame.bit_llr[t])
  local zeros, ones = new_series("sent 0", "dots", BLUE), new_series("sent 1", "faint", ORANGE)
  local wrong = new_series("wrong sign", "errors", RED)
  for i = 1, math.min(#bits, MOST_POINTS) do
    add((llr[i] < 0) ~= (bits[i] == 1) and wrong or bits[i] == 0 and zeros or ones, i, llr[i])
  end
  return {
    title = "Bit LLRs of "
      .. explain.sender(frame.link, t)
      .. parts.first_of(math.min(#bits, MOST_POINTS), #bits),
    xlabel = "Bit",
    ylabel = BIT_LLR,
    is_crowded = true,
    series = { zeros, ones, wrong },
  }
end

--- A column for each subblock. The rows are one antenna's subcarriers, or else the antennas, each
--- with its subcarriers close together. A word of all antennas is always shown whole.
---@param frame Frame
---@param options table
---@return Figure
function KINDS.grid(frame, options)
  local link, first, second = frame.link, sets.names(frame.link)
  local is_joint, has_two_sets = link.streams < link.tx, Link.state(link).info.has_two_sets
  local antenna = link.n > 1 and not is_joint and (options.antenna or link.tx == 1 and 1) or nil
  local on, wrong = new_series("sent " .. first, "cells", BLUE), new_series("error", "errors", RED)
  local off, shown = new_series("sent " .. second, "faint", ORANGE), math.min(link.subblocks, 256)
  each_subcarrier(frame, antenna, function(i, active, missed)
    local place = place_of(link, i)
    local row = antenna and place.n or place.antenna + (place.n - (link.n + 1) / 2) / (link.n + 1)
    if place.subblock <= shown and (missed or active or has_two_sets) then
      add(missed and wrong or active and on or off, place.subblock, row)
    end
  end)
  return {
    title = (
      has_two_sets and "The two sets"
      or link.n == 1 and "Active antennas"
      or ("Active %ss"):format((sets.unit(link)))
    )
      .. (antenna and link.tx > 1 and " of antenna " .. antenna or "")
      .. parts.first_of(shown, link.subblocks, "subblocks"),
    xlabel = "Subblock",
    ylabel = antenna and select(2, sets.unit(link)) or "Transmit antenna",
    whole_y = true,
    is_crowded = true,
    xrange = { 0, shown + 1 },
    yrange = { 0.5, (antenna and link.n or link.tx) + 0.5 },
    series = has_two_sets and { on, off, wrong } or { on, wrong },
  }
end

return KINDS
