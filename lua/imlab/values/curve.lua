-- A curve from a user's own numbers.
local native = require "imlab.native"
local check = require "imlab.util.check"
local result = require "imlab.values.result"

local curve = { keys = { "snr", "esn0", "ber", "fer", "ser", "label" } }

local MOST_POINTS = 100000

--- A list, a vector, a matrix of one row or column, or one number, as a list.
---@param name string
---@param values any
---@return any[]
local function list_of(name, values)
  if type(values) == "number" then return { values } end
  local list = values
  if native.is_array(values) then
    local real, _, is_real = native.parts(values)
    list = is_real and #real == math.max(1, table.unpack(values.shape)) and real
  end
  if not check.is_plain(list) or #list == 0 or #list > MOST_POINTS then
    check.refuse(name, values, ("a list or a vector of 1 to %d real numbers"):format(MOST_POINTS))
  end
  return list
end

--- Takes {snr=, ber=, ...}, or the SNRs, the BERs and a label.
---@param options any
---@param ber any
---@param label string?
---@return Curve
function curve.make(options, ber, label)
  if ber ~= nil then options = { snr = options, ber = ber, label = label } end
  options = check.options("im.curve", options, curve.keys)
  if
    (options.snr == nil) == (options.esn0 == nil) or not (options.ber or options.fer or options.ser)
  then
    check.fail(
      "im.curve takes snr or esn0, and ber, fer or ser, as in im.curve{snr={0, 5}, ber={0.1, 0.01}}"
    )
  end
  local axis = options.snr ~= nil and "snr" or "esn0"
  local snr, points, seen = list_of(axis, options[axis]), {}, {}
  for _, metric in ipairs { "ber", "fer", "ser" } do
    local rates = options[metric] and list_of(metric, options[metric])
    if rates and #rates ~= #snr then
      check.fail("%s has %d values and %s has %d; they must be as many", axis, #snr, metric, #rates)
    end
    for i = 1, rates and #rates or 0 do
      if rates[i] == rates[i] then -- NaN leaves a point out
        points[i] = points[i]
          or result.new_point { [axis] = check.snr(snr[i], ("%s[%d]"):format(axis, i)) }
        points[i][metric] = check.number(("%s[%d]"):format(metric, i), rates[i], 0, 1e300)
      end
    end
  end
  local made =
    result.new_curve { label = check.text("label", options.label or "data"), kind = "data" }
  for i = 1, #snr do
    if points[i] and seen[snr[i]] then
      check.fail("%s lists %g twice; each point must differ", axis, snr[i])
    end
    if points[i] then
      seen[snr[i]], made[#made + 1] = true, points[i]
    end
  end
  return made
end

return curve
