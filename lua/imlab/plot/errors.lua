-- A frame's errors on a map of antennas against subblocks, with the channel's strength under them.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local explain = require "imlab.reports.explain"
local parts = require "imlab.plot.series"
local sets = require "imlab.reports.sets"
local text = require "imlab.util.text"

local errors = {}

local MOST_SUBBLOCKS = 512
local LEVELS = {
  { below = -10, shade = 0.75, label = "below -10 dB" },
  { below = -5, shade = 0.45, label = "-10 to -5 dB" },
  { below = 0, shade = 0.22, label = "-5 to 0 dB" },
  { below = math.huge, shade = 0.07, label = "above 0 dB" },
}

--- A function from an antenna and a subcarrier, counted from 0 through the frame, to its power.
--- With several antennas, a filter loses most where their channels are alike, which H alone hides.
---@param frame Frame
---@return fun(t: integer, n: integer): number
---@return string what it is
local function power_of(frame)
  local link = frame.link
  local tx, each = link.tx, link.subblocks * link.n
  if frame.gain and frame.variance and link.streams == link.tx and not Link.own_detector(link) then
    local gain, variance, n0 =
      native.parts(frame.gain), native.parts(frame.variance), frame.detector_n0
    return function(t, n)
      local i = (t - 1) * each + n + 1
      return n0 * gain[i] ^ 2 / math.max(variance[i], 1e-300)
    end,
      "after the filter"
  end
  local power, rows = native.parts(frame.h:abs2()), frame.h.shape[3]
  return function(t, n)
    local sum = 0
    for r = 0, rows - 1 do
      sum = sum + power[(n * rows + r) * tx + t]
    end
    return sum
  end,
    "summed over rx"
end

--- By stream and subblock, the channel's power on the weakest subcarrier in dB, and where it is taken.
--- For a word of all antennas it is that of the weakest antenna.
---@param frame Frame that has run to its end
---@return number[][]
---@return string
function errors.strength(frame)
  local link, strength, power, where = frame.link, {}, power_of(frame)
  local size = link.n
  for t = 1, link.tx do
    local row = strength[explain.stream(link, t)] or {}
    for g = 1, link.subblocks do
      for n = (g - 1) * size, g * size - 1 do
        row[g] = math.min(row[g] or math.huge, 10 * math.log(power(t, n), 10))
      end
    end
    strength[explain.stream(link, t)] = row
  end
  return strength,
    ("weakest %s, %s"):format(link.streams < link.tx and "antenna" or sets.unit(link), where)
end

--- By antenna and subblock, its mistake. A word that all antennas send is wrong on all of them.
---@param frame Frame that has run to its end
---@return table<integer, table>[]
function errors.by_place(frame)
  local streams, map = {}, {}
  for t = 1, frame.link.tx do
    streams[t] = {}
    map[t] = streams[explain.stream(frame.link, t)]
  end
  for _, mistake in ipairs(frame.mistakes) do
    streams[mistake.antenna][mistake.subblock] = mistake
  end
  return map
end

--- A subblock in a terminal: I for a wrong index, S for a wrong symbol, or a dot.
---@param mistake table?
---@param is_selected boolean
---@return string
function errors.letter(mistake, is_selected)
  local letter = not mistake and "." or mistake.in_index and "I" or "S"
  if is_selected then return text.styled(letter, text.REVERSE) end
  return mistake and text.styled(text.coloured(letter, text.RED), text.BOLD)
    or text.styled(letter, text.DIM)
end

---@param frame Frame
---@return Figure
function errors.figure(frame)
  local wrong, series, strength, where = errors.by_place(frame), {}, errors.strength(frame)
  local shown = math.min(frame.link.subblocks, MOST_SUBBLOCKS)
  for i, level in ipairs(LEVELS) do
    series[i] = parts.new_tiles(level.label, parts.BLUE, level.shade, 1, 0.8)
  end
  local in_index = parts.new_series("wrong index", "errors", parts.RED)
  local in_symbol = parts.new_series("wrong symbol", "ideal", parts.BLACK)
  for t, row in ipairs(strength) do
    for g = 1, shown do
      local level, mistake = 1, wrong[t][g]
      while row[g] >= LEVELS[level].below and LEVELS[level + 1] do
        level = level + 1
      end
      parts.add(series[level], g, t)
      if mistake then parts.add(mistake.in_index and in_index or in_symbol, g, t) end
    end
  end
  table.move({ in_index, in_symbol }, 1, 2, #series + 1, series)
  return {
    title = ("Errors%s; power of the %s"):format(
      parts.first_of(shown, frame.link.subblocks),
      where
    ),
    xlabel = "Subblock",
    ylabel = frame.link.streams < frame.link.tx and "All antennas" or "Transmit antenna",
    whole_x = true,
    whole_y = true,
    is_crowded = true,
    xrange = { 0.5, shown + 0.5 },
    yrange = { 0.5, #strength + 0.5 },
    series = series,
  }
end

return errors
