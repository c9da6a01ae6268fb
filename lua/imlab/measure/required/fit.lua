-- The SNR at which an error rate has its target, from pairs of probes on both sides of it.
--
-- Near the target, ln(rate) is a straight line in dB. A pair's mean gives the line's level, and its
-- difference the slope. The crossing is their ratio, and its interval follows Fieller (1954). The
-- bend that the line ignores is allowed for as a further error of each pair.
local fit = {}

--- A pair says nothing of the crossing with fewer events on a side, or further off in ln(rate).
local FEWEST_EVENTS, FURTHEST, WIDEST = 6, 1.2, 1.6

--- On a scale of dB, an error rate's slope changes by up to ln(10)/10 of itself in each, and in
--- fading by nearly nothing. This is half way.
local BEND_PER_DB = 0.115

---@class Pair
---@field snr number its middle
---@field half number the distance of each probe from there
---@field offset number its mean ln(rate) less the target's
---@field fall number half the difference of its two ln(rate)
---@field variance number of either
---@field events number
---@field [integer] Reading

--- The pairs since the last one that missed the target.
---@param readings Reading[]
---@param level number of the target
---@return Pair[]
function fit.pairs(readings, level)
  local found, low = {}, nil
  for _, high in ipairs(readings) do
    if high.probe.slope and low then
      local pair = {
        low,
        high,
        snr = (low.snr + high.snr) / 2,
        half = (high.snr - low.snr) / 2,
        offset = (low.level + high.level) / 2 - level,
        fall = (low.level - high.level) / 2,
        variance = (1 / low.events + 1 / high.events) / 4,
        events = low.events + high.events,
      }
      local is_usable = math.min(low.events, high.events) >= FEWEST_EVENTS
        and math.abs(pair.offset) <= FURTHEST
        and math.abs(pair.fall) <= WIDEST
      found[#found + 1], low = pair, nil
      if not is_usable then found = {} end
    else
      low = high.probe.slope and high or nil
    end
  end
  return found
end

--- The second derivative of ln(rate) over the square of the first. For a Gaussian tail of chance q
--- it is near 0.7 / |ln q|. In a coded link's waterfall, q is the chance that a frame fails.
---@param pair Pair
---@param by_frames boolean
---@param slope number
---@return number
local function bend_of(pair, by_frames, slope)
  local p = pair[1].probe
  local chance = by_frames and p.frames and p.frame_errors / p.frames or p.ber
  return math.max(0.7 / -math.log(math.min(chance, 0.2)), BEND_PER_DB / slope)
end

---@class Fit the line ln(rate / target) = offset - slope (x - snr)
---@field snr number
---@field offset number
---@field variance number of the offset
---@field slope number
---@field slope_variance number
---@field events number

--- `slope` is a rough one, by which the bend is judged.
---@param all Pair[]
---@param by_frames boolean
---@param slope number
---@return Fit
function fit.line(all, by_frames, slope)
  local weights, snr, offset, variance, bias, events = 0, 0, 0, 0, 0, 0
  local slope_weights, slopes = 0, 0
  for _, pair in ipairs(all) do
    local bend = bend_of(pair, by_frames, slope)
    local own_bias = bend * ((slope * pair.half) ^ 2 + pair.offset ^ 2) / 2
    local weight = 1 / (pair.variance + 4 * own_bias ^ 2) -- as all pairs err the same way
    weights, snr, offset = weights + weight, snr + weight * pair.snr, offset + weight * pair.offset
    variance, bias = variance + weight ^ 2 * pair.variance, bias + weight * own_bias
    weight = 1 / (pair.variance / pair.half ^ 2 + (slope * bend * pair.offset) ^ 2)
    slope_weights, slopes = slope_weights + weight, slopes + weight * pair.fall / pair.half
    events = events + pair.events
  end
  return {
    snr = snr / weights,
    offset = offset / weights,
    variance = (variance + bias ^ 2) / weights ^ 2,
    slope = slopes / slope_weights,
    slope_variance = 1 / slope_weights,
    events = events,
  }
end

--- The crossing and its 95 % interval, or nothing while the slope could be 0. The variance is itself
--- estimated, from about half as many bursts as there are events, which Student's t allows for.
---@param line Fit
---@param more_variance number?
---@return number? snr
---@return number low
---@return number high
function fit.crossing(line, more_variance)
  local z, a, b = 1.96 + 4.8 / line.events, line.offset, line.slope
  local steepness = b ^ 2 - z ^ 2 * line.slope_variance
  if b <= 0 or steepness <= 0 then return nil, 0, 0 end
  local variance = line.variance + (more_variance or 0)
  local spread = z * math.sqrt(a ^ 2 * line.slope_variance + variance * steepness)
  return line.snr + a / b,
    line.snr + (a * b - spread) / steepness,
    line.snr + (a * b + spread) / steepness
end

return fit
