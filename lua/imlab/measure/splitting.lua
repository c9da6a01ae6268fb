-- What is special about method="splitting": its options, its doubts, and its failing frames.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local result = require "imlab.values.result"
local text = require "imlab.util.text"

local splitting = {}

local METHODS = { "counting", "splitting" }
local COUNTING_RULES = { "frames", "errors", "frame_errors", "max_frames" }

--- The spread of fewer runs says too little. Runs of unequal size count as (sum x)^2 / sum x^2.
local FEWEST_RUNS, LEAST_EFFECTIVE_SHARE = 16, 0.2

--- Errors that louder noise would mend are allowed for, but only as far as the moves reach them.
local LEAST_NESTED_SHARE = 0.8

---@param method any
---@param stop table
---@return "counting"|"splitting"
function splitting.read_method(method, stop)
  method = check.choice("method", method == nil and "counting" or method, METHODS)
  for _, key in ipairs(method == "splitting" and COUNTING_RULES or {}) do
    if stop[key] then
      check.fail(
        '%s = %d cannot go with method = "splitting", whose points have no such count; '
          .. "use precision, min_ber or seconds",
        key,
        stop[key]
      )
    end
  end
  return method
end

--- Whether the frames that were counted before the runs failed far more often than the runs allow.
--- With a mean of m, the chance of k or more failures is below m^k / k!.
---@param point Point
---@return boolean
local function trial_contradicts(point)
  local link, chance = point.link, 1
  local mean = point.ser_high * link.streams * link.subblocks * point.trial_frames
  for k = 1, math.min(point.trial_failures, 1000) do
    chance = chance * mean / k
  end
  return chance < 1e-4
end

--- Why a point's interval may not hold, if there is a reason.
---@param point Point
---@return string?
function splitting.warning(point)
  if point.method ~= "splitting" then return nil end
  if trial_contradicts(point) then return "counting met errors of a kind that its runs missed" end
  if point.ber == 0 and point.run_bers > 0 then return nil end -- an upper limit
  if point.runs < FEWEST_RUNS then return "it has too few runs" end
  local effective = point.run_bers ^ 2 / math.max(point.run_squares, 1e-300)
  if effective < math.max(FEWEST_RUNS / 2, LEAST_EFFECTIVE_SHARE * point.runs) then
    return "its runs disagree too much"
  end
  if point.run_nested < LEAST_NESTED_SHARE * point.run_bers then
    return "stronger noise mends many of its errors, so some may be missed"
  end
end

--- A line for each reason that the curve's finished points give.
---@param curve Curve
---@return string[]
function splitting.doubts(curve)
  local places, lines = {}, {}
  for _, point in ipairs(curve) do
    if point.warning and point.stop ~= "running" then
      places[point.warning] =
        text.append(places[point.warning] or {}, { ("%g"):format(point[result.axis_of(point)]) })
    end
  end
  for i, reason in ipairs(check.sorted_keys(places)) do
    lines[i] = ("not to be trusted at %s dB: %s"):format(table.concat(places[reason], ", "), reason)
  end
  return lines
end

---@param curve Curve
function splitting.warn_of_doubts(curve)
  for _, line in ipairs(splitting.doubts(curve)) do
    text.warn("warning: %s is %s", curve.label, line)
  end
end

--- A frame around a wrong subblock, which a descent of its own finds. It is run to its end.
---@param point Point
---@param which integer?
---@return Frame
function splitting.failing_frame(point, which)
  local link, index = point.link, check.integer("which", which or 1, 1, point.runs)
  local process = Link.own_process(link)
  if process then process:make_current() end
  local draws = native.rare_error(Link.state(link).handle, point.seed, index, link:n0(point.snr))
  return link:frame { snr = point.snr, seed = point.seed, index = index }:set(draws):run()
end

return splitting
