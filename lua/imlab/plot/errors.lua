-- A frame's errors on a map of antennas against subblocks, with the channel's strength under them.
local native = require "imlab.native"
local explain = require "imlab.reports.explain"
local parts = require "imlab.plot.series"

local errors = {}

local MOST_SUBBLOCKS = 512
local LEVELS = {
  { below = -10, shade = 0.75, label = "below -10 dB" },
  { below = -5, shade = 0.45, label = "-10 to -5 dB" },
  { below = 0, shade = 0.22, label = "-5 to 0 dB" },
  { below = math.huge, shade = 0.07, label = "above 0 dB" },
}

--- By antenna and subblock: the power of the subblock's weakest subcarrier in the receiver's H, as a
--- mean over the receive antennas, in dB.
---@param frame Frame that has run to its end
---@return number[][]
function errors.strength(frame)
  local link, power, strength = frame.link, native.parts(frame.h:abs2()), {}
  local rows = frame.h.shape[3]
  for t = 1, link.tx do
    strength[t] = {}
    for g = 1, link.subblocks do
      local weakest = math.huge
      for n = (g - 1) * link.n, g * link.n - 1 do
        local sum = 0
        for r = 0, rows - 1 do
          sum = sum + power[(n * rows + r) * link.tx + t]
        end
        weakest = math.min(weakest, sum / rows)
      end
      strength[t][g] = 10 * math.log(weakest, 10)
    end
  end
  return strength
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

---@param frame Frame
---@return Figure
function errors.figure(frame)
  local strength, wrong, series = errors.strength(frame), errors.by_place(frame), {}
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
    title = "Errors, and the power of each subblock's weakest subcarrier",
    xlabel = shown < frame.link.subblocks and ("Subblock (the first %d)"):format(shown)
      or "Subblock",
    ylabel = "Transmit antenna",
    whole_x = true,
    whole_y = true,
    is_crowded = true,
    xrange = { 0.5, shown + 0.5 },
    yrange = { 0.5, #strength + 0.5 },
    series = series,
  }
end

return errors
