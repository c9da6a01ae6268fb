-- Figures read off curves.
local check = require "imlab.util.check"
local result = require "imlab.values.result"
local text = require "imlab.util.text"

local analysis = {}

--- The BERs above 0 by rising SNR, which is as `snr` on either axis.
---@param curve Curve
---@param axis Axis
---@return Point[]
local function measured(curve, axis)
  local points, has_ber = {}, not curve[1]
  if curve.kind == "papr" then check.fail('"%s" has a PAPR and no BER', curve.label) end
  for _, point in ipairs(curve) do
    has_ber = has_ber or point.ber ~= nil
    if (point.ber or 0) > 0 then
      points[#points + 1] =
        { snr = point[axis], ber = point.ber, ber_low = point.ber_low, ber_high = point.ber_high }
    end
  end
  if not has_ber then
    check.fail('"%s" has a %s and no BER', curve.label, result.TITLES[result.metric_of(curve[1])])
  end
  table.sort(points, function(a, b) return a.snr < b.snr end)
  return points
end

--- Half the width of a point's interval, in ln BER.
---@param point Point
---@return number
local function log_spread(point)
  return point.ber_low
      and point.ber_high
      and math.log(point.ber_high / math.max(point.ber_low, point.ber / 100)) / 2
    or 0
end

--- The SNR where a curve first falls to a BER, linear in log BER, and its 95 % half-width.
--- Neighbouring points share their frames, so their spreads are averaged and not pooled.
---@param curve Curve
---@param ber number
---@param axis Axis
---@return number?
---@return number?
function analysis.crossing(curve, ber, axis)
  check.number("ber", ber, 1e-300, 1)
  local points = measured(curve, axis)
  for i = 2, #points do
    local above, below = points[i - 1], points[i]
    if above.ber >= ber and below.ber <= ber and above.ber > below.ber then
      local fall, step = math.log(above.ber / below.ber), below.snr - above.snr
      local share = math.log(above.ber / ber) / fall
      return above.snr + share * step,
        ((1 - share) * log_spread(above) + share * log_spread(below)) * step / fall
    end
  end
end

--- How many dB less the first curve needs than the second, and the 95 % interval of that.
---@param a Curve
---@param b Curve
---@param ber number
---@return number
---@return number
---@return number
function analysis.gain(a, b, ber)
  local snr, spread = {}, {}
  local axis =
    result.shared_axis { result.check(a, "curve", "curve_a"), result.check(b, "curve", "curve_b") }
  snr[1], spread[1] = analysis.crossing(a, ber, axis)
  snr[2], spread[2] = analysis.crossing(b, ber, axis)
  for i, curve in ipairs { a, b } do
    if not snr[i] then
      check.fail(
        "%s does not cross BER %s; it needs points with errors on both sides",
        curve.label,
        text.rate(ber)
      )
    end
  end
  local gain, half_width = snr[2] - snr[1], math.sqrt(spread[1] ^ 2 + spread[2] ^ 2)
  return gain, gain - half_width, gain + half_width
end

--- Decades of BER for 10 dB, by least squares. The default range is the curve's last 5 dB.
---@param curve Curve
---@param from number?
---@param to number?
---@return number
function analysis.diversity(curve, from, to)
  local points = measured(curve, result.axis_of(curve[1]))
  if #points < 2 then check.fail("%s needs two points with errors to have a slope", curve.label) end
  to = check.snr(to or points[#points].snr, "to")
  from = check.snr(from or math.min(to - 5, points[#points - 1].snr), "from")
  local n, sx, sy, sxx, sxy = 0, 0, 0, 0, 0
  for _, point in ipairs(points) do
    if point.snr >= from and point.snr <= to then
      local x, y = point.snr / 10, -math.log(point.ber, 10)
      n, sx, sy, sxx, sxy = n + 1, sx + x, sy + y, sxx + x * x, sxy + x * y
    end
  end
  if n < 2 then
    check.fail("%s has fewer than two points with errors from %g to %g dB", curve.label, from, to)
  end
  return (n * sxy - sx * sy) / (n * sxx - sx * sx)
end

return analysis
